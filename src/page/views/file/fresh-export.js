// Dropping a fresh export on the plan, for a new plan that carries on.

import { localText } from "../../common/time-field.js";
import { carriedOn, planInHand, unlistedQuotes } from "../../model/carrying.js";
import { isInTheDark, presentTime } from "../../model/present.js";
import { metaFields } from "../../model/request.js";
import { Refusal, importFiles, withHint } from "../../service/client.js";
import { workspace } from "../../workspace/workspace.js";
import { buildPlan, propose } from "../planning/planning.js";
import { partHeaders } from "../shared/parts.js";
import { describeChanges } from "./changes.js";

/** @import { Plan } from "../../model/plan.js" */

const PROGRESS_ROLES = [
  ...["status", "last_step_done", "actual_start", "actual_end"],
  ...["quantity_done", "quantity_left", "percent_done", "remaining"],
];

const SILENT_EXPORT = {
  title: "The export does not say how far the work has come",
  detail: "Say first what has happened since the last report, and then drop it again.",
};

/** @param {File[]} files */
export function nameOf(files) {
  return files.length === 1 ? files[0].name : `${files[0].name} and ${files.length - 1} more`;
}

/**
 * How a request says that its tables were read.
 * @param {ShopRequest} request
 */
function readWith(request) {
  return /** @type {Hint[] | undefined} */ (metaFields(request.meta).read_with);
}

/**
 * @param {Plan} present
 * @param {Hint[]} corrections
 * @returns {Hint[]}
 */
function hintsFor(present, corrections) {
  const { reading } = workspace.day;
  // The service takes the earlier reading from the plan. One that an earlier release has made does not have it.
  const ofEarlierRelease = reading?.columns.length ? reading.hints : [/** @type {Hint} */ (["due", "end_of_day"])];
  const earlier = readWith(present.request) ? [] : ofEarlierRelease;
  const isCorrected = (/** @type {Hint} */ [name]) => corrections.some(([corrected]) => corrected === name);
  const hints = [...earlier.filter((hint) => !isCorrected(hint)), ...corrections].filter(([name]) => name !== "origin");
  return [...hints, ["now", String(present.times.toInstant(presentTime(present)))]];
}

/**
 * @param {() => Promise<File[]>} load
 * @param {Hint[]} corrections To the way in which the earlier export was read.
 */
export function carryOn(load, corrections) {
  const { plan: present, day } = workspace;
  if (!present) return undefined;
  const makeProposal = async (/** @type {AbortSignal} */ signal) => {
    const files = await load();
    const inHand = new File([JSON.stringify(planInHand(present))], "plan.json");
    const imported = await importFiles([inHand, ...files], hintsFor(present, corrections), signal);
    const { request: fresh, columns = [], warnings, changes, reading: statements } = imported;
    if (isInTheDark(present) && !columns.some(({ role }) => PROGRESS_ROLES.includes(role ?? "")))
      throw new Refusal(SILENT_EXPORT);
    const quotes = unlistedQuotes(present, fresh);
    const plan = await buildPlan(carriedOn(present, fresh, quotes), signal);

    /** @type {Hint[]} */
    const hints = [...(readWith(fresh) ?? [])];
    if (plan.times.hasClock) hints.push(["origin", localText(plan.times.toWall(plan.now))]);
    const name = nameOf(files);
    const request = { ...fresh, delays: day.reading?.request?.delays };
    const { part, quantity } = partHeaders(columns);
    const headers = {
      part: [...new Set([...part, ...day.headers.part])],
      quantity: [...new Set([...quantity, ...day.headers.quantity])],
    };
    const kept = quotes.map(({ id }) => String(id));
    return {
      name: `Carry on with ${name}`,
      plan,
      ...(changes && describeChanges(present, plan, changes, kept)),
      // The planner has seen the others with the earlier export.
      warnings: warnings.filter(({ detail }) => !day.reading?.warnings.some((seen) => seen.detail === detail)),
      fields: { name, headers, reading: { name, files, hints, columns, warnings, statements, request } },
    };
  };
  return propose(makeProposal, { onAnswer: (hint) => carryOn(load, withHint(corrections, hint)) });
}
