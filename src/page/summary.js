// The three figures above the views.

import { byId, make } from "./dom.js";
import { OBJECTIVES, counted, figure } from "./plan.js";

/** @import { Plan } from "./plan.js" */

/**
 * @param {string} title
 * @param {string} value
 * @param {string} note
 */
function tile(title, value, note, className = "") {
  return make(
    "div",
    { className },
    make("dt", {}, title),
    make("dd", { className: "figure" }, value),
    make("dd", { className: "quiet" }, note),
  );
}

/** @param {Plan} plan */
export function showSummary(plan) {
  const { best_case: best, worst_case: worst, flexibility, objective } = plan.evaluation;
  const isBroken = worst.upper_bound > plan.promised;
  const promise = isBroken
    ? `Worse than the ${plan.value(plan.promised)} that was planned`
    : `${OBJECTIVES[objective]}, in any order`;
  const proof =
    best.lower_bound === best.value
      ? "Proved: no order does better"
      : `None is better than ${plan.value(best.lower_bound)}`;
  const { schedules, log10_schedules, operations, groups } = flexibility;
  const power = String(Math.round(log10_schedules)).replace(/\d/g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)]);
  const count = schedules !== null && schedules < 1e9 ? figure(schedules) : `about 10${power}`;
  byId("tiles").replaceChildren(
    tile("Guarantee", plan.value(worst.upper_bound), promise, isBroken ? "broken" : ""),
    tile("Best case", plan.value(best.value), proof),
    tile("Schedules to choose from", count, `${figure(operations)} to start, in ${counted(groups, "group")}`),
  );
}
