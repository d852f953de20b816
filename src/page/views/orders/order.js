// One order with its route: where it works, and where it waits and behind whom.

import { askInDialog, byId, longTable, make, tile, whole, withWholeIds } from "../../common/dom.js";
import { listText } from "../../common/words.js";
import { offeredDate } from "../../model/promises.js";
import { withoutOrder } from "../../model/renaming.js";
import { isGiven, metaFields } from "../../model/request.js";
import { explain } from "../../workspace/queries.js";
import { markStep, takeStep } from "../../workspace/steps.js";
import { isBusy, runTask } from "../../workspace/tasks.js";
import { workspace } from "../../workspace/workspace.js";
import { showOrderInChart } from "../chart/charts.js";
import { offerTrials } from "../planning/trials.js";
import { aboutOperation, aboutOrder, partText } from "../shared/parts.js";
import { riskBadge } from "../shared/risk-badge.js";

/** @import { Plan } from "../../model/plan.js" */
/** @typedef {Schemas["JobTime"]} Account Where an order's time goes. */

const NAMED_AHEAD = 3;

/** @param {Account} account */
function longestWait({ machines }) {
  return machines.filter((stay) => stay.waiting > 0).sort((a, b) => b.waiting - a.waiting)[0];
}

/**
 * @param {Plan} plan
 * @param {Order} order
 */
function dates(plan, order) {
  const { times } = plan;
  const tiles = [
    order.due !== null && tile("Due", times.deadline(order.due)),
    isGiven(order.promised)
      ? tile("Promised", times.deadline(order.promised))
      : !plan.isDone(order.id) && tile("Can be promised", times.deadline(offeredDate(plan, order))),
    tile(plan.isDone(order.id) ? "Done" : "Expected", times.end(plan.expectedEnd(order))),
  ];
  return make("dl", { className: "tiles" }, ...tiles);
}

/**
 * The main cause in a sentence or two.
 * @param {Plan} plan
 * @param {Order} order
 * @param {Account} account
 */
function causeText(plan, order, account) {
  const { times, now } = plan;
  const wait = longestWait(account);
  const ahead = wait?.behind[0] ? `, mostly behind ${wait.behind[0].job}` : "";
  const sentences = [
    order.due !== null && order.due < now && "Its due date has passed.",
    account.unreleased > 0 && `It may not start for another ${times.elapsed(account.unreleased)}.`,
    wait
      ? `It waits longest at ${wait.machine}: ${times.length(wait.waiting)} of open time${ahead}.`
      : "It waits for no other order, so only more hours can bring it forward.",
    `If all takes as long as planned, it ends ${times.hasClock ? "on" : "at"} ${times.end(account.end)}.`,
    plan.hasBuffer && "The expected date also allows for delays, its own and those of others.",
  ];
  return sentences.filter(Boolean).join(" ");
}

/**
 * A bar with a stretch for each cause, and its key.
 * @param {Plan} plan
 * @param {Account} account
 */
function timeBar({ times }, account) {
  const causes = [
    { name: "Work", className: "time-work", length: account.work },
    { name: "Changeovers", className: "time-changeover", length: account.changeovers },
    { name: "Waiting for other orders", className: "time-waiting", length: account.waiting },
    { name: "Closed or down", className: "time-closed", length: account.closed },
    { name: "Not released, or on its way", className: "time-other", length: account.unreleased + account.lags },
  ].filter(({ length }) => length > 0);
  const stretches = causes.map(({ className, length }) => {
    const stretch = make("span", { className });
    stretch.style.flexGrow = String((100 * length) / (account.end - account.past));
    return stretch;
  });
  const key = causes.map(({ name, className, length }) =>
    make("li", {}, make("span", { className }), `${name}: ${times.length(length)}`),
  );
  return [make("div", { className: "time-bar" }, ...stretches), make("ul", { className: "row time-key" }, ...key)];
}

/**
 * @param {Plan} plan
 * @param {Account} account
 */
function routeTable(plan, account) {
  const { times } = plan;
  const rows = plan.route(account.id).flatMap((id) => plan.rows.get(id) ?? []);
  const visits = (/** @type {Row} */ { machine }) =>
    rows.filter((row) => row.machine === machine && plan.windows.has(row.operation));
  /** @param {Row} row */
  const waiting = (row) => {
    const stay = account.machines.find(({ machine }) => machine === row.machine);
    // The service adds up the waits of an order that comes back to a machine.
    if (!stay?.waiting || visits(row)[0] !== row) return ["–"];
    const names = stay.behind.map(({ job }) => job);
    const behind = names.length > 0 ? `behind ${listText(names, NAMED_AHEAD)}` : "";
    const length = times.length(stay.waiting) + (visits(row).length > 1 ? ", over all its visits" : "");
    return [make("strong", {}, length), make("small", {}, ...withWholeIds(behind))];
  };
  /** @param {Row} row */
  const working = ({ operation, start, end }) => {
    if (plan.hasEnded(operation)) return ["Done"];
    if (!plan.windows.has(operation)) return ["Running until ", whole(times.end(end))];
    return [
      whole(times.instant(start)),
      " to ",
      whole(times.instant(end, start)),
      make("small", {}, times.length(plan.workLeft(operation))),
    ];
  };
  return longTable(rows, {
    Step: ({ operation, machine, operator }) => [
      make("strong", {}, machine),
      make(
        "small",
        {},
        ...withWholeIds(
          [plan.label(operation), aboutOperation(plan, operation).notes[0], operator].filter(Boolean).join(" · "),
        ),
      ),
    ],
    Waits: waiting,
    Works: working,
  });
}

/** @param {string} id */
export async function openOrder(id) {
  const { plan } = workspace;
  const order = plan?.orders.get(id);
  if (!plan || !order || isBusy()) return;
  const applies = markStep();
  if (!plan.explanation) await runTask((signal) => explain(plan, signal));
  const account = plan.explanation?.jobs.find((job) => job.id === id);
  if (!account) return;

  const about = aboutOrder(plan, id);
  const isOpen = !plan.isDone(id);
  const parts = [
    make("p", {}, [partText(about), about.customer, ...about.notes].filter(Boolean).join(" · ")),
    dates(plan, order),
    ...(isOpen ? [make("p", {}, ...withWholeIds(causeText(plan, order, account))), ...timeBar(plan, account)] : []),
    routeTable(plan, account),
  ];
  byId("order-title").replaceChildren(id, " ", riskBadge(plan, order));
  byId("order-story").replaceChildren(...parts);
  byId("try-on-order").hidden = !isOpen;
  // Any other order would be back with the next export.
  byId("withdraw-order").hidden = !metaFields(plan.jobs.get(id)?.meta).quoted;

  const answer = await askInDialog("order-dialog");
  if (answer === "chart") showOrderInChart(id);
  if (answer === "try") await offerTrials(plan, longestWait(account)?.machine, id);
  if (answer === "withdraw")
    takeStep(`Take ${id} out`, ({ request }) => ({ request: withoutOrder(request, id), sequence: undefined }), {
      applies,
    });
}
