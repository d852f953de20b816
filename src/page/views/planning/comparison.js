// The present plan and a new one side by side, before the new one is taken.

import { askInDialog, byId, make, table, withWholeIds } from "../../common/dom.js";
import { countText } from "../../common/words.js";
import { promisesText, unkeptOrders } from "../../model/promises.js";
import { riskCounts, setbacks } from "../../model/risks.js";
import { showWarnings } from "../../workspace/messages.js";
import { riskBadge } from "../shared/risk-badge.js";
import { dateCell, newsSections } from "./news.js";

/** @import { Plan } from "../../model/plan.js" */

/**
 * @typedef {object} Occasion Why there is a new plan.
 * @property {string} name Such as "Overtime on Sat 6 Mar".
 * @property {string} [order] The one that it is meant to help.
 * @property {string} [summary] The `details` in one line.
 * @property {HTMLElement[]} [details] What else there is to say.
 * @property {Warning[]} [warnings] About how an export was read. All the rest depends on that, so they stand at the top.
 */

/**
 * @param {Plan[]} plans
 * @param {string | undefined} id An order to show as well.
 */
function overview(plans, id) {
  /** @type {(title: string, describe: (plan: Plan) => (Node | string)[]) => HTMLElement} */
  const row = (title, describe) =>
    make(
      "tr",
      {},
      make("th", { scope: "row" }, ...withWholeIds(title)),
      ...plans.map((plan) => make("td", {}, ...describe(plan))),
    );
  /** @param {Plan} plan */
  const ofOrder = (plan) => {
    const order = plan.orders.get(id ?? "");
    return order ? [...dateCell(plan, plan.expectedEnd(order)), " ", riskBadge(plan, order)] : [];
  };
  /** @param {Plan} plan */
  const end = (plan) => plan.evaluation.jobs.reduce((last, order) => Math.max(last, order.promise), plan.now);
  const rows = [
    id !== undefined && row(`${id} is expected`, ofOrder),
    plans.some(riskCounts) && row("Due dates", (plan) => [riskCounts(plan)]),
    row("Promises", (plan) => [promisesText(plan)]),
    row("All is finished by", (plan) => dateCell(plan, end(plan))),
  ].filter((one) => one !== false);
  return table(["Compared", "Present plan", "New plan"], rows, "overview");
}

/**
 * @param {Plan} present
 * @param {Plan} proposal
 */
function remarks(present, proposal) {
  const moved = [...proposal.rows].filter(
    ([id, { machine }]) => (present.rows.get(id)?.machine ?? machine) !== machine,
  );
  const boxes = (/** @type {Plan} */ plan) => JSON.stringify([...plan.groupsOn].sort());
  const frozenUntil = proposal.step.frozenUntil ?? -Infinity;
  return [
    boxes(present) === boxes(proposal) && "The work lists stay the same.",
    moved.length > 0 && `Going to another machine: ${countText(moved.length, "operation")}.`,
    frozenUntil > proposal.now && `The work until ${proposal.times.end(frozenUntil)} is frozen, and was not moved.`,
  ].filter(Boolean);
}

/**
 * Shows the comparison, and tells whether the planner takes the new plan.
 * @param {Plan} proposal
 * @param {Plan} present
 * @param {Occasion} occasion
 */
export async function confirmNewPlan(proposal, present, { name, order, summary = "", details = [], warnings = [] }) {
  const { bad, good } = newsSections(present, proposal, unkeptOrders(proposal));
  const remaining = setbacks(proposal).join(" ");
  if (remaining) bad.unshift(make("p", { className: "problem" }, make("span", {}, ...withWholeIds(remaining))));
  const parts = [
    ...(bad.length > 0 ? bad : [make("p", { className: "news good-news" }, "No promise breaks, and no order slips.")]),
    overview([present, proposal], order),
    ...details,
    good,
    make("p", { className: "quiet" }, remarks(present, proposal).join(" ")),
  ];
  // A plan that holds fewer promises for the same orders is not recommended.
  const isWorse = !summary && unkeptOrders(proposal).length > unkeptOrders(present).length;
  byId("take-plan").classList.toggle("primary", !isWorse);
  byId("keep-present").classList.toggle("primary", isWorse);
  byId("comparison-title").replaceChildren(...withWholeIds(name));
  byId("comparison").replaceChildren(...parts.filter((part) => part !== false));
  Object.assign(byId("comparison-summary"), { textContent: summary, hidden: !summary });
  showWarnings("export-warnings", warnings);
  showWarnings("comparison-warnings", proposal.evaluation.warnings);
  return (await askInDialog("comparison-dialog")) === "take";
}
