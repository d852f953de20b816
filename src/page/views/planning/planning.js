// Making a plan, and putting it in the place of the present one once the planner has compared them.

import { byId } from "../../common/dom.js";
import { Plan } from "../../model/plan.js";
import { isForTheseDays, presentTime } from "../../model/present.js";
import { moveClock } from "../../model/reports.js";
import { mindsPromises, shopOf } from "../../model/request.js";
import { evaluate, search, simulate } from "../../workspace/queries.js";
import { addStep, markStep } from "../../workspace/steps.js";
import { isBusy, runTask } from "../../workspace/tasks.js";
import { refreshView, workspace } from "../../workspace/workspace.js";
import { confirmNewPlan } from "./comparison.js";

/** @import { Occasion } from "./comparison.js" */

/**
 * With far due dates, one group could hold weeks of a machine's work. A group is frozen whole, so freezing a day would
 * then freeze those weeks. docs/page.md has the figures.
 */
const LARGEST_BOX = 6;

/**
 * @param {string} tolerance
 * @returns {ShopRequest["guarantee"]}
 */
function guaranteeOf(tolerance) {
  if (tolerance === "due") return "due_dates";
  return tolerance === "none" ? "none" : { tolerance_percent: Number(tolerance) };
}

/**
 * The plan's request at the present time, with the groups for a new plan to go on from.
 * @param {Plan} plan
 */
export function requestAtPresent(plan) {
  const now = presentTime(plan);
  return now > plan.now ? moveClock(plan, now) : plan.request;
}

/**
 * Has the service make groups. Where the request has some, it goes on from those, and leaves the frozen ones alone.
 * @param {ShopRequest} request
 * @param {AbortSignal} signal
 * @param {{tolerance?: string, timeLimit?: string | number, frozenUntil?: number}} [settings] In place of the day's own.
 * @returns {Promise<Built>}
 */
export function build(request, signal, settings) {
  const { day, plan } = workspace;
  const { tolerance, timeLimit } = { ...day.settings, ...settings };
  const frozenUntil = settings?.frozenUntil ?? plan?.step.frozenUntil ?? -Infinity;
  const isFrozen = plan && request.groups && frozenUntil > presentTime(plan);
  const posted = {
    ...request,
    guarantee: guaranteeOf(tolerance),
    max_group_size: day.reading?.request?.max_group_size ?? (tolerance === "due" ? LARGEST_BOX : undefined),
    frozen_until: isFrozen ? frozenUntil : undefined,
  };
  return search("build", posted, Number(timeLimit), signal);
}

/**
 * The plan that has a shop and the groups that were built for it. A day that is under way keeps its alarms.
 * @param {ShopRequest} shop
 * @param {Built} built
 * @param {AbortSignal} signal
 */
export async function planOf(shop, { groups, rosters, evaluation, warnings }, signal) {
  const request = { ...shopOf(shop), groups, rosters };
  const present = workspace.plan?.step;
  const step = { ...present, request, sequence: undefined, commitment: shop.state ? present?.commitment : undefined };
  if (!mindsPromises(request))
    return new Plan(step, { ...evaluation, warnings }, await simulate(request, undefined, signal));
  // The dates have to be those that the next evaluation will give, to the minute.
  const plan = await evaluate(step, signal);
  plan.evaluation.warnings = warnings.filter(({ code }) => code !== "runs_cut");
  return plan;
}

/**
 * @param {ShopRequest} request
 * @param {AbortSignal} signal
 * @param {Parameters<typeof build>[2]} [settings]
 */
export async function buildPlan(request, signal, settings) {
  return planOf(request, await build(request, signal, settings), signal);
}

/**
 * Builds a plan whose groups follow the day's settings. The service gives a plan that it cannot beat back as it is,
 * whatever freedom is asked for, so that plan's schedule is then posted without its groups. Frozen work needs them.
 * @param {ShopRequest} request
 * @param {AbortSignal} signal
 */
export async function buildAndRegroup(request, signal) {
  const { plan } = workspace;
  const built = await build(request, signal);
  if (!plan || !built.previous?.kept || built.frozen?.length) return planOf(request, built, signal);
  return buildPlan({ ...shopOf(request), schedule: plan.evaluation.best_case.schedule }, signal);
}

/**
 * Takes a new plan as the day's next step.
 * @param {Plan} proposal
 * @param {string} name
 * @param {() => boolean} isCurrent Whether the day is still at the step that the proposal was built from.
 * @param {Partial<Day>} [fields] What else changes in the day.
 */
export function takePlan(proposal, name, isCurrent, fields) {
  return runTask(async (signal) => {
    if (!workspace.plan) proposal.step.followsClock = isForTheseDays(proposal);
    // The proposal lacks whatever another tab has reported since it was built.
    const isTaken = await addStep(name, async () => (isCurrent() ? proposal : undefined), signal, fields);
    const leavesFileView = isTaken && workspace.view === "file";
    if (leavesFileView) workspace.view = "orders";
    await refreshView(signal);
    if (leavesFileView) byId("orders-tab").focus();
  });
}

/**
 * Makes a new plan, shows what it changes, and takes it if the planner agrees.
 * @param {(signal: AbortSignal) => Promise<Occasion & {plan: Plan, fields?: Partial<Day>}>} makeProposal
 * @param {Parameters<typeof runTask>[1]} [options]
 */
export async function propose(makeProposal, options) {
  if (isBusy()) return;
  const isCurrent = markStep();
  /** @type {Awaited<ReturnType<typeof makeProposal>> | undefined} */
  let proposal;
  await runTask(async (signal) => void (proposal = await makeProposal(signal)), options);
  if (!proposal) return;
  if (workspace.plan && !(await confirmNewPlan(proposal.plan, workspace.plan, proposal))) return;
  await takePlan(proposal.plan, proposal.name, isCurrent, proposal.fields);
}
