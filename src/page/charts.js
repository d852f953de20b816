// The best and the worst case on one time axis, with one zoom and one chosen operation.

import { byId, make } from "./dom.js";
import { Gantt } from "./gantt.js";

/** @import { Plan } from "./plan.js" */
/** @import { View } from "./gantt.js" */

const LARGEST_ZOOM = 512;

/** @type {Record<string, [number, number] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

const scrollers = [byId("best-chart"), byId("worst-chart")];
/** @type {Gantt[]} */
let charts = [];
/** @type {View | undefined} */
let view;

/** @param {Plan} plan */
export function showCharts(plan) {
  const cases = [plan.evaluation.best_case, plan.evaluation.worst_case];
  const first = cases[0].schedule[0].start;
  const last = cases.flatMap((shown) => shown.schedule).reduce((end, row) => Math.max(end, row.end), first);
  const jobs = [...new Set(cases[0].schedule.map((row) => row.job))].sort();
  // The golden angle keeps the colours of successive jobs apart.
  const hues = new Map(jobs.map((job, index) => [job, (205 + 137.5 * index) % 360]));
  const kept = view?.plan.request.jobs === plan.request.jobs ? view : undefined;
  const fresh = (view = { plan, first, span: last - first || 1, hues, zoom: kept?.zoom ?? 1, chosen: kept?.chosen });
  charts = cases.map((shown, index) => new Gantt(scrollers[index], fresh, shown));
  byId("best-title").textContent = `Best case: ${plan.value(cases[0].value)}`;
  byId("worst-title").textContent = `Worst case: ${plan.value(cases[1].value)}`;
  describeChosen(fresh);
  redraw();
}

function redraw() {
  for (const chart of charts) {
    chart.resize();
    chart.draw();
  }
}

/** @param {View} view */
function describeChosen({ plan, chosen = "" }) {
  const [row, window] = [plan.rows.get(chosen), plan.windows.get(chosen)];
  if (!row) return byId("selection").replaceChildren("Choose an operation to see its window and its slack.");
  const starts = [...new Set(window && [window.earliest_start, window.worst_start])].map((time) => plan.instant(time));
  const times = window
    ? `group ${plan.groups.get(chosen)} · starts ${starts.join(" to ")}` +
      ` · ends by ${plan.instant(window.worst_end)} · slack ${plan.slack(window.slack)}`
    : `started ${plan.instant(row.start)} · ends ${plan.instant(row.end)}`;
  byId("selection").replaceChildren(make("strong", {}, chosen), ` of ${row.job} on ${row.machine} · ${times}`);
}

/**
 * @param {Gantt} source
 * @param {Row | undefined} row
 */
function choose(source, row) {
  source.view.chosen = row?.operation ?? source.view.chosen;
  describeChosen(source.view);
  for (const chart of charts) {
    chart.revealChosen(chart === source);
    chart.draw();
  }
}

/** @param {number} factor */
function zoom(factor) {
  if (!view) return;
  const { scrollLeft, clientWidth } = scrollers[0];
  const before = view.zoom;
  view.zoom = Math.min(Math.max(before * factor, 1), LARGEST_ZOOM);
  redraw();
  const middle = scrollLeft > 0 ? clientWidth / 2 : 0;
  for (const scroller of scrollers) scroller.scrollLeft = ((scrollLeft + middle) * view.zoom) / before - middle;
}

byId("zoom-in").onclick = () => zoom(2);
byId("zoom-out").onclick = () => zoom(0.5);
new ResizeObserver(() => requestAnimationFrame(redraw)).observe(byId("charts"));
scrollers.forEach((scroller, index) => {
  scroller.onscroll = () => {
    scrollers[1 - index].scrollLeft = scroller.scrollLeft;
    charts[index].draw();
  };
  scroller.onclick = (event) => choose(charts[index], charts[index].rowAt(event));
  scroller.onkeydown = (event) => {
    const arrow = ARROWS[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow) choose(charts[index], charts[index].step(...arrow));
    else if (["+", "=", "-"].includes(event.key)) zoom(event.key === "-" ? 0.5 : 2);
    else return;
    event.preventDefault();
  };
});
