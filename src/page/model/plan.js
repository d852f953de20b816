// A step of the day with its evaluation, indexed for the views.

import { Times, rounded } from "../common/times.js";
import { byName } from "../common/words.js";
import { entryOf, hasBuffer, isGiven, machinesFor, machinesOf, metaFields, mindsPromises } from "./request.js";
import { differenceText, scoreText } from "./wording.js";

/**
 * @param {Span[]} spans
 * @returns {Span[]} The same time, in order and without overlaps.
 */
function merged(spans) {
  /** @type {Span[]} */
  const result = [];
  for (const { from, to } of spans.toSorted((a, b) => a.from - b.from)) {
    const last = result.at(-1);
    if (last && from <= last.to) last.to = Math.max(last.to, to);
    else result.push({ from, to });
  }
  return result;
}

/**
 * The times of the schedules and the orders, each with the timestamp that the service gave for it.
 * @param {Evaluation} evaluation
 * @returns {[number | null, string | undefined][]}
 */
function stampsOf({ best_case, worst_case, jobs }) {
  /** @type {ReturnType<typeof stampsOf>} */
  const stamps = [];
  for (const row of [...best_case.schedule, ...worst_case.schedule])
    stamps.push([row.start, row.start_at], [row.end, row.end_at]);
  for (const order of jobs) stamps.push([order.due, order.due_at], [order.worst_end, order.worst_end_at]);
  return stamps;
}

export class Plan {
  /** @type {Decision[] | undefined} Asked for only when the day is shown. */
  advice;
  /** @type {Explanation | undefined} Asked for only when an order or the load is shown. */
  explanation;
  /** @type {Map<string, Span[]>} */
  #closed = new Map();

  /**
   * @param {Step} step If it has no commitment yet, `evaluation` becomes its commitment.
   * @param {Evaluation} evaluation
   * @param {Simulation} [simulation] For a request with `delays`.
   */
  constructor(step, evaluation, simulation) {
    const { request } = step;
    const { best_case: best, worst_case: worst, objective } = evaluation;
    this.request = request;
    this.evaluation = evaluation;
    this.simulation = simulation;
    /** How each order fares on the simulated days. */
    this.chances = new Map(simulation?.jobs.map((job) => [job.id, job.first_ready]));
    this.hasBuffer = hasBuffer(request);
    this.mindsPromises = mindsPromises(request);
    this.times = new Times(request.clock, stampsOf(evaluation));
    this.now = this.times.fromInstant(request.state?.now ?? 0);
    this.machines = machinesOf(request);
    this.operators = Object.keys(request.operators ?? {}).sort(byName);
    /** The operations that have not started, each with its earliest and latest times. */
    this.windows = new Map(evaluation.operations.map((window) => [window.id, window]));
    /** Every operation as the best case schedules it. */
    this.rows = new Map(best.schedule.map((row) => [row.operation, row]));
    this.orders = new Map(evaluation.jobs.map((order) => [order.id, order]));
    this.jobs = new Map(request.jobs.map((job) => [String(job.id), job]));
    this.operations = new Map(request.jobs.flatMap((job) => job.operations.map((one) => [String(one.id), one])));
    /** Each machine's groups, in the order of the best case. */
    this.groupsOn = new Map(Object.entries(best.permutations));
    const lists = [...this.groupsOn.values()];
    /** Each operation's group on its machine, from 1. */
    this.groupNumbers = new Map(
      lists.flatMap((groups) => groups.flatMap((ids, index) => ids.map((id) => [id, index + 1]))),
    );
    this.sequence = Object.fromEntries([...this.groupsOn].map(([machine, groups]) => [machine, groups.flat()]));

    // The search that made the plan had more time than this evaluation, and may have proved a tighter guarantee. That
    // one holds until something is reported.
    const proved = request.state ? Infinity : (step.commitment?.guarantee ?? Infinity);
    this.guarantee = Math.min(worst.upper_bound, proved);
    const orders = evaluation.jobs.map(({ id, worst_end, late }) => ({ id, worst_end, late }));
    const fresh = { objective, guarantee: this.guarantee, orders };
    const earlier = step.commitment ?? fresh;
    /** @type {Commitment} Under another objective the old guarantee means nothing, but the promised dates do. */
    this.commitment = earlier.objective === objective ? earlier : { ...fresh, orders: earlier.orders };

    const earlierEnds = new Map(step.expectedEnds);
    /** When each running operation ends. For one that is overdue the service says "now", so the earlier end is kept. */
    this.expectedEnds = new Map(
      evaluation.running?.map(({ id, end }) => [id, end > this.now ? end : (earlierEnds.get(id) ?? end)]),
    );
    /** @type {Step} */
    this.step = { ...step, commitment: this.commitment, sequence: this.sequence, expectedEnds: [...this.expectedEnds] };
  }

  /**
   * When an order will likely end. With a buffer, that is on the middle one of the simulated days.
   * @param {Order} order
   */
  expectedEnd(order) {
    const middle = this.hasBuffer ? this.chances.get(order.id)?.p50_end : undefined;
    return Math.min(middle ?? order.best_end, order.promise);
  }

  /** @param {string} operation */
  hasEnded(operation) {
    return !this.windows.has(operation) && !this.expectedEnds.has(operation);
  }

  /** @param {string} order */
  isDone(order) {
    return this.route(order).every((operation) => this.hasEnded(operation));
  }

  /**
   * The ids of an order's operations.
   * @param {string} order
   */
  route(order) {
    return this.jobs.get(order)?.operations.map(({ id }) => String(id)) ?? [];
  }

  /**
   * An operation as the shop knows it: by its order and the file's own step, such as "WO-7/20", or else by its id.
   * An order with a slash of its own gets "SO-7/2 step 20".
   * @param {string} id
   */
  label(id) {
    const job = this.rows.get(id)?.job;
    const { step } = metaFields(this.operations.get(id)?.meta);
    if (typeof step !== "string" || !id.startsWith(`${job}.`)) return id;
    return job?.includes("/") ? `${job} step ${step}` : `${job}/${step}`;
  }

  /**
   * Whether it is a subcontractor or the like, where no order waits for another.
   * @param {string} machine
   */
  isUnlimited(machine) {
    return entryOf(this.request.machines, machine)?.capacity === "unlimited";
  }

  /**
   * When a machine is closed, within the span of the two schedules.
   * @param {string} machine
   */
  closedOn(machine) {
    let spans = this.#closed.get(machine);
    if (!spans) {
      const entries = this.evaluation.closed?.filter((entry) => entry.machines.includes(machine)) ?? [];
      spans = merged(entries.flatMap((entry) => entry.periods));
      this.#closed.set(machine, spans);
    }
    return spans;
  }

  /**
   * How much of a span a machine is open. Beyond the two schedules, it counts as open.
   * @param {string} machine
   * @param {Span} span
   */
  openTime(machine, { from, to }) {
    let open = to - from;
    for (const pause of this.closedOn(machine)) {
      if (pause.from >= to) break;
      if (pause.to > from) open -= Math.min(pause.to, to) - Math.max(pause.from, from);
    }
    return open;
  }

  /**
   * The working time of an operation on the machine that it has been given.
   * @param {string} id
   */
  duration(id) {
    const operation = this.operations.get(id);
    const chosen = operation?.alternatives?.find(({ machine }) => String(machine) === this.rows.get(id)?.machine);
    return Number(chosen?.duration ?? operation?.duration);
  }

  /**
   * The `remaining` that was reported for an operation, or else its whole duration.
   * @param {string} id
   */
  workLeft(id) {
    const report = entryOf(this.request.state?.operations, id);
    const operation = this.operations.get(id);
    if (!isGiven(report?.remaining) || !operation) return this.duration(id);
    if (!this.windows.has(id)) return Number(report.remaining);
    // Work that was put aside takes time in proportion on another machine.
    const before = operation.alternatives?.find(({ machine }) => machine === report.machine)?.duration;
    return rounded(Number(report.remaining) * (this.duration(id) / Number(before ?? operation.duration) || 1));
  }

  /**
   * The machines that could also do an operation.
   * @param {string} id
   */
  otherMachines(id) {
    const operation = this.operations.get(id);
    return operation ? machinesFor(operation).filter((machine) => machine !== this.rows.get(id)?.machine) : [];
  }

  /** @param {number} value */
  scoreText(value) {
    return scoreText(this.evaluation.objective, value, this.times);
  }

  /** @param {number} difference */
  differenceText(difference) {
    return differenceText(this.evaluation.objective, difference, this.times);
  }

  /** Only the objectives that take a maximum have slacks. */
  get hasSlacks() {
    return ["makespan", "max_lateness", "max_tardiness"].includes(this.evaluation.objective);
  }

  /** @param {number | null} slack */
  slackText(slack) {
    return slack === null ? "any time" : this.times.length(slack);
  }
}
