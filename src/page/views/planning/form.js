// The form that makes a plan, and the control for how unsteady the shop is. Each is moved to the view that is open.

import { byId, make, onSubmit } from "../../common/dom.js";
import { Times } from "../../common/times.js";
import { mindsPromises, shopOf } from "../../model/request.js";
import { LEVELS, delaysOf, hasRanges, levelOf } from "../../model/unsteadiness.js";
import { OBJECTIVES, toleranceText } from "../../model/wording.js";
import { takeStep } from "../../workspace/steps.js";
import { storeSettings } from "../../workspace/storage.js";
import { workspace } from "../../workspace/workspace.js";
import { buildAndRegroup, buildPlan, propose, requestAtPresent } from "./planning.js";

const TOLERANCES = ["due", "0", "1", "2", "5", "10", "20", "50", "100", "500", "1000", "none"];

/** @type {["objective" | "tolerance" | "timeLimit", string][]} */
const SELECTS = [
  ["objective", "objective"],
  ["tolerance", "tolerance"],
  ["timeLimit", "time-limit"],
];

/** The request that was read from the file. There is none if the last file to be dropped was refused. */
function fileRequest() {
  return workspace.day.reading?.request;
}

function offersFileSchedule() {
  const { plan } = workspace;
  return Boolean(fileRequest()?.schedule ?? fileRequest()?.sequence) && !plan?.request.state && !plan?.mindsPromises;
}

/** @returns {ShopRequest | undefined} */
function requestToPlan() {
  const { plan, day } = workspace;
  const file = fileRequest();
  const level = day.settings.unsteadiness ?? levelOf(file?.delays, new Times(file?.clock));
  const request = plan
    ? requestAtPresent(plan)
    : file && { ...file, delays: delaysOf(level, new Times(file.clock), file.delays) };
  if (!request) return undefined;
  const shop = { ...shopOf(request), objective: day.settings.objective };
  if (offersFileSchedule() && byId("keep-base", HTMLInputElement).checked)
    return { ...shop, schedule: file?.schedule, sequence: file?.sequence };
  const goesOn = plan && (request.state || mindsPromises(request) || plan.step.frozenUntil !== undefined);
  return goesOn ? { ...shop, groups: request.groups, rosters: request.rosters } : shop;
}

/**
 * @param {HTMLElement} place
 * @param {typeof buildPlan} builder
 */
function makePlan(place, builder) {
  const request = requestToPlan();
  if (request) propose(async (signal) => ({ name: "New plan", plan: await builder(request, signal) }), { place });
}

/**
 * @param {HTMLElement} element
 * @param {string} slot
 */
function moveTo(element, slot) {
  if (element.parentElement !== byId(slot)) byId(slot).append(element);
}

function showUnsteadiness() {
  const { plan, day, view } = workspace;
  moveTo(byId("unsteadiness-label"), ["file", "expert"].includes(view) ? `${view}-control` : "orders-control");
  const file = fileRequest();
  const level = plan ? levelOf(plan.request.delays, plan.times) : (day.settings.unsteadiness ?? "none");
  byId("level-of-file").hidden = level !== "file" && !(file && (file.delays || hasRanges(file)));
  byId("unsteadiness", HTMLSelectElement).value = level;
}

export function showPlanForm() {
  const { day } = workspace;
  const isFirst = day.steps.length === 0;
  const slot = isFirst ? "first-plan" : "other-plan";
  if (byId("build-form").parentElement !== byId(slot)) byId("settings", HTMLDetailsElement).open = !isFirst;
  moveTo(byId("build-form"), slot);
  byId("build").textContent = isFirst ? "Plan" : "Plan with these settings";
  byId("first-plan").hidden = !fileRequest() || !isFirst;
  byId("keep-base-label").hidden = !offersFileSchedule();
  for (const [setting, id] of SELECTS) byId(id, HTMLSelectElement).value = day.settings[setting];
  showUnsteadiness();
}

/**
 * @param {keyof Settings} setting
 * @param {string} value
 */
function changeSetting(setting, value) {
  Object.assign(workspace.day.settings, { [setting]: value });
  storeSettings(workspace.day.settings);
}

export function connectPlanForm() {
  byId("objective").append(...Object.entries(OBJECTIVES).map(([value, name]) => make("option", { value }, name)));
  byId("tolerance").append(...TOLERANCES.map((value) => make("option", { value }, toleranceText(value))));
  for (const [setting, id] of SELECTS)
    byId(id).onchange = () => changeSetting(setting, byId(id, HTMLSelectElement).value);
  byId("build-form").onsubmit = onSubmit(() => makePlan(byId("build-problem"), buildAndRegroup));
  byId("replan").onclick = byId("save-promises").onclick = () => makePlan(byId("problem"), buildPlan);

  const select = byId("unsteadiness", HTMLSelectElement);
  byId("level-of-file").before(...Object.entries(LEVELS).map(([value, { name }]) => make("option", { value }, name)));
  select.onchange = () => {
    const level = select.value;
    if (!workspace.plan) return changeSetting("unsteadiness", level);
    takeStep(select.selectedOptions[0].text, ({ request, times }) => ({
      request: { ...request, delays: delaysOf(level, times, fileRequest()?.delays) },
    }));
  };
}
