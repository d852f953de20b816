// Running the day: a card for each machine, with its candidates and what can be reported of it.

import * as day from "./day.js";
import { byId, make, offerMore, submitted } from "./dom.js";

/** @import { Plan } from "./plan.js" */
/** @typedef {(state: State, place: HTMLElement) => void} Report Posts a new state; a refusal is shown in `place`. */

const [MACHINES_SHOWN, CANDIDATES_SHOWN] = [24, 6];

/**
 * @param {Plan} plan
 * @param {Report} report
 */
export function showFloor(plan, report, shown = MACHINES_SHOWN) {
  const [filter, advance, next] = [
    byId("machine-filter", HTMLInputElement),
    byId("advance", HTMLButtonElement),
    day.nextEvent(plan),
  ];
  const wait = (/** @type {number} */ length) => report(day.wait(plan, length), byId("floor-problem"));
  const isOver = plan.windows.size === 0 && next === Infinity;
  byId("now").textContent = isOver ? `The day is done at ${plan.instant(plan.now)}` : `Now ${plan.instant(plan.now)}`;
  advance.disabled = next === Infinity;
  advance.textContent = advance.disabled ? "Go to the next event" : `Go to ${plan.instant(next)}`;
  advance.classList.toggle(
    "primary",
    !advance.disabled && !plan.advice?.some((decision) => decision.candidates[0].ready),
  );
  advance.onclick = () => wait(next - plan.now);
  byId("replan", HTMLButtonElement).disabled = plan.windows.size === 0;
  byId("clock-unit").textContent = plan.unit?.short ?? "";
  byId("clock-form").onsubmit = submitted(() => wait(byId("clock-step", HTMLInputElement).valueAsNumber));
  filter.oninput = () => showFloor(plan, report);
  byId("more-machines").onclick = () => showFloor(plan, report, shown + MACHINES_SHOWN);

  const decisions = new Map(plan.advice?.map((decision) => [decision.machine, decision.candidates]));
  const started = plan.evaluation.best_case.schedule.filter(
    (row) => !plan.windows.has(row.operation) && row.end >= plan.now,
  );
  const latest = new Map(started.map((row) => [row.machine, row]));
  const machines = plan.machines.filter((machine) => machine.toLowerCase().includes(filter.value.trim().toLowerCase()));
  // A small shop's cards keep their places; in a large one, the machines that can start come first.
  const canStart = (/** @type {string} */ machine) =>
    Number(decisions.get(machine)?.some((candidate) => candidate.ready) ?? 0);
  if (machines.length > MACHINES_SHOWN) machines.sort((a, b) => canStart(b) - canStart(a));
  const cards = machines
    .slice(0, shown)
    .map((machine) => card(plan, machine, decisions.get(machine), latest.get(machine), report));
  const focused = document.activeElement?.closest("#machines > *")?.ariaLabel;
  byId("machines").replaceChildren(...cards);
  if (focused) (cards.find((other) => other.ariaLabel === focused) ?? byId("now")).focus({ preventScroll: true });
  offerMore(byId("more-machines"), machines.length - shown);
}

/**
 * @param {Plan} plan
 * @param {string} machine
 * @param {Candidate[] | undefined} candidates
 * @param {Row | undefined} latest The operation that is running, or has just ended.
 * @param {Report} report
 */
function card(plan, machine, candidates, latest, report) {
  const place = make("div", { role: "alert" });
  const [backAt, inHand] = [day.availableFrom(plan, machine), latest && latest.end > plan.now ? latest : undefined];
  const status = backAt > plan.now ? "down" : inHand ? "running" : "free";
  const badge = make(
    "span",
    { className: `badge ${status}` },
    status === "down" ? `down until ${plan.instant(backAt)}` : status,
  );
  const slack = plan.evaluation.running?.find(({ id }) => id === inHand?.operation)?.slack ?? null;
  const spare = slack === null ? "" : `, slack ${plan.length(slack)}`;
  /** @type {(label: string, state: (length: number) => State) => HTMLElement} */
  const form = (label, state) => {
    const input = make("input", { type: "number", min: "0", step: "any", required: true });
    const onsubmit = submitted(() => report(state(input.valueAsNumber), place));
    return make(
      "form",
      { className: "row", onsubmit },
      make("label", { className: "inline" }, label, input, plan.unit?.short),
      make("button", {}, "Report"),
    );
  };
  return make(
    "section",
    { className: "card", ariaLabel: machine, tabIndex: -1 },
    make("div", { className: "bar" }, make("h3", {}, machine), badge),
    inHand && make("p", {}, make("strong", {}, inHand.operation), ` until ${plan.instant(inHand.end)}${spare}`),
    candidates
      ? choices(plan, candidates, (id) => report(day.start(plan, id), place))
      : make("p", { className: "quiet" }, plan.advice ? "Nothing more to start." : "No advice yet."),
    make(
      "details",
      {},
      make("summary", {}, "Report a delay or a breakdown"),
      latest && form(`${latest.operation} ends later by`, (length) => day.delay(plan, latest, length)),
      form("Down from now for", (length) => day.breakDown(plan, machine, inHand, length)),
      inHand && make("p", { className: "quiet" }, `After a breakdown, ${inHand.operation} goes on where it stopped.`),
    ),
    place,
  );
}

/**
 * @param {Plan} plan
 * @param {Candidate[]} candidates
 * @param {(id: string) => void} start
 * @returns {HTMLElement}
 */
function choices(plan, candidates, start, shown = CANDIDATES_SHOWN) {
  const rows = candidates.slice(0, shown).map(({ operation, ready, earliest_start, best_case, worst_case }, rank) => {
    const isRecommended = rank === 0 && candidates.length > 1;
    const button = make(
      "button",
      { className: rank === 0 ? "primary" : "", ariaLabel: `Start ${operation}`, onclick: () => start(operation) },
      "Start",
    );
    const waiting = earliest_start > plan.now ? `from ${plan.instant(earliest_start)}` : "not ready";
    return make(
      "tr",
      { className: isRecommended ? "recommended" : "" },
      make("td", {}, operation, isRecommended && make("small", {}, "recommended")),
      make(
        "td",
        { className: "number" },
        `${best_case.lower_bound < best_case.value ? "≤ " : ""}${plan.value(best_case.value)}`,
      ),
      make("td", { className: "number" }, plan.value(worst_case.upper_bound)),
      make("td", { className: "number" }, ready ? button : make("small", {}, waiting)),
    );
  });
  const head = make(
    "tr",
    {},
    make("th", {}, "Next"),
    ...["Best", "Worst"].map((text) => make("th", { className: "number" }, text)),
    make("td", {}),
  );
  const more = make("button", {
    className: "link",
    onclick: () => list.replaceWith(choices(plan, candidates, start, 4 * shown)),
  });
  offerMore(more, candidates.length - shown);
  const list = make(
    "div",
    { className: "scrolls" },
    make("table", {}, make("thead", {}, head), make("tbody", {}, ...rows)),
    more,
  );
  return list;
}
