// One machine's card: what it is doing, what it can do next, and the buttons to report that.

import { askInDialog, byId, make, offerMore, withWholeIds } from "../../common/dom.js";
import { HOUR, MINUTE } from "../../common/timestamps.js";
import { presentTime } from "../../model/present.js";
import * as reports from "../../model/reports.js";
import { entryOf } from "../../model/request.js";
import { aboutOperation, partText } from "../shared/parts.js";
import { report } from "./clock.js";

/** @import { Plan } from "../../model/plan.js" */
/** @typedef {{plan: Plan, machine: string, place: HTMLElement}} Card An error is shown in `place`. */
/** @typedef {Parameters<typeof report>[1]} ShopEvent */

const CANDIDATES_SHOWN = 4;
const FINISHED_SHOWN = 10;

/**
 * Reports an event on the card's machine, unless that machine has changed since the card was drawn.
 * @param {Card} card
 * @param {string} name
 * @param {ShopEvent} event
 */
function reportOnMachine({ plan, machine, place }, name, event) {
  report(name, event, { place, applies: (present) => reports.isMachineUnchanged(machine, plan, present) });
}

/**
 * @param {Card} card
 * @param {string} text
 * @param {string} subject The operation or machine, which a screen reader says after `text`.
 * @param {ShopEvent} event
 * @param {boolean} isPrimary
 */
function reportButton(card, text, subject, event, isPrimary) {
  const className = isPrimary ? "primary" : "";
  const name = `${text} ${subject}`;
  return make("button", { className, ariaLabel: name, onclick: () => reportOnMachine(card, name, event) }, text);
}

/**
 * @param {string} className
 * @param {string} title
 * @param {(string | false | undefined)[]} notes
 * @param {HTMLElement | false} action
 */
function line(className, title, notes, action) {
  const smallPrint = notes.map((note) => (note ? make("small", {}, note) : false));
  const text = make("div", {}, make("strong", {}, title), ...smallPrint);
  return make("li", { className: `line ${className}` }, text, action);
}

/**
 * @param {Plan} plan
 * @param {string} id
 */
function partAndDuration(plan, id) {
  const about = aboutOperation(plan, id);
  const length = plan.times.hasClock && plan.times.length(plan.workLeft(id));
  return [partText(about), length, plan.rows.get(id)?.operator].filter(Boolean).join(" · ");
}

/**
 * Whether the operator of some work has been reported as away, and is away now.
 * @param {Plan} plan
 * @param {Row} row
 */
function lacksOperator(plan, { operator }) {
  const now = presentTime(plan);
  const away = operator ? reports.absence(plan, now, operator) : undefined;
  return away !== undefined && plan.times.fromInstant(away.from) <= now;
}

/**
 * @param {Card} card
 * @param {Row} row
 */
function runningLine(card, row) {
  const { plan } = card;
  const { operation } = row;
  const now = presentTime(plan);
  const label = plan.label(operation);
  const end = plan.expectedEnds.get(operation) ?? now;
  const when = plan.times.instant(end, now);
  // The slack is against the worst case of the whole plan, and says nothing of a promise.
  const slack = plan.mindsPromises
    ? null
    : (plan.evaluation.running?.find(({ id }) => id === operation)?.slack ?? null);
  const spare = slack === null ? "" : `, may overrun by ${plan.times.length(slack)}`;
  const progress = end > now ? `Until ${when}${spare}` : `Was to end at ${when}`;
  /** @type {(at?: number) => ShopEvent} */
  const finish = (at) => (present, time) => reports.finish(present, time, operation, at);
  const done = reportButton(card, "Done", label, finish(), end <= now);
  const doneEarlier = end < now && reportButton(card, "Was done on time", label, finish(end), false);
  const actions = make("div", { className: "row" }, done, doneEarlier);
  const waits = lacksOperator(plan, row) && `Waits for ${row.operator}, who is away`;
  return line("running", label, [partAndDuration(plan, operation), waits, progress], actions);
}

/**
 * @param {Card} card
 * @param {NonNullable<ReturnType<typeof reports.holdUp>>} holdUp
 */
function holdUpLine(card, { kind, until }) {
  const { plan, machine } = card;
  const shownAt = presentTime(plan);
  const expected = until > shownAt ? `Expected until ${plan.times.instant(until, shownAt)}` : "Expected back by now";
  const [title, text] = kind === "breakdown" ? ["Broken down", "Repaired"] : ["Changing over", "Done"];
  const button = reportButton(
    card,
    text,
    machine,
    (present, now) => reports.endHoldUp(present, now, machine),
    kind === "breakdown",
  );
  return line(kind, title, [expected], button);
}

/**
 * How a candidate differs from the recommended one.
 * @param {Plan} plan
 * @param {Candidate} candidate
 * @param {Candidate} best
 */
function differencesFromBest(plan, candidate, best) {
  if (candidate === best) return ["Best choice"];
  const missed = (candidate.missed ?? 0) - (best.missed ?? 0);
  if (missed > 0) return ["Worse for a promise"];
  // The guarantee says nothing of promises, so beside them it would only confuse.
  if (plan.evaluation.jobs.some((order) => order.kept !== null)) return [];
  const differences = new Map();
  if (candidate.expected === undefined || best.expected === undefined) {
    differences.set("at best", candidate.best_case.value - best.best_case.value);
  } else {
    // The averages come from a simulation, so a difference of less than a minute is only noise.
    const least = plan.evaluation.objective === "tardy_jobs" || !plan.times.hasClock ? 0.01 : plan.times.fromTyped(1);
    const difference = candidate.expected - best.expected;
    differences.set("on average", Math.abs(difference) < least ? 0 : difference);
  }
  differences.set("at worst", candidate.worst_case.upper_bound - best.worst_case.upper_bound);
  const texts = [...differences]
    .filter(([, difference]) => difference !== 0)
    .map(
      ([when, difference]) =>
        `${plan.differenceText(Math.abs(difference))} ${difference > 0 ? "worse" : "better"} ${when}`,
    );
  return texts.length > 0 ? texts : ["As good as the best"];
}

/**
 * @param {Card} card
 * @param {Candidate} candidate
 * @param {Candidate[]} candidates
 * @param {boolean} isFree
 */
function candidateLine(card, candidate, candidates, isFree) {
  const { plan } = card;
  const { operation, earliest_start, changeover } = candidate;
  const shownAt = presentTime(plan);
  const label = plan.label(operation);
  // The advice is as of the last report, and the real clock may have moved on since.
  const ready = candidate.ready || (!changeover && plan.now < earliest_start && earliest_start <= shownAt);
  const row = /** @type {Row} */ (plan.rows.get(operation));
  const isBest = candidate === candidates[0];
  const others = plan.otherMachines(operation);
  const family = plan.operations.get(operation)?.family;
  const waits = earliest_start > shownAt ? `From ${plan.times.instant(earliest_start, shownAt)}` : "Not here yet";
  const notes = [
    partAndDuration(plan, operation),
    others.length > 0 && !plan.mindsPromises && `Planned here, not on ${others.join(", ")}`,
    changeover ? `Changeover to ${family}: ${plan.times.length(changeover)}` : undefined,
    ...(candidates.length > 1 ? differencesFromBest(plan, candidate, candidates[0]) : []),
    !ready && waits,
  ];
  /** @type {HTMLElement | false} */
  let action = false;
  if (isFree && ready)
    action = reportButton(card, "Start", label, (present, now) => reports.start(present, now, row), isBest);
  else if (isFree && changeover) {
    /** @type {ShopEvent} */
    const begin = (present, now) => reports.beginChangeover(present, now, candidate);
    action = reportButton(card, "Change over", `for ${label}`, begin, isBest);
  }
  return line(isBest && candidates.length > 1 ? "candidate recommended" : "candidate", label, notes, action);
}

/**
 * @param {Card} card
 * @param {Candidate[]} candidates
 * @param {boolean} isFree
 * @returns {HTMLElement}
 */
function choices(card, candidates, isFree, shown = CANDIDATES_SHOWN) {
  // The best candidate that can start now is always listed, however low it ranks.
  const firstReady = candidates.find((candidate) => candidate.ready);
  const listed = candidates.filter((candidate, rank) => rank < shown || candidate === firstReady);
  const lines = listed.map((candidate) => candidateLine(card, candidate, candidates, isFree));
  const more = make("button", { className: "link" });
  offerMore(more, candidates.length - listed.length);
  const title = make("p", { className: "quiet" }, candidates.length > 1 ? "Next, in any order" : "Next");
  const list = make("div", { tabIndex: -1 }, title, make("ul", {}, ...lines), more);
  more.onclick = () => {
    const longer = choices(card, candidates, isFree, 4 * shown);
    list.replaceWith(longer);
    longer.focus({ preventScroll: true });
  };
  return list;
}

/**
 * The work that can go to a machine without a limit. None of it waits for the rest, so there is no advice.
 * @param {Card} card
 */
function arrivals(card) {
  const { plan, machine } = card;
  const shownAt = presentTime(plan);
  const rows = [...plan.rows.values()].filter((row) => row.machine === machine && plan.windows.has(row.operation));
  const startOf = (/** @type {Row} */ row) => plan.windows.get(row.operation)?.earliest_start ?? row.start;
  const listed = rows.filter((row, place) => place < CANDIDATES_SHOWN || startOf(row) <= shownAt);
  const lines = listed.map((row) => {
    const label = plan.label(row.operation);
    const waits = startOf(row) > shownAt && `From ${plan.times.instant(startOf(row), shownAt)}`;
    const action =
      !waits && reportButton(card, "Start", label, (present, now) => reports.start(present, now, row), true);
    return line("candidate", label, [partAndDuration(plan, row.operation), waits], action);
  });
  return make(
    "div",
    {},
    make("p", { className: "quiet" }, "Each goes here when it is ready"),
    make("ul", {}, ...lines),
  );
}

/**
 * A button that asks for a length, and reports it.
 * @param {Card} card
 * @param {string} text
 * @param {string} subject What a screen reader says after `text`.
 * @param {{question: string, unit: "minute" | "hour"}} form
 * @param {(plan: Plan, now: number, length: number) => ShopRequest} event
 */
function troubleButton(card, text, subject, { question, unit }, event) {
  const { times } = card.plan;
  const name = `${text} ${subject}`;
  const onclick = async () => {
    const input = byId("trouble-length", HTMLInputElement);
    const select = byId("trouble-unit", HTMLSelectElement);
    input.value = "";
    select.value = unit;
    select.hidden = !times.hasClock;
    byId("trouble-title").replaceChildren(...withWholeIds(name));
    byId("trouble-question").replaceChildren(make("span", {}, ...withWholeIds(question)));
    if ((await askInDialog("trouble-dialog")) !== "report") return;
    const length = times.fromTyped(input.valueAsNumber, select.value === "hour" ? HOUR : MINUTE);
    reportOnMachine(card, name, (present, now) => event(present, now, length));
  };
  return make("button", { className: "small", ariaLabel: name, onclick }, text);
}

/**
 * The latest work that counts as started or done, to take back what is not. Work from before the last new plan has no
 * place in its groups to go back to.
 * @param {Card} card
 */
function corrections(card) {
  const { plan, machine } = card;
  const listed = new Set(entryOf(plan.request.groups, machine)?.flat().map(String));
  const rows = [...listed].flatMap((id) => (plan.windows.has(id) ? [] : (plan.rows.get(id) ?? [])));
  const latest = rows.sort((a, b) => b.start - a.start).slice(0, FINISHED_SHOWN);
  const lines = latest.map((row) => {
    const label = plan.label(row.operation);
    const hasEnded = plan.hasEnded(row.operation);
    const form = /** @type {const} */ ({ question: "The work that is left takes", unit: "minute" });
    const actions = make(
      "div",
      { className: "row" },
      hasEnded &&
        troubleButton(card, "Not finished", label, form, (present, now, left) =>
          reports.takeBack(present, now, row, left),
        ),
      reportButton(card, "Not begun", label, (present, now) => reports.takeBack(present, now, row), false),
    );
    const when = hasEnded ? `Done ${plan.times.instant(row.end, presentTime(plan))}` : "Running";
    return line("finished", label, [when], actions);
  });
  return (
    lines.length > 0 && make("details", {}, make("summary", {}, "Something is not done"), make("ul", {}, ...lines))
  );
}

/**
 * @param {Plan} plan
 * @param {string} machine
 * @param {Row[]} running
 */
function statusBadge(plan, machine, running) {
  const now = presentTime(plan);
  const kind = reports.holdUp(plan, machine)?.kind;
  const closed = plan.closedOn(machine).find(({ from, to }) => from <= now && now < to);
  const badge = (/** @type {string} */ text, className = "") => make("span", { className: `badge ${className}` }, text);
  if (kind === "breakdown") return badge("Down", "late");
  if (closed) return badge(`Closed until ${plan.times.instant(closed.to, now)}`);
  if (kind === "changeover") return badge("Changeover", "at-risk");
  if (running.some((row) => lacksOperator(plan, row))) return badge("Operator away", "late");
  return running.length > 0 ? badge("Running", "safe") : badge("Free");
}

/**
 * @param {Card} card
 * @param {Row[]} running
 */
function troubles(card, running) {
  const { plan, machine } = card;
  const delays = running.map((row) => {
    const label = plan.label(row.operation);
    const form = /** @type {const} */ ({ question: `${label} takes longer than planned by`, unit: "minute" });
    const text = running.length > 1 ? `Delay of ${label}` : "Delay";
    return troubleButton(card, text, `on ${machine}`, form, (present, now, length) =>
      reports.delay(present, now, row, length),
    );
  });
  const form = /** @type {const} */ ({ question: "From now, it is expected to be down for", unit: "hour" });
  const breakdown = troubleButton(card, "Breakdown", `on ${machine}`, form, (present, now, length) =>
    reports.breakDown(present, now, machine, length),
  );
  const isDown = reports.holdUp(plan, machine)?.kind === "breakdown";
  const paused = plan.isUnlimited(machine) ? [] : running.filter((row) => isDown || lacksOperator(plan, row));
  return make("div", { className: "row" }, ...delays, breakdown, ...paused.map((row) => putAsideButton(card, row)));
}

/**
 * @param {Card} card
 * @param {Row} row
 */
function putAsideButton(card, row) {
  const question = "A new plan may then give it to another machine or operator. The work that is left takes";
  const label = card.plan.label(row.operation);
  return troubleButton(card, "Put aside", label, { question, unit: "minute" }, (present, now, left) =>
    reports.putAside(present, now, row, left),
  );
}

/**
 * @param {Plan} plan
 * @param {string} machine
 * @param {Candidate[] | undefined} candidates
 */
export function machineCard(plan, machine, candidates) {
  const card = { plan, machine, place: make("div", { role: "alert" }) };
  const holdUp = reports.holdUp(plan, machine);
  const running = reports.runningOn(plan, machine);
  const nothing = make("p", { className: "quiet" }, plan.advice ? "Nothing more is planned here." : "No advice yet.");
  const next = candidates && choices(card, candidates, running.length === 0 && !holdUp);
  return make(
    "section",
    { className: "card", ariaLabel: machine, tabIndex: -1 },
    make("div", { className: "bar" }, make("h2", {}, machine), statusBadge(plan, machine, running)),
    make("ul", {}, holdUp && holdUpLine(card, holdUp), ...running.map((row) => runningLine(card, row))),
    troubles(card, running),
    corrections(card),
    card.place,
    plan.isUnlimited(machine) ? arrivals(card) : (next ?? nothing),
  );
}
