// The orders that a fresh export has as new, changed, done and gone.

import { longTable, make } from "../../common/dom.js";
import { countText, numberText } from "../../common/words.js";
import { isSameOrder } from "../../model/carrying.js";
import { offeredDate } from "../../model/promises.js";
import { dateCell, orderCell, section } from "../planning/news.js";
import { aboutOrder, partText } from "../shared/parts.js";
import { riskBadge } from "../shared/risk-badge.js";

/** @import { Plan } from "../../model/plan.js" */

/** @type {(plan: Plan, id: string) => Order} */
const orderOf = (plan, id) => /** @type {Order} */ (plan.orders.get(id));

/**
 * Orders of the new plan, each with its former quantity and due date where those were different.
 * @param {Plan} present
 * @param {Plan} proposal
 * @param {string[]} ids
 */
function plannedTable(present, proposal, ids) {
  /** @type {(id: string, describe: (plan: Plan) => string) => HTMLElement | false} */
  const formerly = (id, describe) =>
    present.orders.has(id) && describe(present) !== describe(proposal) && make("small", {}, `was ${describe(present)}`);
  /** @type {(plan: Plan, id: string) => string} */
  const dueText = (plan, id) => {
    const { due } = orderOf(plan, id);
    return due === null ? "none" : plan.times.deadline(due);
  };
  return longTable(ids, {
    Order: (id) => [...orderCell(proposal, id), formerly(id, (plan) => partText(aboutOrder(plan, id)))],
    Due: (id) => [...dateCell(proposal, orderOf(proposal, id).due), formerly(id, (plan) => dueText(plan, id))],
    "The plan holds": (id) => dateCell(proposal, offeredDate(proposal, orderOf(proposal, id))),
    Status: (id) => [riskBadge(proposal, orderOf(proposal, id))],
  });
}

/**
 * Orders that only the present plan has.
 * @param {Plan} present
 * @param {string[]} ids
 */
function formerTable(present, ids) {
  return longTable(ids, {
    Order: (id) => orderCell(present, id),
    Promised: (id) => dateCell(present, orderOf(present, id).promised),
    "Was expected": (id) => dateCell(present, present.expectedEnd(orderOf(present, id))),
  });
}

/**
 * @param {Plan} present
 * @param {Plan} proposal
 * @param {Schemas["Changes"]} changes
 * @param {string[]} quotes Those that were kept, though the export lacks them.
 */
export function describeChanges(present, proposal, changes, quotes) {
  const changed = changes.changed.filter((id) => !isSameOrder(present, proposal, id));
  const unlisted = changes.gone.filter((id) => !quotes.includes(id));
  const done = new Set([...changes.done, ...unlisted.filter((id) => present.isDone(id))]);
  const gone = unlisted.filter((id) => !done.has(id));
  // Most exports just drop what is finished. A cancelled order is not to be lost among those.
  const isPast = (/** @type {string} */ id) => present.expectedEnd(orderOf(present, id)) <= proposal.now;

  const planned = (/** @type {string[]} */ ids) => plannedTable(present, proposal, ids);
  const former = (/** @type {string[]} */ ids) => formerTable(present, ids);
  /** @type {[title: string, ids: string[], table: typeof planned][]} */
  const possible = [
    ["New", changes.new, planned],
    ["Changed", changed, planned],
    ["Gone, with work left", gone.filter((id) => !isPast(id)), former],
    ["Promised here, and kept though the export lacks them", quotes, planned],
    ["No longer listed, and probably done", gone.filter(isPast), former],
    ["Done", [...done], former],
  ];
  const details = possible
    .filter(([, ids]) => ids.length > 0)
    .map(([title, ids, table]) => section("", `${title}: ${countText(ids.length, "order")}`, table(ids)));
  const counts = { new: changes.new.length, changed: changed.length, done: done.size, gone: gone.length };
  const listed = Object.entries(counts).map(([word, count]) => `${numberText(count)} ${word}`);
  return { summary: `Orders: ${listed.join(", ")}.`, details };
}
