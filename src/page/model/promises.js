// The dates that can be given to customers, and those that have been.

import { DAY, HOUR } from "../common/timestamps.js";
import { countWithVerb, numberText } from "../common/words.js";
import { isGiven, metaFields } from "./request.js";
import { RISKS, ordersByRisk, riskOf } from "./risks.js";

/** @import { Plan } from "./plan.js" */

/** @type {WeakMap<Plan, number>} */
const grains = new WeakMap();

/**
 * Whether the shop's due dates are days, without a time.
 * @param {Plan} plan
 */
export function countsInDays({ evaluation, now, times }) {
  const dues = evaluation.jobs.flatMap(({ due }) => (due !== null && due > now ? due : []));
  return dues.length > 0 && dues.every((due) => times.isMidnight(due));
}

/**
 * What dates are rounded up to: days in a shop whose due dates are days, else hours, and nothing in a short plan.
 * @param {Plan} plan
 */
function grainOf(plan) {
  const { times, evaluation } = plan;
  if (!times.hasClock) return 0;
  if (countsInDays(plan)) return DAY;
  return evaluation.jobs.some((order) => (order.promise - plan.now) * times.unit > DAY) ? HOUR : 0;
}

/**
 * The earliest date that the plan holds for an order, as one would tell it to a customer.
 * @param {Plan} plan
 * @param {Order} order
 */
export function earliestDate(plan, order) {
  const grain = grains.get(plan) ?? grainOf(plan);
  grains.set(plan, grain);
  return grain ? plan.times.roundUp(order.promise, grain) : order.promise;
}

/**
 * The date to promise: the due date if the plan holds that.
 * @param {Plan} plan
 * @param {Order} order
 */
export function offeredDate(plan, order) {
  return order.due !== null && order.promise <= order.due ? order.due : earliestDate(plan, order);
}

/**
 * The promises of a job that the planner has replaced.
 * @param {Job} job
 * @returns {Instant[]}
 */
export function replacedDates(job) {
  const { replaced } = metaFields(job.meta);
  return Array.isArray(replaced) ? replaced : [];
}

/**
 * The plan's request, with each of `orders` promised for its offered date.
 * @param {Plan} plan
 * @param {Order[]} orders
 * @returns {ShopRequest}
 */
export function withPromises(plan, orders) {
  const dates = new Map(orders.map((order) => [order.id, plan.times.toInstant(offeredDate(plan, order))]));
  /** @type {(job: Job) => Job} */
  const promised = (job) => {
    if (!dates.has(String(job.id))) return job;
    // The shop's next export may still have the old date, and must not bring it back.
    const meta = isGiven(job.promised)
      ? { ...metaFields(job.meta), replaced: [...replacedDates(job), job.promised] }
      : job.meta;
    return { ...job, promised: dates.get(String(job.id)), meta };
  };
  return { ...plan.request, jobs: plan.request.jobs.map(promised) };
}

/** @param {Plan} plan */
export function unpromisedOrders(plan) {
  return plan.evaluation.jobs.filter((order) => !isGiven(order.promised) && !plan.isDone(order.id));
}

/**
 * The open orders whose promise the plan does not hold, the worst first.
 * @param {Plan} plan
 */
export function unkeptOrders(plan) {
  return ordersByRisk(plan).filter((order) => order.kept === false && !plan.isDone(order.id));
}

/**
 * Such as "2 promises break, 1 promise is at risk"; empty if all of `orders` hold theirs.
 * @param {Plan} plan
 * @param {Order[]} orders
 */
export function troubleText(plan, orders) {
  const risks = orders.map((order) => riskOf(plan, order));
  const broken = risks.filter((risk) => risk === RISKS.broken).length;
  const endangered = risks.filter((risk) => risk === RISKS.endangered).length;
  const troubles = [
    broken > 0 && countWithVerb(broken, "promise", "breaks", "break"),
    endangered > 0 && countWithVerb(endangered, "promise", "is at risk", "are at risk"),
  ];
  return troubles.filter(Boolean).join(", ");
}

/**
 * How all the open promises stand.
 * @param {Plan} plan
 */
export function promisesText(plan) {
  const open = plan.evaluation.jobs.filter((order) => isGiven(order.promised) && !plan.isDone(order.id));
  if (open.length === 0) return "Nothing is promised";
  return (
    troubleText(plan, open) ||
    (open.length === 1 ? "The promise holds" : `All ${numberText(open.length)} promises hold`)
  );
}
