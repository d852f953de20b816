// Reports of what happens in the shop. Each takes the present plan, and returns its request with the report added.
//
// Durations are working time, so no end is worked out here. A delay lengthens the operation and a breakdown closes its
// machine, and the service says when the work then ends. Nothing is taken as done or repaired until it is reported.

import { rounded } from "../common/times.js";
import { entryOf, isGiven, metaFields, stopsOf } from "./request.js";

/** @import { Plan } from "./plan.js" */

/**
 * @param {ShopRequest} request
 * @param {string} id
 * @param {WorkReport} fields
 * @returns {ShopRequest}
 */
function withStarted(request, id, fields) {
  return withReports(request, [[id, { start: request.state?.now ?? 0, ...reportOf(request, id), ...fields }]]);
}

/**
 * @param {ShopRequest} request
 * @param {string} id
 */
function reportOf(request, id) {
  return entryOf(request.state?.operations, id);
}

/**
 * Replaces the reports of some operations. `undefined` takes one back.
 * @param {ShopRequest} request
 * @param {[operation: string, report: WorkReport | undefined][]} changes
 * @returns {ShopRequest}
 */
function withReports(request, changes) {
  const state = request.state ?? { now: 0 };
  const reports = new Map(Object.entries(state.operations ?? {}));
  for (const [id, report] of changes) {
    if (report) reports.set(id, report);
    else reports.delete(id);
  }
  return { ...request, state: { ...state, operations: Object.fromEntries(reports) } };
}

/**
 * The fields that end an operation, whatever was expected of it before.
 * @param {number} end
 */
function endedAt(end) {
  return { end, done: undefined, remaining: undefined };
}

/**
 * Gives operations that have started another duration. The one that was read stays in `meta.as_read`.
 * @param {ShopRequest} request
 * @param {Map<string, number>} durations
 * @returns {ShopRequest}
 */
function withDurations(request, durations) {
  /** @type {(operation: Operation) => Operation} */
  const changed = (operation) => {
    const duration = durations.get(String(operation.id));
    if (duration === undefined) return operation;
    const meta = { as_read: { duration: operation.duration }, ...metaFields(operation.meta) };
    // It has started, so only its own machine's duration matters, and its range no longer holds.
    const alternatives = operation.alternatives?.map(({ machine }) => ({ machine }));
    return { ...operation, duration, alternatives, min_duration: undefined, max_duration: undefined, meta };
  };
  if (durations.size === 0) return request;
  return { ...request, jobs: request.jobs.map((job) => ({ ...job, operations: job.operations.map(changed) })) };
}

/**
 * The plan's request, in which no report counts from `now`, so that the clock can move. An export has such reports.
 * @param {Plan} plan
 */
function withReportsPinned({ request, now, rows }) {
  /** @type {Parameters<typeof withReports>[1]} */
  const changes = [];
  const durations = new Map();
  for (const [id, report] of Object.entries(request.state?.operations ?? {})) {
    if (isGiven(report.end)) continue;
    if (report.done) changes.push([id, { ...report, end: rows.get(id)?.end ?? now }]);
    else if (isGiven(report.start) && isGiven(report.remaining)) {
      changes.push([id, { ...report, start: now, remaining: undefined }]);
      durations.set(id, Number(report.remaining));
    }
  }
  return changes.length > 0 ? withDurations(withReports(request, changes), durations) : request;
}

/**
 * @param {ShopRequest} request
 * @param {string} machine
 * @param {Schemas["Availability"] | undefined} availability
 * @returns {ShopRequest}
 */
function withAvailability(request, machine, availability) {
  const state = request.state ?? { now: 0 };
  const entries = Object.entries(state.machines ?? {}).filter(([name]) => name !== machine);
  if (availability) entries.push([machine, availability]);
  return { ...request, state: { ...state, machines: Object.fromEntries(entries) } };
}

/**
 * A breakdown that has not been reported as repaired.
 * @param {ShopRequest} request
 * @param {string} machine
 */
function openBreakdown(request, machine) {
  return stopsOf(entryOf(request.machines, machine)).find((stop) => metaFields(stop.meta).breakdown === "open");
}

/**
 * Puts `stop` in the place of the machine's open breakdown.
 * @param {ShopRequest} request
 * @param {string} machine
 * @param {Stop | undefined} stop
 * @returns {ShopRequest}
 */
function withBreakdown(request, machine, stop) {
  const settings = entryOf(request.machines, machine);
  const others = settings?.closed?.filter((other) => other !== openBreakdown(request, machine)) ?? [];
  const closed = stop ? [...others, stop] : others;
  const machines = { ...request.machines, [machine]: { ...settings, closed } };
  return { ...request, machines, state: request.state ?? { now: 0 } };
}

/**
 * What keeps a machine from work, and until when it is expected to.
 * @param {Plan} plan
 * @param {string} machine
 * @returns {{kind: "breakdown" | "changeover", until: number} | undefined}
 */
export function holdUp({ request, times, now }, machine) {
  const breakdown = openBreakdown(request, machine);
  if (breakdown) return { kind: "breakdown", until: times.fromInstant(breakdown.to) };
  const { available_from, family } = entryOf(request.state?.machines, machine) ?? {};
  const until = times.fromInstant(available_from ?? now);
  return until > now ? { kind: (family ?? null) === null ? "breakdown" : "changeover", until } : undefined;
}

/**
 * The operations that a machine is running. Only one without a limit has several.
 * @param {Plan} plan
 * @param {string} machine
 */
export function runningOn(plan, machine) {
  return [...plan.expectedEnds.keys()]
    .flatMap((id) => plan.rows.get(id) ?? [])
    .filter((row) => row.machine === machine);
}

/**
 * Moves the clock on. A breakdown that was expected to be over, but has not been reported as repaired, lasts until now.
 * @param {Plan} plan
 * @param {number} now
 * @returns {ShopRequest}
 */
export function moveClock(plan, now) {
  let request = withReportsPinned(plan);
  request = { ...request, state: { ...request.state, now } };
  for (const machine of Object.keys(request.machines ?? {})) {
    const breakdown = openBreakdown(request, machine);
    if (breakdown && plan.times.fromInstant(breakdown.to) < now)
      request = withBreakdown(request, machine, { ...breakdown, to: now });
  }
  return request;
}

/**
 * The operations that one waits for: those before it in its order, and those of its `after`.
 * @param {Plan} plan
 * @param {string} id
 */
function predecessors(plan, id) {
  const route = plan.route(plan.rows.get(id)?.job ?? "");
  return [...route.slice(0, route.indexOf(id)), ...(plan.operations.get(id)?.after?.map(String) ?? [])];
}

/**
 * An operation starts. Those before it in its order must then be done, so any that still run are ended.
 * @param {Plan} plan
 * @param {number} now
 * @param {Row} row
 */
export function start(plan, now, { operation, machine, operator }) {
  let request = moveClock(plan, now);
  for (const id of predecessors(plan, operation)) {
    if (plan.expectedEnds.has(id)) request = withStarted(request, id, endedAt(now));
  }
  // Without an entry for the machine, the service takes it as set up for the operation that started last.
  return withStarted(withAvailability(request, machine, undefined), operation, {
    start: now,
    machine,
    operator,
    remaining: isGiven(reportOf(request, operation)?.remaining) ? plan.workLeft(operation) : undefined,
  });
}

/**
 * Everything until `now` went as the plan's schedule has it: the work, the changeovers and the repairs.
 * @param {Plan} plan
 * @param {number} now
 * @returns {ShopRequest}
 */
export function goAsPlanned(plan, now) {
  let request = withReportsPinned(plan);
  /** @type {Parameters<typeof withReports>[1]} */
  const changes = [];
  const durations = new Map();
  /** @type {Map<string, Schemas["Availability"] | undefined>} */
  const availabilities = new Map();
  for (const { operation: id, machine, operator, start, end, changeover_span } of plan.rows.values()) {
    const report = reportOf(request, id);
    if (plan.hasEnded(id)) continue;
    if (!plan.windows.has(id)) {
      if (end <= now) changes.push([id, { ...report, ...endedAt(end) }]);
    } else if (start < now) {
      changes.push([id, { start, machine, operator, ...(end <= now && { end }) }]);
      if (end > now && isGiven(report?.remaining)) durations.set(id, plan.workLeft(id));
      availabilities.set(machine, undefined);
    } else if (changeover_span && changeover_span.from < now) {
      availabilities.set(machine, { family: plan.operations.get(id)?.family, available_from: changeover_span.to });
    }
  }
  request = withDurations(withReports(request, changes), durations);
  for (const [machine, availability] of availabilities) request = withAvailability(request, machine, availability);
  for (const machine of plan.machines) {
    const breakdown = openBreakdown(request, machine);
    if (breakdown && plan.times.fromInstant(breakdown.to) <= now)
      request = withBreakdown(request, machine, { ...breakdown, meta: { breakdown: "repaired" } });
  }
  return { ...request, state: { ...request.state, now } };
}

/**
 * Takes back that an operation has started or ended, and so all that has started after it in its order.
 * @param {Plan} plan
 * @param {number} now
 * @param {Row} row
 * @param {number} [remaining] The work that is left, if some has been done.
 */
export function takeBack(plan, now, { operation, machine }, remaining) {
  const undone = new Set([operation]);
  // The rows are in the order of their starts, so each comes after its predecessors.
  for (const id of plan.rows.keys()) {
    if (!plan.windows.has(id) && predecessors(plan, id).some((earlier) => undone.has(earlier))) undone.add(id);
  }
  const report = remaining === undefined ? undefined : { remaining, machine };
  return withReports(
    moveClock(plan, now),
    [...undone].map((id) => [id, id === operation ? report : undefined]),
  );
}

/**
 * Groups with an operation as the first of `owner`, unless it is in one of theirs already.
 * @param {ShopRequest["groups"]} groups Those of the machines, or the operators' rosters.
 * @param {string} owner
 * @param {string} id
 */
function withFirst(groups, owner, id) {
  const own = entryOf(groups, owner) ?? [];
  return own.flat().map(String).includes(id) ? groups : { ...groups, [owner]: [[id], ...own] };
}

/**
 * Running work is stopped, so that a new plan can give the rest to another machine or operator. Until then it is the
 * next work of those who had it.
 * @param {Plan} plan
 * @param {number} now
 * @param {Row} row
 * @param {number} remaining
 * @returns {ShopRequest}
 */
export function putAside(plan, now, row, remaining) {
  const { operation, machine, operator } = row;
  const request = takeBack(plan, now, row, remaining);
  return {
    ...request,
    groups: withFirst(request.groups, machine, operation),
    rosters: operator ? withFirst(request.rosters, operator, operation) : request.rosters,
  };
}

/** @param {ShopRequest} request */
export function countStarted({ state }) {
  return Object.values(state?.operations ?? {}).filter(({ start, end, done }) => isGiven(start ?? end) || done).length;
}

/**
 * An operator's absence that was reported here, and is not over.
 * @param {Plan} plan
 * @param {number} now
 * @param {string} operator
 */
export function absence({ request, times }, now, operator) {
  const stops = stopsOf(entryOf(request.operators, operator));
  return stops.find((stop) => metaFields(stop.meta).away && times.fromInstant(stop.to) > now);
}

/**
 * An operator is away, or without a `period` is back.
 * @param {Plan} plan
 * @param {number} now
 * @param {string} operator
 * @param {Span} [period]
 * @returns {ShopRequest}
 */
export function setAbsence(plan, now, operator, period) {
  const request = moveClock(plan, now);
  const entry = entryOf(request.operators, operator);
  const earlier = absence(plan, now, operator);
  const closed = entry?.closed?.filter((stop) => stop !== earlier) ?? [];
  // The time already lost stays, since work that is running has paused for it.
  if (earlier && plan.times.fromInstant(earlier.from) < now) closed.push({ ...earlier, to: now });
  if (period) closed.push({ ...period, meta: { away: true } });
  return { ...request, operators: { ...request.operators, [operator]: { ...entry, closed } } };
}

/**
 * @param {Plan} plan
 * @param {number} now
 * @param {string} id
 */
export function finish(plan, now, id, end = now) {
  return withStarted(moveClock(plan, now), id, endedAt(end));
}

/**
 * @param {Plan} plan
 * @param {number} now
 * @param {Candidate} shown The operation to set the machine up for, as the planner saw it.
 */
export function beginChangeover(plan, now, shown) {
  const { operation, machine, changeover_span } = /** @type {Row} */ (plan.rows.get(shown.operation));
  const candidates = plan.advice?.find((decision) => decision.machine === machine)?.candidates;
  const candidate = candidates?.find((current) => current.operation === operation) ?? shown;
  // If this operation is next in the best schedule, that says when the changeover ends. Otherwise its earliest start
  // is used, which is never too early.
  const isNext = plan.groupsOn.get(machine)?.[0]?.[0] === operation;
  const available_from = isNext && changeover_span ? changeover_span.to : candidate.earliest_start;
  return withAvailability(moveClock(plan, now), machine, {
    family: plan.operations.get(operation)?.family,
    available_from,
  });
}

/**
 * The machine is repaired, or its changeover is done.
 * @param {Plan} plan
 * @param {number} now
 * @param {string} machine
 */
export function endHoldUp(plan, now, machine) {
  const request = moveClock(plan, now);
  const breakdown = openBreakdown(request, machine);
  if (!breakdown) {
    const family = entryOf(request.state?.machines, machine)?.family;
    return withAvailability(request, machine, family === undefined ? undefined : { family });
  }
  if (plan.times.fromInstant(breakdown.from) >= now) return withBreakdown(request, machine, undefined);
  return withBreakdown(request, machine, { from: breakdown.from, to: now, meta: { breakdown: "repaired" } });
}

/**
 * Moves the `end` that a file has given a running operation. The service puts such an end before any duration or
 * breakdown, so a delay would otherwise change nothing.
 * @param {Plan} plan
 * @param {ShopRequest} request
 * @param {Row | undefined} row
 * @param {number} length
 */
function withEndPostponed(plan, request, row, length) {
  const end = row && reportOf(request, row.operation)?.end;
  if (!row || !isGiven(end)) return request;
  return withStarted(request, row.operation, { end: rounded(plan.times.fromInstant(end) + length) });
}

/**
 * @param {Plan} plan
 * @param {number} now
 * @param {Row} row
 * @param {number} length
 * @returns {ShopRequest}
 */
export function delay(plan, now, row, length) {
  const durations = new Map([[row.operation, rounded(plan.workLeft(row.operation) + length)]]);
  return withEndPostponed(plan, withDurations(moveClock(plan, now), durations), row, length);
}

/**
 * A machine breaks down. Its running operation pauses, and goes on after the repair.
 * @param {Plan} plan
 * @param {number} now
 * @param {string} machine
 * @param {number} length
 */
export function breakDown(plan, now, machine, length) {
  const request = moveClock(plan, now);
  const earlier = openBreakdown(request, machine);
  const to = rounded(now + length);
  const down = withBreakdown(request, machine, { from: earlier?.from ?? now, to, meta: { breakdown: "open" } });
  return withEndPostponed(plan, down, runningOn(plan, machine)[0], to - plan.times.fromInstant(earlier?.to ?? now));
}

/**
 * Whether a machine has the same groups and the same reports in both plans. If so, a report that the planner made
 * looking at `seen` can be added to `present` without overwriting another.
 * @param {string} machine
 * @param {Plan} seen
 * @param {Plan} present
 */
export function isMachineUnchanged(machine, seen, present) {
  /** @param {Plan} plan */
  const facts = (plan) => {
    // Time alone lengthens an overdue breakdown, so both plans are compared at the same time.
    const { groups, machines, state } = moveClock(plan, Math.max(seen.now, present.now));
    const started = Object.entries(state?.operations ?? {}).filter(([id]) => plan.rows.get(id)?.machine === machine);
    const durations = started.map(([id]) => plan.workLeft(id));
    const entries = [entryOf(groups, machine), entryOf(machines, machine), entryOf(state?.machines, machine)];
    return JSON.stringify([started, durations, entries]);
  };
  return facts(seen) === facts(present);
}

/**
 * When something next ends, or could next start.
 * @param {Plan} plan
 */
export function nextEvent(plan) {
  const starts = (plan.advice ?? []).flatMap((decision) => decision.candidates.map((next) => next.earliest_start));
  const returns = plan.machines.map((machine) => holdUp(plan, machine)?.until ?? Infinity);
  const times = [...starts, ...returns, ...plan.expectedEnds.values()];
  return times.reduce((next, time) => (time > plan.now && time < next ? time : next), Infinity);
}
