// What a chart shows: one case of a plan, sorted into lanes.

import { FoldedAxis, sharedClosures } from "./folds.js";
import { withoutSharedLetters, withoutSharedWords } from "./labels.js";

/** @import { Plan } from "../../model/plan.js" */

/** In pixels, with room to spare for wide letters. */
const LETTER_WIDTH = 7.5;

export class Scene {
  /**
   * @param {Plan} plan
   * @param {Case} shown
   * @param {boolean} isFolded Whether the time in which the shop is closed takes almost no room.
   * @param {Case[]} beside The cases that share its axis.
   */
  constructor(plan, shown, isFolded, beside = []) {
    this.plan = plan;
    const all = [shown, ...beside].flatMap(({ schedule }) => schedule);
    const first = all.reduce((time, row) => Math.min(time, row.changeover_span?.from ?? row.start), Infinity);
    this.axis = new FoldedAxis(first, isFolded ? sharedClosures(plan) : [], plan.times.unit);
    /** The length of the axis, in units of time that is not folded. */
    this.span = this.axis.placeOf(all.reduce((time, row) => Math.max(time, row.end), first)) || 1;

    this.rows = new Map(shown.schedule.map((row) => [row.operation, row]));
    /** @type {Map<string, Row[]>} */
    const lanes = new Map(plan.machines.map((machine) => [machine, []]));
    for (const row of shown.schedule) lanes.get(row.machine)?.push(row);
    /** Each machine's rows, in order. */
    this.lanes = [...lanes.values()];

    /** For work that overlaps on a machine without a limit: which strip of its lane it has, and of how many. */
    this.strips = new Map([...lanes].flatMap(([machine, rows]) => (plan.isUnlimited(machine) ? stripsOf(rows) : [])));

    const groups = new Map(Object.entries(shown.permutations));
    /** @type {Span[][]} For each machine, the spans of its groups that have more than one operation. */
    this.frames = plan.machines.map((machine) =>
      (groups.get(machine) ?? [])
        .filter((ids) => ids.length > 1)
        .map((ids) => ({ from: this.rows.get(ids[0])?.start ?? 0, to: this.rows.get(ids[ids.length - 1])?.end ?? 0 })),
    );

    const jobs = [...plan.jobs.keys()];
    // The golden angle keeps the colours of successive jobs apart.
    this.hues = new Map(jobs.map((job, index) => [job, (205 + 137.5 * index) % 360]));
    this.shortOperation = withoutSharedWords([...this.rows.keys()].map((id) => plan.label(id)));
    this.shortJob = withoutSharedWords(jobs);
    this.shortestJob = withoutSharedLetters(jobs);
  }

  /**
   * The width of the column of machine names, in pixels. Long names get up to a fifth of the chart.
   * @param {number} chartWidth
   */
  namesWidth(chartWidth) {
    const longest = this.plan.machines.reduce((most, name) => Math.max(most, name.length), 0);
    const least = chartWidth < 600 ? 92 : 120;
    return Math.round(Math.max(least, Math.min(LETTER_WIDTH * longest, chartWidth / 5)));
  }

  /**
   * The labels that a bar can have, the fullest first.
   * @param {Row} row
   */
  labels({ operation, job }) {
    const label = this.plan.label(operation);
    const own = [label, this.shortOperation(label)];
    // If the operation's id holds its job's, as in J1.2, the job's id alone can stand for it.
    return operation.includes(job) ? [...own, this.shortJob(job), this.shortestJob(job)] : own;
  }
}

/**
 * Gives each row the first strip that is free when it starts.
 * @param {Row[]} rows In the order of their starts.
 * @returns {[Row, {strip: number, strips: number}][]}
 */
function stripsOf(rows) {
  /** @type {number[]} */
  const ends = [];
  const chosen = rows.map(({ start, end }) => {
    const free = ends.findIndex((last) => last <= start);
    const strip = free < 0 ? ends.length : free;
    ends[strip] = end;
    return strip;
  });
  return rows.map((row, index) => [row, { strip: chosen[index], strips: ends.length }]);
}

/**
 * The stretches of `span` in which the machine is open.
 * @param {Span} span
 * @param {Span[]} closed In order, and without overlaps.
 */
export function workedParts({ from, to }, closed) {
  const parts = [];
  let start = from;
  for (const pause of closed) {
    if (pause.from >= to) break;
    if (pause.to <= start) continue;
    if (pause.from > start) parts.push({ from: start, to: pause.from });
    start = pause.to;
  }
  if (start < to) parts.push({ from: start, to });
  // Work that was reported as done entirely in closed time is still drawn.
  return parts.length > 0 ? parts : [{ from, to }];
}
