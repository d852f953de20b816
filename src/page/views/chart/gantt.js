// One Gantt chart on the screen: its size, its scrolling, and which operation is where.

import { make } from "../../common/dom.js";
import { AXIS_HEIGHT, LANE_HEIGHT, Painter, RIGHT_MARGIN } from "./painter.js";

/** @import { Scene } from "./scene.js" */
/** @typedef {{zoom: number, chosen?: string}} Focus The zoom and the chosen operation, which both charts share. */

export class Gantt {
  canvas = make("canvas", {});
  /** As large as the whole chart, so that the browser scrolls it. */
  content = make("div", {}, this.canvas);

  /**
   * @param {HTMLElement} scroller
   * @param {Scene} scene
   * @param {Focus} focus
   */
  constructor(scroller, scene, focus) {
    this.scroller = scroller;
    this.scene = scene;
    this.focus = focus;
    scroller.replaceChildren(this.content);
  }

  /** The width of the column of machine names, in pixels. */
  get left() {
    return this.scene.namesWidth(this.scroller.clientWidth);
  }

  /** Pixels for a unit of time. */
  get scale() {
    return (Math.max(this.scroller.clientWidth - this.left - RIGHT_MARGIN, 1) * this.focus.zoom) / this.scene.span;
  }

  /** The canvas is only as large as the part in view, since a whole zoomed chart can be too large for one. */
  resize() {
    this.content.style.height = `${AXIS_HEIGHT + LANE_HEIGHT * this.scene.lanes.length + 4}px`;
    this.content.style.width =
      this.focus.zoom > 1 ? `${this.left + RIGHT_MARGIN + this.scale * this.scene.span}px` : "";
    const { clientWidth: width, clientHeight: height } = this.scroller;
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
  }

  draw() {
    const context = this.canvas.getContext("2d");
    const { scrollLeft, scrollTop, clientWidth: width, clientHeight: height } = this.scroller;
    if (!context || width === 0) return;
    const { left, scale } = this;
    const viewport = { width, height, scrollLeft, scrollTop, scale, left, density: devicePixelRatio };
    new Painter(context, this.scene, viewport, this.focus.chosen).paint();
  }

  /** @param {MouseEvent} event */
  rowAt({ offsetX, offsetY }) {
    const time = this.scene.axis.timeAt((offsetX + this.scroller.scrollLeft - this.left) / this.scale);
    const isInside = offsetX >= this.left && offsetY >= AXIS_HEIGHT;
    return isInside
      ? this.nearest(Math.floor((offsetY + this.scroller.scrollTop - AXIS_HEIGHT) / LANE_HEIGHT), time)
      : undefined;
  }

  /**
   * @param {number} lane
   * @param {number} time
   */
  nearest(lane, time) {
    const distance = (/** @type {Row} */ row) => Math.max(row.start - time, time - row.end);
    const rows = this.scene.lanes[lane] ?? [];
    return rows.length > 0 ? rows.reduce((near, row) => (distance(row) < distance(near) ? row : near)) : undefined;
  }

  /**
   * The operation that an arrow key leads to from the chosen one.
   * @param {number} along Places to the right on the same machine.
   * @param {number} down Machines downward.
   */
  step(along, down) {
    const { lanes, rows, plan } = this.scene;
    const row = rows.get(this.focus.chosen ?? "");
    if (!row) return lanes.find((lane) => lane.length > 0)?.[0];
    let lane = plan.machines.indexOf(row.machine) + down;
    if (!down) return lanes[lane][lanes[lane].indexOf(row) + along];
    while (lanes[lane]?.length === 0) lane += down;
    return this.nearest(lane, (row.start + row.end) / 2);
  }

  /**
   * Scrolls the chosen operation into view.
   * @param {boolean} alsoSideways
   */
  revealChosen(alsoSideways) {
    const { scroller, scene } = this;
    const row = scene.rows.get(this.focus.chosen ?? "");
    if (!row) return;
    const x = scene.axis.placeOf(row.start) * this.scale;
    const y = LANE_HEIGHT * scene.plan.machines.indexOf(row.machine);
    scroller.scrollTop = Math.min(
      y,
      Math.max(scroller.scrollTop, y + AXIS_HEIGHT + LANE_HEIGHT - scroller.clientHeight),
    );
    const room = scroller.clientWidth - this.left;
    if (alsoSideways && (x < scroller.scrollLeft || x > scroller.scrollLeft + room - 60))
      scroller.scrollLeft = x - room / 2;
  }
}
