// Printing. The screen shows long lists and charts only in part, so the pages are built whole just before they print.

import { byId, make } from "../../common/dom.js";
import { DAY } from "../../common/timestamps.js";
import { ordersByRisk } from "../../model/risks.js";
import { workspace } from "../../workspace/workspace.js";
import { AXIS_HEIGHT, LANE_HEIGHT, Painter, RIGHT_MARGIN } from "../chart/painter.js";
import { Scene } from "../chart/scene.js";
import { ordersTable } from "../orders/orders.js";
import { listings } from "./handout.js";
import { workList } from "./work-list.js";

/** @import { Plan } from "../../model/plan.js" */

/** A chart's sheet, which fits A4 and Letter on their side. */
const SHEET = { width: 1300, lanes: 20, density: 2 };
const DAYS_ON_A_SHEET = 2;
/** A plan that would need more sheets than this is drawn smaller. */
const MOST_SHEETS_ACROSS = 10;

/**
 * @param {Scene} scene
 * @param {number} firstLane
 * @param {number} across Which sheet from the left, of `sheetsAcross`.
 * @param {number} sheetsAcross
 */
function chartSheet(scene, firstLane, across, sheetsAcross) {
  const { plan } = scene;
  const { width, density } = SHEET;
  const left = scene.namesWidth(width);
  const height = AXIS_HEIGHT + LANE_HEIGHT * Math.min(SHEET.lanes, scene.lanes.length - firstLane);
  const room = width - left - RIGHT_MARGIN;
  const scale = (room * sheetsAcross) / scene.span;
  const canvas = make("canvas", { width: width * density, height: height * density });
  const viewport = {
    width,
    height,
    left,
    density,
    scale,
    scrollLeft: across * room,
    scrollTop: firstLane * LANE_HEIGHT,
  };
  const context = canvas.getContext("2d");
  if (context) new Painter(context, scene, viewport).paint();
  const [from, to] = [across, across + 1].map((edge) => plan.times.instant(scene.axis.timeAt((edge * room) / scale)));
  const title = make("h2", {}, `${workspace.day.name}: the plan, ${from} to ${to}`);
  const legend = make("p", { className: "quiet" }, byId("legend").textContent ?? "");
  return make("section", { className: "chart-sheet stack" }, title, canvas, legend);
}

/** @param {Plan} plan */
function chartSheets(plan) {
  const scene = new Scene(plan, plan.evaluation.best_case, byId("fold", HTMLInputElement).checked);
  const days = plan.times.hasClock ? (scene.span * plan.times.unit) / DAY : 1;
  const sheetsAcross = Math.min(Math.ceil(days / DAYS_ON_A_SHEET), MOST_SHEETS_ACROSS);
  const sheets = [];
  for (let lane = 0; lane < scene.lanes.length; lane += SHEET.lanes) {
    for (let across = 0; across < sheetsAcross; across++) sheets.push(chartSheet(scene, lane, across, sheetsAcross));
  }
  return sheets;
}

/** @type {Record<string, (plan: Plan) => HTMLElement[]>} */
const PRINTS = {
  lists: (plan) => listings(plan).all.map((listing) => workList(plan, listing)),
  list: (plan) => [workList(plan, listings(plan).chosen)],
  charts: chartSheets,
  orders: (plan) => [make("h2", {}, `Orders of ${workspace.day.name}`), ordersTable(plan, ordersByRisk(plan))],
};

export function connectPrinting() {
  /** @type {string | undefined} Which button was pressed. After the browser's own Print, the open view decides. */
  let asked;
  for (const kind of Object.keys(PRINTS)) {
    byId(`print-${kind}`).onclick = () => {
      asked = kind;
      print();
    };
  }
  window.onbeforeprint = () => {
    const pages = PRINTS[asked ?? workspace.view] ?? PRINTS.lists;
    byId("paper").replaceChildren(...(workspace.plan ? pages(workspace.plan) : []));
  };
  window.onafterprint = () => {
    asked = undefined;
    byId("paper").replaceChildren();
  };
}
