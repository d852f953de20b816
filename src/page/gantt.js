// One Gantt chart. Only what is in view is drawn, so its cost does not grow with the zoom.

import { make } from "./dom.js";

/** @import { Plan } from "./plan.js" */

const [LEFT, RIGHT, AXIS, LANE, BAR] = [96, 28, 24, 34, 20];
const COLOURS = {
  ink: "#1c2630",
  quiet: "#56636e",
  grid: "#e6ebef",
  frame: "#34495c",
  group: "#eef2f5",
  now: "#c2410c",
};

/** Steps between ticks on a clock, in seconds. */
const CLOCK_STEPS = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400];

/** @typedef {{plan: Plan, first: number, span: number, zoom: number, hues: Map<string, number>, chosen?: string}} View */

export class Gantt {
  /** @type {Row[][]} Each machine's rows, in order. */
  lanes = [];
  /** @type {[Row, Row][][]} Each machine's groups of several, by their first and last rows. */
  frames = [];
  /** @type {Map<string, Row>} */
  rows = new Map();
  canvas = make("canvas", {});
  sheet = make("div", {}, this.canvas);

  /**
   * @param {HTMLElement} scroller
   * @param {View} view
   * @param {Case} shown
   */
  constructor(scroller, view, shown) {
    this.scroller = scroller;
    this.view = view;
    /** @type {Map<string, Row[]>} */
    const lanes = new Map(view.plan.machines.map((machine) => [machine, []]));
    for (const row of shown.schedule) {
      lanes.get(row.machine)?.push(row);
      this.rows.set(row.operation, row);
    }
    this.lanes = [...lanes.values()];
    const groups = new Map(Object.entries(shown.permutations));
    const ends = (/** @type {string[]} */ ids) =>
      /** @type {[Row, Row]} */ ([ids[0], ids[ids.length - 1]].map((id) => this.rows.get(id)));
    this.frames = view.plan.machines.map((machine) =>
      (groups.get(machine) ?? []).filter((ids) => ids.length > 1).map(ends),
    );
    scroller.replaceChildren(this.sheet);
  }

  get pixelsPerUnit() {
    return (Math.max(this.scroller.clientWidth - LEFT - RIGHT, 1) * this.view.zoom) / this.view.span;
  }

  /** Gives the sheet its full size, and the canvas that of the part in view. */
  resize() {
    this.sheet.style.height = `${AXIS + LANE * this.lanes.length + 4}px`;
    this.sheet.style.width = this.view.zoom > 1 ? `${LEFT + RIGHT + this.pixelsPerUnit * this.view.span}px` : "";
    const { clientWidth: width, clientHeight: height } = this.scroller;
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
  }

  /** @param {MouseEvent} event */
  rowAt({ offsetX, offsetY }) {
    const time = this.view.first + (offsetX + this.scroller.scrollLeft - LEFT) / this.pixelsPerUnit;
    const isInside = offsetX >= LEFT && offsetY >= AXIS;
    return isInside ? this.nearest(Math.floor((offsetY + this.scroller.scrollTop - AXIS) / LANE), time) : undefined;
  }

  /**
   * @param {number} lane
   * @param {number} time
   */
  nearest(lane, time) {
    const distance = (/** @type {Row} */ row) => Math.max(row.start - time, time - row.end);
    return this.lanes[lane]?.reduce((near, row) => (distance(row) < distance(near) ? row : near));
  }

  /**
   * The row that is so many places along and lanes down from the chosen one.
   * @param {number} along
   * @param {number} down
   */
  step(along, down) {
    const row = this.rows.get(this.view.chosen ?? "");
    if (!row) return this.lanes[0][0];
    const lane = this.view.plan.machines.indexOf(row.machine);
    return down
      ? this.nearest(lane + down, (row.start + row.end) / 2)
      : this.lanes[lane][this.lanes[lane].indexOf(row) + along];
  }

  /** @param {boolean} alsoSideways */
  revealChosen(alsoSideways) {
    const [row, { scroller }] = [this.rows.get(this.view.chosen ?? ""), this];
    if (!row) return;
    const [x, y] = [
      (row.start - this.view.first) * this.pixelsPerUnit,
      LANE * this.view.plan.machines.indexOf(row.machine),
    ];
    scroller.scrollTop = Math.min(y, Math.max(scroller.scrollTop, y + AXIS + LANE - scroller.clientHeight));
    const room = scroller.clientWidth - LEFT;
    if (alsoSideways && (x < scroller.scrollLeft || x > scroller.scrollLeft + room - 60))
      scroller.scrollLeft = x - room / 2;
  }

  draw() {
    const pen = this.canvas.getContext("2d");
    if (!pen) return;
    const { scrollLeft, scrollTop, clientWidth: width, clientHeight: height } = this.scroller;
    const [{ plan, first }, scale] = [this.view, this.pixelsPerUnit];
    const x = (/** @type {number} */ time) => LEFT + (time - first) * scale - scrollLeft;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle", textAlign: "center" });
    fill(pen, "#fff", 0, 0, width, height);
    const ticks = this.ticks(first + scrollLeft / scale, (width - LEFT) / scale);
    for (const time of ticks) fill(pen, COLOURS.grid, Math.round(x(time)), AXIS, 1, height);

    const lanes = [];
    for (
      let lane = Math.floor(scrollTop / LANE);
      lane < this.lanes.length && lane * LANE < scrollTop + height;
      lane++
    ) {
      lanes.push({ name: plan.machines[lane], y: AXIS + lane * LANE - scrollTop });
      this.drawLane(pen, lane, x, AXIS + lane * LANE - scrollTop, width);
    }
    if (plan.request.state) fill(pen, COLOURS.now, x(plan.now) - 1, AXIS, 2, height);

    fill(pen, "#fff", 0, 0, LEFT - 2, height);
    Object.assign(pen, { fillStyle: COLOURS.ink, textAlign: "right" });
    for (const { name, y } of lanes) pen.fillText(shortened(pen, name, LEFT - 14), LEFT - 10, y + LANE / 2);
    fill(pen, "#fff", 0, 0, width, AXIS);
    Object.assign(pen, { fillStyle: COLOURS.quiet, textAlign: "center" });
    for (const time of ticks) {
      const label = plan.instant(time);
      if (x(time) + pen.measureText(label).width / 2 <= width) pen.fillText(label, x(time), AXIS / 2);
    }
  }

  /**
   * Round times, far enough apart for their labels.
   * @param {number} from
   * @param {number} length
   */
  ticks(from, length) {
    const { unit, localOrigin } = this.view.plan;
    const least = (unit ? 100 : 80) / this.pixelsPerUnit;
    const power = 10 ** Math.floor(Math.log10(least));
    let [step, shift] = [power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10), 0];
    if (unit && Number.isFinite(localOrigin)) {
      const seconds = (least * unit.milliseconds) / 1000;
      step =
        (1000 * (CLOCK_STEPS.find((round) => round >= seconds) ?? 86_400 * Math.ceil(seconds / 86_400))) /
        unit.milliseconds;
      shift = (localOrigin % 86_400_000) / unit.milliseconds;
    }
    const first = Math.ceil((from + shift) / step);
    return Array.from({ length: Math.floor(length / step) + 1 }, (_, index) => (first + index) * step - shift);
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {number} lane
   * @param {(time: number) => number} x
   * @param {number} y
   * @param {number} width
   */
  drawLane(pen, lane, x, y, width) {
    const { plan, hues, chosen } = this.view;
    const isInView = (/** @type {Row} */ first, last = first) => x(last.end) >= LEFT - 2 && x(first.start) <= width;
    const frames = this.frames[lane].filter(
      ([first, last]) => isInView(first, last) && x(last.end) - x(first.start) > 6,
    );
    for (const [first, last] of frames)
      fill(pen, COLOURS.group, x(first.start), y + 3, x(last.end) - x(first.start), LANE - 6);
    const [top, job] = [y + (LANE - BAR) / 2, plan.rows.get(chosen ?? "")?.job];
    for (const row of this.lanes[lane].filter((row) => isInView(row))) {
      const [left, length] = [x(row.start), x(row.end) - x(row.start)];
      const shade = !plan.windows.has(row.operation) ? "8% 82%" : job === row.job ? "50% 62%" : "52% 79%";
      fill(pen, `hsl(${hues.get(row.job)} ${shade})`, left, top, Math.max(length - 1, 1), BAR);
      const [from, to] = [Math.max(left, LEFT), Math.min(left + length, width)];
      pen.fillStyle = COLOURS.ink;
      if (to - from > 20) pen.fillText(shortened(pen, row.operation, to - from - 4), (from + to) / 2, y + LANE / 2 + 1);
    }
    Object.assign(pen, { strokeStyle: COLOURS.frame, lineWidth: 1 });
    for (const [first, last] of frames) {
      pen.beginPath();
      pen.roundRect(x(first.start), y + 3.5, x(last.end) - x(first.start) - 1, LANE - 7, 4);
      pen.stroke();
    }
    const [row, window] = [this.rows.get(chosen ?? ""), plan.windows.get(chosen ?? "")];
    if (row?.machine !== plan.machines[lane]) return;
    Object.assign(pen, { strokeStyle: COLOURS.ink, lineWidth: 2 });
    pen.strokeRect(x(row.start), top, Math.max(x(row.end) - x(row.start) - 1, 1), BAR);
    if (!window) return;
    fill(pen, COLOURS.ink, x(window.earliest_start), y + LANE - 3, x(window.worst_end) - x(window.earliest_start), 3);
    const end = Math.min(x(window.worst_end + (window.slack ?? 0)), width);
    for (let dot = Math.max(x(window.worst_end), 0) + 3; dot < end; dot += 6)
      fill(pen, COLOURS.ink, dot, y + LANE - 3, 3, 3);
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} colour
 * @param {[number, number, number, number]} box
 */
function fill(pen, colour, ...box) {
  pen.fillStyle = colour;
  pen.fillRect(...box);
}

/**
 * As much of `text` as fits in `room`; nothing where that is too little to read.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {number} room
 */
function shortened(pen, text, room) {
  const share = room / pen.measureText(text).width;
  const kept = [...text].slice(0, Math.max(Math.floor(text.length * share) - 2, 0));
  return share >= 1 ? text : kept.length < 3 ? "" : `${kept.join("")}…`;
}
