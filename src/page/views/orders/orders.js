// Each order with the date that is due, the one that is promised and the one that is expected.

import { byId, cell, make, offerMore, table, whole } from "../../common/dom.js";
import { DAY } from "../../common/timestamps.js";
import { countText, percentText } from "../../common/words.js";
import { offeredDate, unpromisedOrders, withPromises } from "../../model/promises.js";
import { isGiven } from "../../model/request.js";
import { RISKS, judgedEnd, neededBy, openTimeToSpare, ordersByRisk, riskOf } from "../../model/risks.js";
import { markStep, takeStep } from "../../workspace/steps.js";
import { aboutOrder, partText } from "../shared/parts.js";
import { riskBadge } from "../shared/risk-badge.js";
import { openOrder } from "./order.js";

/** @import { Plan } from "../../model/plan.js" */

const PAGE_SIZE = 100;

/**
 * What stands under an order's badge.
 * @param {Plan} plan
 * @param {Order} order
 */
function marginText(plan, order) {
  const { times } = plan;
  const risk = riskOf(plan, order);
  const expected = plan.expectedEnd(order);
  const needed = neededBy(order);
  if (needed === Infinity) return "";
  if (risk === RISKS.done) return expected > needed ? `${times.lateness(expected, needed)} late` : "in time";
  if (order.kept === false) return `can be promised for ${times.deadline(offeredDate(plan, order))}`;
  if (risk === RISKS.late || risk === RISKS.agreed) return `by ${times.lateness(expected, needed)}`;
  if (risk === RISKS.atRisk) return `by up to ${times.lateness(order.promise, needed)}`;
  const spare = needed - judgedEnd(plan, order);
  if (risk === RISKS.onTime && spare * times.unit >= 2 * DAY) return `${times.elapsed(spare)} to spare`;
  const open = openTimeToSpare(plan, order);
  return open > 0 ? `${times.length(open)} to spare` : "nothing to spare";
}

/**
 * @param {Plan} plan
 * @param {Order[]} orders
 */
export function ordersTable(plan, orders) {
  const { times, evaluation } = plan;
  const committed = new Map(plan.mindsPromises ? [] : plan.commitment.orders.map((one) => [one.id, one.worst_end]));
  const unpromised = unpromisedOrders(plan).length;
  const hasPromises = evaluation.jobs.some((order) => isGiven(order.promised));

  /** @param {Order} order */
  const link = ({ id }) => [make("button", { className: "link", onclick: () => openOrder(id) }, id)];
  /** @param {Order} order */
  const part = ({ id }) => {
    const about = aboutOrder(plan, id);
    return [
      partText(about),
      make("small", {}, [about.customer, ...about.notes].filter(Boolean).slice(0, 2).join(" · ")),
    ];
  };
  /** @param {Order} order */
  const promise = (order) => {
    if (isGiven(order.promised)) return [make("strong", { className: "whole" }, times.deadline(order.promised))];
    if (plan.isDone(order.id)) return ["–"];
    const offered = offeredDate(plan, order);
    const before = committed.get(order.id) ?? order.worst_end;
    const hasMoved = before < order.worst_end && offered !== order.due;
    return [
      make("em", { className: "whole" }, times.deadline(offered)),
      hasPromises && make("small", {}, "not promised yet"),
      hasMoved && make("small", {}, `was ${times.end(before)}`),
    ];
  };
  /** @param {Order} order */
  const dueDate = ({ id, due }) => {
    const chance = plan.chances.get(id)?.on_time;
    const isOpen = isGiven(chance) && chance > 0 && chance < 0.9;
    return [
      whole(due === null ? "–" : times.deadline(due)),
      isOpen && make("small", {}, `${percentText(chance)} chance`),
    ];
  };

  const hasParts = orders.some(({ id }) => Object.values(aboutOrder(plan, id)).some((value) => value.length > 0));
  const hasDueDates = evaluation.jobs.some((order) => order.due !== null);
  const hasStatus = orders.some((order) => riskOf(plan, order) !== RISKS.undated);
  /** @type {[string, boolean, (order: Order) => (Node | string | false)[]][]} */
  const possible = [
    ["Order", true, link],
    ["Part", hasParts, part],
    ["Due", hasDueDates, dueDate],
    [unpromised > 0 && !hasPromises ? "Can be promised" : "Promised", true, promise],
    ["Expected", true, (order) => [whole(times.end(plan.expectedEnd(order)))]],
    ["Status", hasStatus, (order) => [riskBadge(plan, order), make("small", {}, marginText(plan, order))]],
  ];
  const columns = possible.filter(([, isShown]) => isShown);
  const rows = orders.map((order) => make("tr", {}, ...columns.map(([title, , fill]) => cell(title, ...fill(order)))));
  const headers = columns.map(([title]) => title);
  return table(headers, rows, "orders stacks");
}

/** @param {Plan} plan */
function showPromising(plan) {
  const orders = unpromisedOrders(plan);
  const button = byId("promise");
  const areMost = 2 * orders.length > plan.evaluation.jobs.length;
  button.hidden = orders.length === 0;
  button.textContent = areMost ? "Promise these dates" : `Promise ${countText(orders.length, "more date")}`;
  // Only the dates that the planner has seen are promised.
  const applies = markStep();
  button.onclick = () => takeStep("Promise these dates", () => ({ request: withPromises(plan, orders) }), { applies });
  const chance = Number(plan.request.delays?.promise_chance_percent);
  const holds = plan.hasBuffer
    ? `A date that can be promised has a buffer for delays: it holds on ${chance}% of simulated days.`
    : "A date that can be promised has no buffer: it holds if all work takes as long as planned.";
  byId("orders-note").textContent = `${holds} Press an order to see where its time goes.`;
}

/** @param {Plan} plan */
export function showOrders(plan, shown = PAGE_SIZE) {
  showPromising(plan);
  const filter = byId("order-filter", HTMLInputElement);
  filter.oninput = () => showOrders(plan);
  byId("more-orders").onclick = () => showOrders(plan, shown + PAGE_SIZE);
  const wanted = filter.value.trim().toLowerCase();
  const matches = (/** @type {Order} */ { id }) => {
    const { part, customer, notes } = aboutOrder(plan, id);
    return [id, part, customer, ...notes].some((text) => text.toLowerCase().includes(wanted));
  };
  const orders = wanted ? ordersByRisk(plan).filter(matches) : ordersByRisk(plan);
  const list = orders.length > 0 ? ordersTable(plan, orders.slice(0, shown)) : make("p", {}, "No such order.");
  byId("order-list").replaceChildren(list);
  offerMore(byId("more-orders"), orders.length - shown);
}
