// What can happen in the shop. Each function returns the state after it.

/** @import { Plan } from "./plan.js" */

/**
 * The sum of two times, to the six decimals that the service keeps.
 * @param {number} first
 * @param {number} second
 */
function plus(first, second) {
  return Number((first + second).toFixed(6));
}

/**
 * @param {Plan} plan
 * @param {string} id
 * @param {number} start
 * @param {number} end
 * @returns {State}
 */
function withOperation({ request: { state } }, id, start, end) {
  return { now: 0, ...state, operations: { ...state?.operations, [id]: { start, end } } };
}

/**
 * The end is posted too, so that the operation is over once the clock has passed it.
 * @param {Plan} plan
 * @param {string} id
 */
export function start(plan, id) {
  const { earliest_start = 0, earliest_end = 0 } = plan.windows.get(id) ?? {};
  return withOperation(plan, id, plan.now, plus(plan.now, earliest_end - earliest_start));
}

/**
 * @param {Plan} plan
 * @param {Row} row
 * @param {number} length
 */
export function delay(plan, row, length) {
  return withOperation(plan, row.operation, row.start, plus(row.end, length));
}

/**
 * The work in hand goes on when the machine is back.
 * @param {Plan} plan
 * @param {string} machine
 * @param {Row | undefined} inHand
 * @param {number} length
 * @returns {State}
 */
export function breakDown(plan, machine, inHand, length) {
  const added = plus(plan.now, length) - Math.max(plan.now, availableFrom(plan, machine));
  const state = inHand ? delay(plan, inHand, Math.max(added, plan.now - inHand.end)) : plan.request.state;
  return { now: 0, ...state, machines: { ...state?.machines, [machine]: { available_from: plus(plan.now, length) } } };
}

/**
 * @param {Plan} plan
 * @param {number} length
 * @returns {State}
 */
export function wait(plan, length) {
  const { state } = plan.request;
  // An operation of the file that has no end would otherwise run on for ever.
  const ends = (plan.evaluation.running ?? []).map(({ id, end }) => [id, { ...state?.operations?.[id], end }]);
  return { ...state, operations: { ...state?.operations, ...Object.fromEntries(ends) }, now: plus(plan.now, length) };
}

/**
 * @param {Plan} plan
 * @param {string} machine
 */
export function availableFrom(plan, machine) {
  return plan.number(plan.request.state?.machines?.[machine]?.available_from ?? 0);
}

/**
 * When something next ends, or could next start.
 * @param {Plan} plan
 */
export function nextEvent(plan) {
  const starts = (plan.advice ?? []).flatMap((decision) => decision.candidates.map((next) => next.earliest_start));
  const times = [...starts, ...(plan.evaluation.running ?? []).map((running) => running.end)];
  return times.reduce((next, time) => (time > plan.now && time < next ? time : next), Infinity);
}
