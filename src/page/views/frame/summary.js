// What stands above the views: the question after a silence, the alarm, and three figures.

import { byId, tile, withWholeIds } from "../../common/dom.js";
import { countText, listText } from "../../common/words.js";
import { isInTheDark, presentTime } from "../../model/present.js";
import { promisesText, unkeptOrders, unpromisedOrders } from "../../model/promises.js";
import { goAsPlanned, moveClock } from "../../model/reports.js";
import { hasShifts } from "../../model/request.js";
import { RISKS, riskCounts, riskOf, setbacks } from "../../model/risks.js";
import { showWarnings } from "../../workspace/messages.js";
import { markStep, takeStep } from "../../workspace/steps.js";
import { report } from "../floor/clock.js";
import { offerCalls } from "../planning/calls.js";

/** @import { Plan } from "../../model/plan.js" */

const WHAT_NOW = "Say what has happened, and then report the exceptions under Shop floor. Or drop a fresh export.";

/**
 * A screen reader reads an alert out whenever its text is set, so the same text is not set again.
 * @param {string} id
 * @param {string} text
 */
function announce(id, text) {
  if (byId(id).textContent !== text) byId(id).replaceChildren(...withWholeIds(text));
}

/** @param {Plan} plan */
function showSilence(plan) {
  const { times } = plan;
  const now = presentTime(plan);
  byId("silence").hidden = !isInTheDark(plan);
  if (byId("silence").hidden) return;
  const since = `Nothing has been reported since ${times.instant(plan.now, now)}.`;
  announce("silence-text", `It is ${times.instant(now)}. ${since} ${WHAT_NOW}`);
  const applies = markStep();
  byId("as-planned").onclick = () => report("Everything went as planned", goAsPlanned, { applies });
  byId("stood-still").onclick = () => report("Nothing was done", moveClock, { applies });
}

/** @param {Plan} plan */
function showAlarm(plan) {
  const unkept = unkeptOrders(plan);
  const ofPromises = `${promisesText(plan)}: ${listText(unkept.map((order) => order.id))}.`;
  const found = unkept.length > 0 ? [ofPromises] : setbacks(plan);
  byId("alarm").hidden = found.length === 0;
  byId("alarm").classList.toggle("mild", unkept.length > 0 && riskOf(plan, unkept[0]) !== RISKS.broken);
  announce("alarm-text", found.join(" "));
  byId("save-promises").hidden = byId("show-calls").hidden = unkept.length === 0;
  byId("show-calls").onclick = () => offerCalls(plan);
  byId("accept").hidden = unkept.length > 0;
  // Only what the planner has seen is accepted, and not what another tab has made of it since.
  const applies = markStep();
  byId("accept").onclick = () => takeStep("Accept the worse plan", () => ({ commitment: undefined }), { applies });
}

/** @param {Plan} plan */
export function showSummary(plan) {
  const { times, evaluation } = plan;
  const orders = countText(evaluation.jobs.length, "order");
  const counts = riskCounts(plan);
  const unpromised = unpromisedOrders(plan).length;
  const last = evaluation.jobs.reduce((end, order) => Math.max(end, order.promise), plan.now);
  const asOf = times.hasClock || plan.request.state ? `As of ${times.instant(plan.now)}. ` : "";
  const hours = hasShifts(plan.request) ? "" : "Machines work around the clock.";
  byId("tiles").replaceChildren(
    tile("Due dates", counts || "No due dates", `${orders}.`),
    tile("Promises", promisesText(plan), unpromised > 0 ? `Not promised yet: ${countText(unpromised, "order")}.` : ""),
    tile("All work is finished by", times.end(last), asOf + hours),
  );
  showWarnings("warnings", evaluation.warnings);
  showSilence(plan);
  showAlarm(plan);
}
