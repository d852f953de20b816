// The day's steps: taking one, and undoing one.

import { Plan } from "../model/plan.js";
import { changeDay } from "./keeping.js";
import { notify, withdrawNotice } from "./notices.js";
import { evaluate } from "./queries.js";
import { randomId } from "./storage.js";
import { isBusy, runTask, whenIdle } from "./tasks.js";
import { refreshView, workspace } from "./workspace.js";

/** @import { Change } from "./keeping.js" */

const MOST_STEPS = 200;
const FEWEST_STEPS = 10;
/** Every step holds a whole request, so a large shop keeps only as many steps as have this many operations together. */
const MOST_OPERATIONS = 200_000;

/** @type {Set<string>} The names of the steps that are being taken or wait their turn. */
const pending = new Set();

/**
 * Notes which step the day is at.
 * @returns {() => boolean} Tells whether it is still at that step. The real clock may have moved on.
 */
export function markStep() {
  const position = () => {
    const { name, steps } = workspace.day;
    return JSON.stringify([name, steps.length, steps.at(-1)?.action?.id]);
  };
  const marked = position();
  return () => position() === marked;
}

/**
 * Tells the planner that an action was dropped, since the day is no longer the one that it was meant for.
 * @param {string} name
 */
export function notifyOfConflict(name) {
  notify(`“${name}” was not recorded, since the day had changed meanwhile. Check it, and try again if need be.`, name);
}

/**
 * The day with `plan` as its last step.
 * @param {Step[]} earlier The steps that Undo can then go back to.
 * @param {Plan} plan
 * @returns {Change}
 */
function endingIn(earlier, plan) {
  const { day } = workspace;
  const count = Math.min(Math.max(MOST_OPERATIONS / plan.rows.size, FEWEST_STEPS), MOST_STEPS);
  const steps = [...earlier, plan.step].slice(-count);
  return { day: { ...day, steps, settings: { ...day.settings, objective: plan.evaluation.objective } }, plan };
}

/**
 * Adds a step to the day, or leaves a notice that it no longer applies. The caller draws.
 * @param {string} name What the planner did, such as "Start O7".
 * @param {() => Promise<Plan | undefined>} makePlan Gives the new step's plan, or `undefined` if it no longer applies.
 * @param {AbortSignal} signal
 * @param {Partial<Day>} [fields] What else changes in the day.
 */
export async function addStep(name, makePlan, signal, fields) {
  const makeChange = async () => {
    const plan = await makePlan();
    if (!plan) return undefined;
    const { steps } = workspace.day;
    plan.step.action = { id: randomId(), number: (steps.at(-1)?.action?.number ?? 0) + 1, name };
    return { day: { ...endingIn(steps, plan).day, ...fields }, plan };
  };
  const isAdded = await changeDay(makeChange, signal);
  if (isAdded) withdrawNotice(name);
  else notifyOfConflict(name);
  return isAdded;
}

/**
 * Takes a step from the present plan, as soon as the page is free.
 * @param {string} name What the planner did, such as "Start O7".
 * @param {(plan: Plan) => Partial<Step>} change
 * @param {object} options
 * @param {(plan: Plan) => boolean} [options.applies] Whether the step still makes sense, if the day has moved on.
 * @param {HTMLElement} [options.place] Where a refusal is shown.
 */
export function takeStep(name, change, { applies = () => true, place } = {}) {
  // A double click is one step.
  if (pending.has(name)) return;
  pending.add(name);
  const shop = workspace.day.name;
  /** @param {AbortSignal} signal */
  const task = async (signal) => {
    const makePlan = async () => {
      const { day, plan } = workspace;
      if (!plan || day.name !== shop || !applies(plan)) return undefined;
      const step = { ...plan.step, ...change(plan) };
      // A step such as freezing leaves the request as it is, and so its answers too.
      return step.request === plan.request ? new Plan(step, plan.evaluation, plan.simulation) : evaluate(step, signal);
    };
    try {
      await addStep(name, makePlan, signal).catch((error) => {
        // A notice stays, whereas the error's message goes when the page is next drawn. After Stop there is no message.
        notify(`“${name}” was not recorded.`, name);
        throw error;
      });
      await refreshView(signal);
    } finally {
      pending.delete(name);
    }
  };
  const run = () => runTask(task, { place });
  if (isBusy()) whenIdle(run);
  else run();
}

export function undo() {
  const step = workspace.day.steps.at(-2);
  if (!step || isBusy()) return;
  // Otherwise this would undo a step of another tab, which the planner has not seen.
  const isUnchanged = markStep();
  runTask(async (signal) => {
    const makeChange = async () =>
      isUnchanged() ? endingIn(workspace.day.steps.slice(0, -2), await evaluate(step, signal)) : undefined;
    if (await changeDay(makeChange, signal)) withdrawNotice("Undo");
    else notifyOfConflict("Undo");
    await refreshView(signal);
  });
}
