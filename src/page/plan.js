// A request with its evaluation, and how its numbers are written for people.

/** @type {Record<string, string>} */
export const OBJECTIVES = {
  makespan: "End of the last job",
  max_lateness: "Largest lateness",
  max_tardiness: "Largest tardiness",
  total_completion: "Total completion time",
  total_flow_time: "Total flow time",
  total_tardiness: "Total tardiness",
  tardy_jobs: "Late jobs",
};

const UNITS = {
  second: { milliseconds: 1000, short: "s" },
  minute: { milliseconds: 60_000, short: "min" },
  hour: { milliseconds: 3_600_000, short: "h" },
  day: { milliseconds: 86_400_000, short: "d" },
};

const NUMBER = new Intl.NumberFormat("en", { maximumFractionDigits: 6 });
/** @type {Intl.DateTimeFormatOptions} */
const TIME_OF_DAY = { hour: "2-digit", minute: "2-digit", timeZone: "UTC" };
const TIME = new Intl.DateTimeFormat("en-GB", TIME_OF_DAY);
const DATE = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", ...TIME_OF_DAY });

/** @param {number} number */
export function figure(number) {
  return NUMBER.format(number + 0);
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {Interval} interval */
export function between({ lower_bound, upper_bound }) {
  return lower_bound === upper_bound ? figure(upper_bound) : `${figure(lower_bound)} to ${figure(upper_bound)}`;
}

export class Plan {
  /** @type {Decision[] | undefined} Asked for only when the day is shown. */
  advice;

  /**
   * @param {ShopRequest} request
   * @param {Evaluation} evaluation
   * @param {number} [promised] The guarantee when the groups were made.
   */
  constructor(request, evaluation, promised) {
    this.request = request;
    this.evaluation = evaluation;
    this.promised = promised ?? evaluation.worst_case.upper_bound;
    this.windows = new Map(evaluation.operations.map((window) => [window.id, window]));
    this.rows = new Map(evaluation.best_case.schedule.map((row) => [row.operation, row]));
    const machines = new Set(evaluation.best_case.schedule.map((row) => row.machine));
    this.machines = [...machines].sort(new Intl.Collator("en", { numeric: true }).compare);
    const lists = Object.values(evaluation.best_case.permutations);
    /** Each operation's group on its machine, from 1. */
    this.groups = new Map(lists.flatMap((groups) => groups.flatMap((ids, index) => ids.map((id) => [id, index + 1]))));
    this.unit = request.clock && UNITS[request.clock.unit];
    this.origin = Date.parse(request.clock?.origin ?? "");
    const [, sign, hours, minutes] = /([+-])(\d\d):?(\d\d)$/.exec(request.clock?.origin ?? "") ?? ["", "+", "0", "0"];
    /** The origin as the shop's clock shows it. */
    this.localOrigin = this.origin + Number(`${sign}1`) * (60 * Number(hours) + Number(minutes)) * 60_000;
    this.now = this.number(request.state?.now ?? 0);
  }

  /** The best schedule as each machine's order. */
  get sequence() {
    const lists = Object.entries(this.evaluation.best_case.permutations);
    return Object.fromEntries(lists.map(([machine, groups]) => [machine, groups.flat()]));
  }

  /** @param {Instant} instant */
  number(instant) {
    const isTimestamp = typeof instant === "string" && instant.includes(":");
    return isTimestamp && this.unit ? (Date.parse(instant) - this.origin) / this.unit.milliseconds : Number(instant);
  }

  /**
   * With a clock, the time of day, and the date unless it is the origin's.
   * @param {number} time
   */
  instant(time) {
    const date = new Date(Math.round((this.localOrigin + time * (this.unit?.milliseconds ?? NaN)) / 1000) * 1000);
    if (Number.isNaN(date.getTime())) return figure(time);
    const day = (/** @type {number} */ at) => Math.floor(at / UNITS.day.milliseconds);
    const seconds = date.getUTCSeconds() ? `:${String(date.getUTCSeconds()).padStart(2, "0")}` : "";
    return (day(date.getTime()) === day(this.localOrigin) ? TIME : DATE).format(date) + seconds;
  }

  /** @param {number} length */
  length(length) {
    return this.unit ? `${figure(length)} ${this.unit.short}` : figure(length);
  }

  /** @param {number} value */
  value(value) {
    const { objective } = this.evaluation;
    if (objective === "makespan") return this.instant(value);
    return objective === "tardy_jobs" ? figure(value) : this.length(value);
  }

  /** @param {number | null} slack */
  slack(slack) {
    if (slack !== null) return this.length(slack);
    return /^ma/.test(this.evaluation.objective) ? "unlimited" : "–";
  }
}
