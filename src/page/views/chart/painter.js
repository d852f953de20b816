// Paints the part of a scene that is in view, on the screen or for paper. Its cost does not grow with the zoom.

import { ticks } from "../../common/axis.js";
import { shortened } from "./labels.js";
import { workedParts } from "./scene.js";

/** @import { Scene } from "./scene.js" */

/**
 * @typedef {object} Viewport In CSS pixels.
 * @property {number} width
 * @property {number} height
 * @property {number} scrollLeft
 * @property {number} scrollTop
 * @property {number} scale Pixels for a unit of time.
 * @property {number} left The width of the machines' names.
 * @property {number} density Pixels of the canvas for a CSS pixel.
 */

export const RIGHT_MARGIN = 16;
export const AXIS_HEIGHT = 46;
export const LANE_HEIGHT = 34;
const BAR_HEIGHT = 20;
const LOWEST_LABEL = 13;
const TICK_GAP = 76;
const LABEL_GAP = 10;
const COLOURS = {
  paper: "#fff",
  ink: "#1c2630",
  quiet: "#56636e",
  grid: "#d9e0e6",
  closed: "#e8ebee",
  fold: "#56636e40",
  frame: "#34495c",
  changeover: "#4b5563",
  now: "#c2410c",
  late: "#b42318",
};

export class Painter {
  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Scene} scene
   * @param {Viewport} viewport
   * @param {string} [chosen] An operation to mark, with its order.
   */
  constructor(context, scene, viewport, chosen) {
    this.context = context;
    this.scene = scene;
    this.viewport = viewport;
    this.chosen = scene.rows.get(chosen ?? "");
    const { scrollLeft, width, left, scale } = viewport;
    const [from, to] = [scrollLeft, scrollLeft + width - left].map((pixels) => scene.axis.timeAt(pixels / scale));
    this.visible = { from, to };
  }

  /** @param {number} time */
  x(time) {
    const { left, scale, scrollLeft } = this.viewport;
    return left + this.scene.axis.placeOf(time) * scale - scrollLeft;
  }

  /** The ticks in view. With folds, a day's date stands where its work begins, and no tick is within a fold. */
  marks() {
    const { times } = this.scene.plan;
    const folds = this.scene.axis.folds.filter((fold) => this.isVisible(fold));
    const plain = ticks(times, this.visible, TICK_GAP / this.viewport.scale);
    if (folds.length === 0) return plain;
    const hasHours = plain.some(({ label }) => label !== "");
    const openings = folds.map(({ to }, index) => {
      const date = times.date(to);
      const room = index + 1 < folds.length ? this.x(folds[index + 1].to) - this.x(to) : Infinity;
      // A short day does without its month, or its date would crowd out the next day's.
      const isCrowded = room < this.context.measureText(date).width + LABEL_GAP;
      const label = hasHours ? times.timeOfDay(to) : "";
      return { time: to, label, date: isCrowded ? date.split(" ", 2).join(" ") : date };
    });
    const open = plain.filter(({ time }) => !folds.some(({ from, to }) => from <= time && time <= to));
    /** @type {typeof plain} */
    const marks = [];
    for (const mark of [...openings, ...open]) {
      const isClear = (/** @type {typeof mark} */ other) => {
        const [left, right] = mark.time < other.time ? [mark, other] : [other, mark];
        // Dates and times of day are written on different lines, unless there are no times of day.
        const text = left.date && (right.date || !hasHours) ? left.date : left.label;
        return this.x(right.time) - this.x(left.time) >= this.context.measureText(text).width + LABEL_GAP;
      };
      if (marks.every(isClear)) marks.push(mark);
    }
    return marks.sort((a, b) => a.time - b.time);
  }

  /** @param {Span} span */
  isVisible({ from, to }) {
    return to >= this.visible.from && from <= this.visible.to;
  }

  /**
   * @param {string} colour
   * @param {[number, number, number, number]} box
   */
  fill(colour, ...box) {
    this.context.fillStyle = colour;
    this.context.fillRect(...box);
  }

  /**
   * Fills a rectangle over a span of time, at least one pixel wide.
   * @param {string} colour
   * @param {Span} span
   * @param {number} top
   * @param {number} height
   */
  band(colour, { from, to }, top, height, gap = 0) {
    this.fill(colour, this.x(from), top, Math.max(this.x(to) - this.x(from) - gap, 1), height);
  }

  paint() {
    const { context, scene } = this;
    const { width, height, scrollTop, left, density } = this.viewport;
    const { plan } = scene;
    context.setTransform(density, 0, 0, density, 0, 0);
    Object.assign(context, { font: "12px system-ui, sans-serif", textBaseline: "middle", textAlign: "center" });
    this.fill(COLOURS.paper, 0, 0, width, height);
    const marks = this.marks();
    for (const { time } of marks) this.fill(COLOURS.grid, Math.round(this.x(time)), AXIS_HEIGHT, 1, height);

    const lanes = plan.machines
      .map((machine, lane) => ({ machine, lane, top: AXIS_HEIGHT + lane * LANE_HEIGHT - scrollTop }))
      .filter(({ top }) => top + LANE_HEIGHT > AXIS_HEIGHT && top < height);
    for (const { lane, top } of lanes) this.paintLane(lane, top);
    for (const fold of scene.axis.folds.filter((span) => this.isVisible(span)))
      this.band(COLOURS.fold, fold, AXIS_HEIGHT, height);
    if (plan.request.state) this.fill(COLOURS.now, this.x(plan.now) - 1, AXIS_HEIGHT, 2, height);

    this.fill(COLOURS.paper, 0, 0, left - 1, height);
    Object.assign(context, { fillStyle: COLOURS.ink, textAlign: "right" });
    for (const { machine, top } of lanes)
      context.fillText(shortened(context, machine, left - 10), left - 6, top + LANE_HEIGHT / 2);
    this.fill(COLOURS.paper, 0, 0, width, AXIS_HEIGHT);
    this.paintAxis(marks);
    this.paintDueDates();
  }

  /** @param {ReturnType<typeof ticks>} marks */
  paintAxis(marks) {
    const { context } = this;
    const { times } = this.scene.plan;
    Object.assign(context, { fillStyle: COLOURS.ink, textAlign: "right" });
    // A date is written at its midnight. That of the first day is out of view, so its date goes left of the axis.
    const firstDate = times.hasClock ? times.date(this.visible.from) : "";
    if (marks[0]?.date !== firstDate) context.fillText(firstDate, this.viewport.left - 6, marks[0]?.label ? 11 : 25);
    context.textAlign = "left";
    for (const { time, label, date } of marks) {
      const x = Math.round(this.x(time));
      this.fill(COLOURS.grid, x, date ? 4 : 18, 1, AXIS_HEIGHT);
      const fits = (/** @type {string} */ text) => x + 4 + context.measureText(text).width <= this.viewport.width;
      context.fillStyle = COLOURS.ink;
      if (fits(date)) context.fillText(date, x + 4, label ? 11 : 25);
      context.fillStyle = COLOURS.quiet;
      if (fits(label)) context.fillText(label, x + 4, 25);
    }
  }

  /** A triangle for each due date, and a dashed line for that of the chosen order. */
  paintDueDates() {
    const { context } = this;
    const { plan } = this.scene;
    // Due dates that may be missed are painted last, so that a safe one never covers them.
    for (const isSafe of [true, false]) {
      context.fillStyle = isSafe ? COLOURS.quiet : COLOURS.late;
      for (const { id, due, promise } of plan.evaluation.jobs) {
        if (due === null || promise <= due !== isSafe || !this.isVisible({ from: due, to: due })) continue;
        const x = this.x(due);
        context.beginPath();
        context.moveTo(x - 5, AXIS_HEIGHT - 10);
        context.lineTo(x + 5, AXIS_HEIGHT - 10);
        context.lineTo(x, AXIS_HEIGHT - 1);
        context.fill();
        if (id !== this.chosen?.job) continue;
        for (let y = AXIS_HEIGHT; y < this.viewport.height; y += 8) context.fillRect(x - 1, y, 2, 5);
      }
    }
  }

  /**
   * @param {number} lane
   * @param {number} top
   */
  paintLane(lane, top) {
    const { context, scene } = this;
    const machine = scene.plan.machines[lane];
    const closed = scene.plan.closedOn(machine).filter((span) => this.isVisible(span));
    for (const span of closed) this.band(COLOURS.closed, span, top, LANE_HEIGHT);
    for (const row of scene.lanes[lane]) {
      if (this.isVisible({ from: row.changeover_span?.from ?? row.start, to: row.end }))
        this.paintBar(row, closed, top);
    }
    Object.assign(context, { strokeStyle: COLOURS.frame, lineWidth: 1 });
    for (const frame of scene.frames[lane]) {
      const length = this.x(frame.to) - this.x(frame.from);
      if (length <= 6 || !this.isVisible(frame)) continue;
      context.beginPath();
      context.roundRect(this.x(frame.from), top + 3.5, length - 1, LANE_HEIGHT - 7, 4);
      context.stroke();
    }
    if (this.chosen?.machine === machine) this.paintChosen(this.chosen, top);
  }

  /** @param {Row} row */
  colourOf(row) {
    const { plan, hues } = this.scene;
    const hue = hues.get(row.job);
    if (row.job === this.chosen?.job) return `hsl(${hue} 70% 60%)`;
    if (!plan.windows.has(row.operation)) return `hsl(${hue} 6% 72%)`;
    return this.chosen ? `hsl(${hue} 38% 79%)` : `hsl(${hue} 58% 74%)`;
  }

  /**
   * @param {Row} row
   * @param {number} laneTop
   */
  barOf(row, laneTop) {
    const { strip = 0, strips = 1 } = this.scene.strips.get(row) ?? {};
    const height = Math.min(BAR_HEIGHT, (LANE_HEIGHT - 4) / strips);
    return { top: laneTop + (LANE_HEIGHT - strips * height) / 2 + strip * height, height };
  }

  /**
   * An operation that pauses is a bar for each stretch of work, joined by a thin line.
   * @param {Row} row
   * @param {Span[]} closed
   * @param {number} laneTop
   */
  paintBar(row, closed, laneTop) {
    const { context } = this;
    const { top, height } = this.barOf(row, laneTop);
    const middle = top + height / 2;
    if (row.changeover_span) {
      for (const part of workedParts(row.changeover_span, closed)) this.band(COLOURS.changeover, part, middle - 5, 10);
    }
    const span = { from: row.start, to: row.end };
    const parts = workedParts(span, closed);
    if (parts[0].from > span.from || parts[0].to < span.to) this.band(COLOURS.quiet, span, middle - 0.5, 1, 1);
    let widest = { from: 0, to: 0 };
    for (const part of parts) {
      this.band(this.colourOf(row), part, top, height, 1);
      const from = Math.max(this.x(part.from), this.viewport.left);
      const to = Math.min(this.x(part.to), this.viewport.width);
      if (to - from > widest.to - widest.from) widest = { from, to };
    }
    const room = widest.to - widest.from - 3;
    if (room < 10 || height < LOWEST_LABEL) return;
    const labels = this.scene.labels(row);
    const label = labels.find((text) => context.measureText(text).width <= room) ?? shortened(context, labels[1], room);
    context.fillStyle = COLOURS.ink;
    context.fillText(label, (widest.from + widest.to) / 2, middle + 1);
  }

  /**
   * Outlines the chosen operation, and draws a line under it from the earliest start to the latest end.
   * @param {Row} row
   * @param {number} top
   */
  paintChosen(row, top) {
    Object.assign(this.context, { strokeStyle: COLOURS.ink, lineWidth: 2 });
    const length = Math.max(this.x(row.end) - this.x(row.start) - 1, 1);
    const bar = this.barOf(row, top);
    this.context.strokeRect(this.x(row.start), bar.top, length, bar.height);
    const window = this.scene.plan.windows.get(row.operation);
    if (window) this.band(COLOURS.ink, { from: window.earliest_start, to: window.worst_end }, top + LANE_HEIGHT - 3, 3);
  }
}
