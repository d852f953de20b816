// The work list of a machine or an operator, with a box round each group.

import { cell, make } from "../../common/dom.js";
import { entryOf } from "../../model/request.js";
import { neededBy } from "../../model/risks.js";
import { workspace } from "../../workspace/workspace.js";
import { aboutOperation } from "../shared/parts.js";

/** @import { Plan } from "../../model/plan.js" */
/** @typedef {{kind: "machine" | "operator", owner: string, until: number}} Listing Whose work, and until when. */

/**
 * The operations that a list has, by group, each group in its planned order.
 * @param {Plan} plan
 * @param {Listing} listing
 * @returns {Row[][]}
 */
export function boxesOf(plan, { kind, owner, until }) {
  const all = [...plan.rows.values()];
  const isListed = (/** @type {Row} */ row) => plan.windows.has(row.operation) && row.start < until;
  if (kind === "machine" && plan.isUnlimited(owner))
    return all.filter((row) => row.machine === owner && isListed(row)).map((row) => [row]);
  const groups = kind === "machine" ? plan.groupsOn.get(owner) : entryOf(plan.request.rosters, owner);
  const boxes = (groups ?? []).map((ids) => ids.flatMap((id) => plan.rows.get(String(id)) ?? []).filter(isListed));
  return boxes.filter((box) => box.length > 0).map((box) => box.sort((a, b) => a.start - b.start));
}

/**
 * @param {Plan} plan
 * @param {Listing} listing
 */
export function runningFor(plan, { kind, owner }) {
  return [...plan.expectedEnds.keys()].filter((id) => plan.rows.get(id)?.[kind] === owner);
}

/**
 * @param {Plan} plan
 * @param {Listing["kind"]} kind
 * @param {Row} row
 * @returns {Record<string, string>}
 */
function fields(plan, kind, { operation: id, job, machine, operator, start }) {
  const { times } = plan;
  const { part, quantity, notes } = aboutOperation(plan, id);
  const needed = neededBy(/** @type {Order} */ (plan.orders.get(job)));
  const hasChangeovers = Boolean(entryOf(plan.request.machines, machine)?.changeovers);
  return {
    Work: plan.label(id),
    Order: id.includes(job) ? "" : job,
    ...(kind === "machine" ? { Operator: operator ?? "" } : { Machine: machine }),
    Part: part,
    Quantity: quantity,
    Note: notes.slice(0, 2).join(", "),
    "Set up for": hasChangeovers ? String(plan.operations.get(id)?.family ?? "") : "",
    Takes: times.length(plan.workLeft(id)),
    Start: times.instant(start),
    "Order needed": needed === Infinity ? "" : times.deadline(needed),
  };
}

/**
 * @param {Plan} plan
 * @param {Listing} listing
 * @param {number} limit About how many operations to list.
 */
export function workList(plan, listing, limit = Infinity) {
  const { kind, owner, until } = listing;
  const { times } = plan;
  const boxes = [];
  let room = limit;
  for (const rows of boxesOf(plan, listing)) {
    if (room <= 0) break;
    boxes.push(rows.slice(0, room).map((row) => fields(plan, kind, row)));
    room -= rows.length;
  }
  const records = boxes.flat();
  const headers = Object.keys(records[0] ?? {}).filter((header) => records.some((record) => record[header] !== ""));
  const row = (/** @type {Record<string, string>} */ record) =>
    make("tr", {}, ...headers.map((header) => cell(header, record[header])));
  // The head is repeated on every printed page, so it says whose list this is.
  const titles = [`${kind === "machine" ? "On" : "For"} ${owner}`, ...headers.slice(1)];
  const head = make("tr", {}, ...titles.map((title) => make("th", { scope: "col" }, title)));
  const bodies = boxes.map((box) => make("tbody", {}, ...box.map(row)));
  const running = runningFor(plan, listing).map((id) => plan.label(id));
  const about = [
    workspace.day.name,
    (times.hasClock || plan.request.state) && `as of ${times.instant(plan.now)}`,
    until < Infinity && `until ${times.end(until)}`,
  ];
  const rule = "Box by box, from the top. Within a box, take what is there first.";
  return make(
    "section",
    { className: "work-list stack" },
    make(
      "div",
      { className: "bar" },
      make("h3", {}, owner),
      make("p", { className: "quiet" }, about.filter(Boolean).join(", ")),
    ),
    running.length > 0 && make("p", {}, `In hand: ${running.join(", ")}.`),
    make("p", {}, records.length > 0 ? rule : "No further work is planned."),
    records.length > 0 && make("table", { className: "stacks" }, make("thead", {}, head), ...bodies),
  );
}
