// What a planner can try: overtime, another machine, or a priority. Each only changes the request.

import { entryOf, machinesFor, machinesOf, metaFields, withJobFields } from "./request.js";

/**
 * Opens one machine or all of them, with their operators. Each gets a copy of its calendar, which others may share.
 * @param {ShopRequest} request
 * @param {Extract<Amendment, {kind: "overtime"}>} overtime
 * @returns {ShopRequest}
 */
function withOvertime(request, { machine: only, from, to }) {
  const calendars = new Map(Object.entries(request.calendars ?? {}));
  /** @param {string} name */
  const extended = (name) => {
    const calendar = calendars.get(name);
    const copy = `${name} + ${from} to ${to}`;
    calendars.set(copy, { ...calendar, overtime: [...(calendar?.overtime ?? []), { from, to }] });
    return copy;
  };
  const machines = new Map(Object.entries(request.machines ?? {}));
  // A subcontractor keeps its own hours.
  const isLimited = (/** @type {string} */ machine) => machines.get(machine)?.capacity !== "unlimited";
  const opened = new Set((only === undefined ? machinesOf(request) : [only]).filter(isLimited));
  for (const machine of opened) {
    const entry = machines.get(machine);
    const calendar = String(entry?.calendar ?? "default");
    if (calendars.has(calendar)) machines.set(machine, { ...entry, calendar: extended(calendar) });
  }
  const needed = new Set();
  for (const operation of request.jobs.flatMap((job) => job.operations)) {
    for (const machine of machinesFor(operation).filter((name) => opened.has(name))) {
      for (const operator of operation.operators ?? machines.get(machine)?.operators ?? [])
        needed.add(String(operator));
    }
  }
  const operators = Object.entries(request.operators ?? {}).map(([name, entry]) => {
    const isOpened = needed.has(name) && entry.calendar;
    return [name, isOpened ? { ...entry, calendar: extended(String(entry.calendar)) } : entry];
  });
  return {
    ...request,
    calendars: Object.fromEntries(calendars),
    machines: Object.fromEntries(machines),
    ...(request.operators && { operators: Object.fromEntries(operators) }),
  };
}

/**
 * Adds a machine with the hours, the operators and the times of another.
 * @param {ShopRequest} request
 * @param {Extract<Amendment, {kind: "machine"}>} machine
 * @returns {ShopRequest}
 */
function withMachine(request, { like, name }) {
  /** @type {(operation: Operation) => Operation} */
  const widened = (operation) => {
    const machines = machinesFor(operation);
    if (!machines.includes(like) || machines.includes(name)) return operation;
    const alternatives = operation.alternatives ?? [];
    const { duration } = alternatives.find(({ machine }) => String(machine) === like) ?? {};
    return { ...operation, alternatives: [...alternatives, { machine: name, duration }] };
  };
  const model = entryOf(request.machines, like);
  const closed = model?.closed?.filter((stop) => typeof stop === "string" || !metaFields(stop.meta).breakdown);
  return {
    ...request,
    jobs: request.jobs.map((job) => ({ ...job, operations: job.operations.map(widened) })),
    machines: { [name]: { ...model, closed }, ...request.machines },
  };
}

/**
 * @param {ShopRequest} request
 * @param {Amendment} amendment
 */
export function amended(request, amendment) {
  if (amendment.kind === "overtime") return withOvertime(request, amendment);
  if (amendment.kind === "machine") return withMachine(request, amendment);
  return withJobFields(request, amendment.order, { weight: amendment.weight });
}

/**
 * A weight that puts an order ahead of all the others.
 * @param {ShopRequest} request
 * @param {string} order
 */
export function overridingWeight(request, order) {
  const others = request.jobs.filter((job) => String(job.id) !== order);
  return 20 * Math.ceil(others.reduce((most, job) => Math.max(most, Number(job.weight ?? 1)), 1));
}

/**
 * The first of `name 2`, `name 3` and so on that is not taken.
 * @param {string} name
 * @param {string[]} taken
 */
export function freeName(name, taken, first = 2) {
  let number = first;
  while (taken.includes(`${name}${number}`)) number++;
  return `${name}${number}`;
}
