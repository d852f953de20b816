// How each order stands against its promise and its due date, and what has become worse since the plan was made.

import { HOUR } from "../common/timestamps.js";
import { listText, numberText } from "../common/words.js";
import { isGiven } from "./request.js";

/** @import { Plan } from "./plan.js" */

/** The worst first. */
export const RISKS = {
  broken: { rank: 7, name: "Breaks promise", className: "late" },
  endangered: { rank: 6, name: "Promise at risk", className: "at-risk" },
  late: { rank: 5, name: "Late", className: "late" },
  agreed: { rank: 4, name: "Late, as promised", className: "" },
  atRisk: { rank: 3, name: "May be late", className: "at-risk" },
  tight: { rank: 2, name: "Tight", className: "tight" },
  onTime: { rank: 1, name: "On time", className: "safe" },
  undated: { rank: 0, name: "No due date", className: "" },
  done: { rank: -1, name: "Done", className: "" },
};

/** An order is tight with less than this share of its remaining time to spare, or less than an open hour. */
const TIGHT_SHARE = 0.05;

/**
 * The earlier of an order's due date and its promise; `Infinity` if it has neither.
 * @param {Order} order
 */
export function neededBy({ due, promised }) {
  return Math.min(due ?? Infinity, promised ?? Infinity);
}

/**
 * The end that an order's spare time is counted from. A buffer is spare time, and the worst end has none.
 * @param {Plan} plan
 * @param {Order} order
 */
export function judgedEnd(plan, order) {
  return plan.hasBuffer ? plan.expectedEnd(order) : order.promise;
}

/**
 * The time by which an order's last step may overrun. The evening of the day on which it is due is of no use to it.
 * @param {Plan} plan
 * @param {Order} order One that is in time for its dates.
 */
export function openTimeToSpare(plan, order) {
  const { machine } = /** @type {Row} */ (plan.rows.get(plan.route(order.id).at(-1) ?? ""));
  return plan.openTime(machine, { from: judgedEnd(plan, order), to: neededBy(order) });
}

/**
 * How an order stands if a promise that is later than its due date is left aside.
 * @param {Plan} plan
 * @param {Order} order
 */
export function dueRiskOf(plan, order) {
  const needed = neededBy(order);
  if (plan.isDone(order.id)) return RISKS.done;
  if (needed === Infinity) return RISKS.undated;
  if (plan.expectedEnd(order) > (order.due ?? Infinity)) return RISKS.late;
  if (order.promise > (order.due ?? Infinity)) return RISKS.atRisk;
  const anHour = plan.times.hasClock ? HOUR / plan.times.unit : 0;
  const hasSmallShare = needed - judgedEnd(plan, order) < TIGHT_SHARE * (needed - plan.now);
  return hasSmallShare || openTimeToSpare(plan, order) < anHour ? RISKS.tight : RISKS.onTime;
}

/**
 * @param {Plan} plan
 * @param {Order} order
 */
export function riskOf(plan, order) {
  const againstDue = dueRiskOf(plan, order);
  if (!isGiven(order.promised) || againstDue === RISKS.done) return againstDue;
  if (order.kept) return againstDue === RISKS.late ? RISKS.agreed : againstDue;
  return plan.expectedEnd(order) > order.promised ? RISKS.broken : RISKS.endangered;
}

/**
 * The worst first: by risk, then by the time to spare.
 * @param {Plan} plan
 */
export function ordersByRisk(plan) {
  const ranked = plan.evaluation.jobs.map((order) => {
    const end = judgedEnd(plan, order);
    return { order, rank: riskOf(plan, order).rank, spare: neededBy(order) === Infinity ? end : neededBy(order) - end };
  });
  return ranked.sort((a, b) => b.rank - a.rank || a.spare - b.spare).map(({ order }) => order);
}

/**
 * Such as "1 late, 2 tight, 37 on time", against the due dates; empty if no order has a date or is done.
 * @param {Plan} plan
 */
export function riskCounts(plan) {
  const risks = plan.evaluation.jobs.map((order) => dueRiskOf(plan, order));
  const counts = Object.values(RISKS)
    .filter((risk) => risk !== RISKS.undated)
    .map((risk) => ({ name: risk.name.toLowerCase(), count: risks.filter((own) => own === risk).length }));
  const present = counts.filter(({ count }) => count > 0);
  return present.map(({ name, count }) => `${numberText(count)} ${name}`).join(", ");
}

/**
 * A sentence for each thing that is worse than when the plan was made. A plan that minds promises has those instead.
 * @param {Plan} plan
 * @returns {string[]}
 */
export function setbacks(plan) {
  if (plan.mindsPromises) return [];
  const { guarantee, orders } = plan.commitment;
  const found = [];
  if (plan.guarantee > guarantee) {
    const change = `${plan.scoreText(plan.guarantee)}, where it was ${plan.scoreText(guarantee)}`;
    const isProved = plan.evaluation.worst_case.value > guarantee;
    found.push(isProved ? `The worst case is now ${change}.` : `The worst case may now be ${change}.`);
  }
  const ranks = [null, "never", "maybe", "always"];
  const lateNow = (/** @type {string} */ id) => plan.orders.get(id)?.late ?? null;
  const worse = orders.filter(({ id, late }) => ranks.indexOf(lateNow(id)) > ranks.indexOf(late));
  for (const [late, words] of Object.entries({ always: "Now late", maybe: "May now be late" })) {
    const ids = worse.map(({ id }) => id).filter((id) => lateNow(id) === late);
    if (ids.length > 0) found.push(`${words}: ${listText(ids)}.`);
  }
  return found;
}
