// The page's state, and what its controls do.

import { showCharts } from "./charts.js";
import { byId, download, make, submitted } from "./dom.js";
import { showFloor } from "./floor.js";
import { showWarnings } from "./messages.js";
import { showOperations } from "./operations.js";
import { OBJECTIVES, Plan, counted } from "./plan.js";
import { isBusy, search, within, work } from "./planner.js";
import { importFile, post } from "./service.js";
import { showSummary } from "./summary.js";

/** Machines wait on the answers to a report, so those are not given the planner's time limit. */
const FLOOR_TIME_LIMIT_MS = 1000;

/** The plans that Undo can go back to hold at most this many operations together. */
const MOST_REMEMBERED = 300_000;

const VIEWS = ["charts", "floor", "operations"];

/** @type {{name: string, request: ShopRequest} | undefined} */
let shop;
/** @type {Plan[]} The last is the one that is shown. */
let plans = [];
let view = VIEWS[0];

const [objective, tolerance, timeLimit] = ["objective", "tolerance", "time-limit"].map((id) =>
  byId(id, HTMLSelectElement),
);

function show() {
  const plan = plans.at(-1);
  byId("build-form").hidden = !shop;
  byId("welcome").hidden = Boolean(plan);
  byId("table-help").hidden = Boolean(shop);
  byId("next-step").textContent = shop
    ? "Now choose how much worse the guarantee may be, and build groups."
    : "Drop a file, or try an example.";
  byId("result").hidden = byId("downloads").hidden = !plan;
  byId("keep-base-label").hidden =
    !(shop?.request.schedule || shop?.request.sequence) || plan?.request.state !== undefined;
  byId("undo", HTMLButtonElement).disabled = plans.length < 2;
  for (const name of VIEWS) {
    byId(name).hidden = name !== view;
    Object.assign(byId(`${name}-tab`), { ariaSelected: String(name === view), tabIndex: name === view ? 0 : -1 });
  }
  if (!plan) return;
  showSummary(plan);
  showWarnings("warnings", plan.evaluation.warnings);
  if (view === "charts") showCharts(plan);
  if (view === "floor") showFloor(plan, report);
  if (view === "operations") showOperations(plan);
}

/**
 * @param {Plan} plan
 * @param {AbortSignal} signal
 */
async function advise(plan, signal) {
  if (view !== "floor" || plan.advice) return;
  const request = within({ ...plan.request, start_from: plan.sequence }, FLOOR_TIME_LIMIT_MS);
  const response = await post("advise", request, "application/json", signal);
  plan.advice = (await response.json()).decisions;
}

/**
 * @param {Plan} plan
 * @param {AbortSignal} signal
 */
async function adopt(plan, signal) {
  plans = [...plans, plan].slice(-Math.max(MOST_REMEMBERED / plan.rows.size, 10));
  await advise(plan, signal).finally(show);
}

function refresh() {
  const plan = plans.at(-1);
  show();
  if (plan && view === "floor" && !plan.advice && !isBusy())
    work(byId("floor-problem"), (signal) => advise(plan, signal).then(show));
}

/**
 * A request without what only one route takes.
 * @param {ShopRequest} request
 * @returns {ShopRequest}
 */
function common(request) {
  const own = {
    groups: undefined,
    machine: undefined,
    start_from: undefined,
    guarantee: undefined,
    max_group_size: undefined,
  };
  return { ...request, ...own, schedule: undefined, sequence: undefined };
}

/**
 * @param {string} name
 * @param {() => Promise<Blob>} content
 * @param {Record<string, string>} hints
 */
function open(name, content, hints = {}) {
  const task = async (/** @type {AbortSignal} */ signal) => {
    const { request, warnings } = await importFile(await content(), hints, signal);
    [shop, plans, view] = [{ name, request }, [], VIEWS[0]];
    const machines = request.jobs.flatMap((job) => job.operations.map((operation) => String(operation.machine)));
    const counts = [
      counted(request.jobs.length, "job"),
      counted(machines.length, "operation"),
      counted(new Set(machines).size, "machine"),
    ];
    byId("shop").replaceChildren(make("strong", {}, name), make("br", {}), counts.join(", "));
    objective.value = request.objective ?? "makespan";
    showWarnings("file-warnings", warnings);
    show();
    if (!request.groups) return byId("build").focus();
    const grouped = { ...common(request), groups: request.groups };
    await adopt(new Plan(grouped, await search("evaluate", grouped, Number(timeLimit.value), signal)), signal);
  };
  work(byId("file-problem"), task, (hint) => open(name, content, { ...hints, ...hint }));
}

/** @param {HTMLElement} place */
function build(place) {
  if (!shop || isBusy()) return;
  const { schedule, sequence, max_group_size } = shop.request;
  const request = { ...common(plans.at(-1)?.request ?? shop.request), objective: objective.value };
  const base =
    !byId("keep-base-label").hidden && byId("keep-base", HTMLInputElement).checked ? { schedule, sequence } : {};
  const guarantee = tolerance.value === "none" ? "none" : { tolerance_percent: Number(tolerance.value) };
  work(place, async (signal) => {
    /** @type {Built} */
    const built = await search(
      "build",
      { ...request, ...base, guarantee, max_group_size },
      Number(timeLimit.value),
      signal,
    );
    await adopt(
      new Plan({ ...request, groups: built.groups }, { ...built.evaluation, warnings: built.warnings }),
      signal,
    );
  });
}

/** @type {import("./floor.js").Report} */
function report(state, place) {
  const plan = plans.at(-1);
  if (!plan || isBusy()) return;
  const request = { ...plan.request, state };
  work(place, async (signal) => {
    const evaluation = await search("evaluate", { ...request, start_from: plan.sequence }, FLOOR_TIME_LIMIT_MS, signal);
    await adopt(new Plan(request, evaluation, plan.promised), signal);
  });
}

/**
 * @param {string} suffix
 * @param {string} [accept] What to ask /evaluate for, starting from the schedule that is shown.
 */
function save(suffix, accept) {
  const [plan, name] = [plans.at(-1), `${shop?.name.replace(/\.\w+$/, "")}-${suffix}`];
  if (!plan || isBusy()) return;
  if (!accept) return download(new Blob([JSON.stringify(plan.request)], { type: "application/json" }), name);
  const request = within({ ...plan.request, start_from: plan.sequence }, FLOOR_TIME_LIMIT_MS);
  work(byId("download-problem"), async (signal) =>
    download(await (await post("evaluate", request, accept, signal)).blob(), name),
  );
}

/** @param {File | undefined} file */
function openFile(file) {
  if (file) open(file.name, async () => file);
}

const picker = byId("file", HTMLInputElement);
picker.onchange = () => {
  openFile(picker.files?.[0]);
  // So that the same file can be chosen again once it is mended.
  picker.value = "";
};
document.ondragover =
  document.ondragleave =
  document.ondrop =
    (event) => {
      event.preventDefault();
      document.body.classList.toggle("dragging", event.type === "dragover");
      if (event.type === "drop") openFile(event.dataTransfer?.files[0]);
    };
for (const button of document.querySelectorAll("button")) {
  const name = button.dataset.example;
  if (name) button.onclick = () => open(name, async () => (await fetch(`page/examples/${name}`)).blob());
}
VIEWS.forEach((name, index) => {
  byId(`${name}-tab`).onclick = () => {
    view = name;
    refresh();
  };
  byId(`${name}-tab`).onkeydown = ({ key }) => {
    if (key !== "ArrowLeft" && key !== "ArrowRight") return;
    const next = byId(`${VIEWS.at((index + (key === "ArrowLeft" ? -1 : 1)) % VIEWS.length)}-tab`);
    next.click();
    next.focus();
  };
});
objective.append(...Object.entries(OBJECTIVES).map(([value, name]) => make("option", { value }, name)));
byId("build-form").onsubmit = submitted(() => build(byId("build-problem")));
byId("replan").onclick = () => build(byId("floor-problem"));
byId("undo").onclick = () => {
  if (!isBusy()) plans.pop();
  refresh();
};
byId("download-request").onclick = () => save("request.json");
byId("download-schedule").onclick = () => save("schedule.csv", "text/csv");
byId("download-chart").onclick = () => save("chart.svg", "image/svg+xml");
// The service stores nothing, so a day that is under way lives only in this page.
window.onbeforeunload = (event) => {
  if (plans.length > 1 && plans.at(-1)?.request.state) event.preventDefault();
};
show();
