// What the shop's file says of an order beyond its times: part, quantity, and the other columns.

import { metaFields } from "../../model/request.js";
import { workspace } from "../../workspace/workspace.js";

/** @import { Plan } from "../../model/plan.js" */

/**
 * The headers of the columns that were read as the part and as the quantity.
 * @param {Column[]} columns
 * @returns {PartHeaders}
 */
export function partHeaders(columns) {
  const headers = (/** @type {string} */ role) =>
    columns.filter((column) => column.role === role).map((column) => column.header);
  return { part: headers("part"), quantity: headers("quantity") };
}

const CUSTOMER = /customer|client|kunde/i;

/**
 * What a field of a `meta` holds, by its header; nothing if it is not to be shown.
 * @param {string} header
 */
function kindOf(header) {
  const { part, quantity } = workspace.day.headers;
  if (part.includes(header) || /^part$/i.test(header)) return "part";
  if (quantity.includes(header) || /^quantity$/i.test(header)) return "quantity";
  // The page has its own word for how an order stands.
  const isStatus = workspace.day.reading?.columns.some(
    (column) => column.header === header && column.role === "status",
  );
  if (isStatus || ["step", "quoted"].includes(header)) return undefined;
  return CUSTOMER.test(header) ? "customer" : "note";
}

/**
 * Sorts the fields of some `meta` into the part, the quantity, the customer and other notes.
 * @param {unknown[]} metas If two have the same field, the later one counts.
 */
function describe(...metas) {
  const fields = Object.entries(Object.assign({}, ...metas.map(metaFields)));
  const found = { part: "", quantity: "", customer: "", notes: /** @type {string[]} */ ([]) };
  for (const [header, value] of fields) {
    const kind = kindOf(header);
    if (typeof value === "object" || !kind) continue;
    if (kind === "note") found.notes.push(String(value));
    // A file may have both the customer's name and their telephone number.
    else if (kind === "customer" && found.customer && found.customer !== value) found.customer += `, ${value}`;
    else found[kind] = String(value);
  }
  return found;
}

/**
 * @param {Plan} plan
 * @param {string} id
 */
export function aboutOrder(plan, id) {
  const job = plan.jobs.get(id);
  const { part, quantity, customer } = describe(job?.operations[0]?.meta, job?.meta);
  return { part, quantity, customer, notes: describe(job?.meta).notes };
}

/**
 * @param {Plan} plan
 * @param {string} id
 */
export function aboutOperation(plan, id) {
  const meta = plan.operations.get(id)?.meta;
  const { part, quantity } = describe(plan.jobs.get(plan.rows.get(id)?.job ?? "")?.meta, meta);
  // A file may name its operations by their step, which the label has already.
  return { part, quantity, notes: describe(meta).notes.filter((note) => note !== metaFields(meta).step) };
}

/**
 * Such as "16 × Pump flange".
 * @param {{part: string, quantity: string}} about
 */
export function partText({ part, quantity }) {
  if (!quantity) return part;
  return part ? `${quantity} × ${part}` : `Quantity ${quantity}`;
}
