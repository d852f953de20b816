// Carrying on with a fresh export. The service joins it to the plan's promises, groups and reports. This adds what only
// the page knows of: breakdowns, absences, accepted quotes, replaced promises and amendments.

import { amended } from "./amendments.js";
import { replacedDates } from "./promises.js";
import { entryOf, isGiven, machinesFor, metaFields, stopsOf } from "./request.js";

/** @import { Plan } from "./plan.js" */

/**
 * Whether a stop is a breakdown or an absence that was reported on the page.
 * @param {Schemas["Period"]} stop
 */
function isReported(stop) {
  return typeof stop !== "string" && ["breakdown", "away"].some((key) => metaFields(stop.meta)[key]);
}

/**
 * @template {{closed?: Schemas["Period"][] | null}} T
 * @param {Record<string, T>} entries Machines or operators.
 * @returns {Record<string, T>}
 */
function withoutReportedStops(entries) {
  const without = (/** @type {T} */ entry) => ({ ...entry, closed: entry.closed?.filter((stop) => !isReported(stop)) });
  return Object.fromEntries(Object.entries(entries).map(([name, entry]) => [name, without(entry)]));
}

/**
 * The plan, to be posted beside the export. Durations are as they were read, so that a delay is no change of an order.
 * Reported stops are left out, or the service would warn that they are lost: `carriedOn` puts them back.
 * @param {Plan} plan
 * @returns {ShopRequest}
 */
export function planInHand({ request, expectedEnds }) {
  const reports = new Map(Object.entries(request.state?.operations ?? {}));
  /** @type {(operation: Operation) => Operation} */
  const asRead = (operation) => {
    const id = String(operation.id);
    const { as_read: lengths } = metaFields(operation.meta);
    const end = expectedEnds.get(id);
    if (lengths && end !== undefined) reports.set(id, { ...reports.get(id), end, done: false });
    return { ...operation, ...metaFields(lengths) };
  };
  const jobs = request.jobs.map((job) => ({ ...job, operations: job.operations.map(asRead) }));
  return {
    ...request,
    jobs,
    machines: request.machines && withoutReportedStops(request.machines),
    operators: request.operators && withoutReportedStops(request.operators),
    state: request.state && { ...request.state, operations: Object.fromEntries(reports) },
  };
}

/**
 * The entries of `fresh`, each with the stops that were reported on the page.
 * @template {{closed?: Schemas["Period"][] | null}} T
 * @param {Record<string, T> | null | undefined} former
 * @param {Record<string, T> | null | undefined} fresh
 * @returns {Record<string, T>}
 */
function withReportedStops(former, fresh) {
  const entries = new Map(Object.entries(fresh ?? {}));
  for (const [name, entry] of Object.entries(former ?? {})) {
    const reported = stopsOf(entry).filter(isReported);
    const own = entries.get(name);
    const closed = [...(own?.closed?.filter((stop) => !isReported(stop)) ?? []), ...reported];
    if (reported.length > 0) entries.set(name, /** @type {T} */ ({ ...own, closed }));
  }
  return Object.fromEntries(entries);
}

/**
 * The accepted quotes that are still open, and that the export does not have.
 * @param {Plan} plan
 * @param {ShopRequest} fresh
 */
export function unlistedQuotes(plan, fresh) {
  const listed = new Set(fresh.jobs.map((job) => String(job.id)));
  const isUnlisted = (/** @type {Job} */ { id }) => !listed.has(String(id)) && !plan.isDone(String(id));
  return plan.request.jobs.filter((job) => metaFields(job.meta).quoted && isUnlisted(job));
}

/**
 * Adds jobs from another request, with the machines, calendars and operators that only that one has.
 * @param {ShopRequest} request
 * @param {Job[]} jobs
 * @param {ShopRequest} source
 * @returns {ShopRequest}
 */
export function withJobs(request, jobs, source) {
  if (jobs.length === 0) return request;
  return {
    ...request,
    jobs: [...request.jobs, ...jobs],
    machines: { ...source.machines, ...request.machines },
    ...(source.calendars && { calendars: { ...source.calendars, ...request.calendars } }),
    ...(source.operators && { operators: { ...source.operators, ...request.operators } }),
  };
}

/**
 * A job of the export, with the plan's promise if its own is one that the planner has replaced.
 * @param {Plan} plan
 * @param {Job} job
 * @returns {Job}
 */
function withLatestPromise({ jobs, times }, job) {
  const former = jobs.get(String(job.id));
  const replaced = former ? replacedDates(former) : [];
  if (!former || replaced.length === 0) return job;
  const { promised } = job;
  const isStale = isGiven(promised) && replaced.some((date) => times.fromInstant(date) === times.fromInstant(promised));
  return { ...job, promised: isStale ? former.promised : promised, meta: { ...metaFields(job.meta), replaced } };
}

/**
 * @param {Plan} plan
 * @param {ShopRequest} fresh What the service has made of the export and the plan.
 * @param {Job[]} quotes Jobs of the plan to keep as well.
 * @returns {ShopRequest}
 */
export function carriedOn(plan, fresh, quotes) {
  const former = plan.request;
  const amendments = plan.step.amendments ?? [];
  const jobs = fresh.jobs.map((job) => withLatestPromise(plan, job));
  const request = withJobs(amendments.reduce(amended, { ...fresh, jobs }), quotes, former);
  const reports = quotes.flatMap((job) =>
    job.operations.flatMap(({ id }) => {
      const report = entryOf(former.state?.operations, String(id));
      return report ? [[id, report]] : [];
    }),
  );
  return {
    ...request,
    machines: withReportedStops(former.machines, request.machines),
    ...(request.operators && { operators: withReportedStops(former.operators, request.operators) }),
    state: request.state && {
      ...request.state,
      operations: { ...request.state.operations, ...Object.fromEntries(reports) },
    },
  };
}

/**
 * Whether an order is the same in both plans, but for steps that are done. The service calls an order changed if the
 * export lacks what the planner has added to it, though that is then added again.
 * @param {Plan} present
 * @param {Plan} proposal
 * @param {string} id
 */
export function isSameOrder(present, proposal, id) {
  /** @param {Plan} plan */
  const facts = ({ jobs, times }, steps = proposal.route(id).length) => {
    const { release, due, promised, weight, operations } = /** @type {Job} */ (jobs.get(id));
    const dates = [release, due, promised].map((instant) => (isGiven(instant) ? times.fromInstant(instant) : null));
    const route = operations.slice(-steps).map((own) => {
      const operation = { ...own, ...metaFields(metaFields(own.meta).as_read) };
      return [machinesFor(operation), operation.duration, operation.release, operation.lag, operation.family];
    });
    return JSON.stringify([dates, weight, route]);
  };
  return facts(present) === facts(proposal);
}
