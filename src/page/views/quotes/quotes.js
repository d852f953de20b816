// "When can I have 50 of these?" The earliest date that breaks no promise, and what an earlier one would cost.

import { byId, fillSelect, make, onSubmit, withWholeIds } from "../../common/dom.js";
import { askForDay, fillTime, readTime } from "../../common/time-field.js";
import { byName } from "../../common/words.js";
import { freeName, overridingWeight } from "../../model/amendments.js";
import { withJobs } from "../../model/carrying.js";
import { harmedOrders } from "../../model/news.js";
import { presentTime } from "../../model/present.js";
import { countsInDays, earliestDate } from "../../model/promises.js";
import { isGiven, withJobFields } from "../../model/request.js";
import { withOrderRenamed } from "../../model/renaming.js";
import { markStep, takeStep } from "../../workspace/steps.js";
import { isBusy, runTask, stopTask } from "../../workspace/tasks.js";
import { workspace } from "../../workspace/workspace.js";
import { newsSections } from "../planning/news.js";
import { build, planOf, requestAtPresent } from "../planning/planning.js";
import { aboutOrder } from "../shared/parts.js";
import { orderColumns, routeOf } from "./inquiry.js";

/** @import { Plan } from "../../model/plan.js" */
/** @import { Inquiry, Route } from "./inquiry.js" */
/** @typedef {{plan: Plan, id: string, date: number}} Offer A plan that has the new order, and its date. */

/** The customer is on the telephone. A large shop needs longer even for a first plan. */
const SEARCH_MS = { least: 250, forEachOperation: 0.1 };
/** With all planned work frozen there is little to search for, so this share of the time will do. */
const SHARE_BEHIND_ALL = 0.25;
/** Going ahead of other promises takes a new plan. A first date is on the screen by then, so it may take longer. */
const SHARE_AHEAD = 6;

/** @param {string} id */
const field = (id) => byId(`quote-${id}`, HTMLInputElement);

/**
 * @param {Plan} present
 * @param {Route} route
 * @param {Partial<Job>} urgency The due date, the weight and any promise with which the new order is planned.
 * @param {AbortSignal} signal
 * @param {{share?: number, isBehindAll?: boolean}} [how] Its share of the usual time, and whether the order has to wait
 *   for all the work that is planned, and so is in nobody's way.
 * @returns {Promise<Offer>}
 */
async function offerFor(present, { job, source }, urgency, signal, { share = 1, isBehindAll = false } = {}) {
  const id = String(job.id);
  const shop = withJobs(requestAtPresent(present), [job], source);
  const fullTime = SEARCH_MS.least + SEARCH_MS.forEachOperation * present.rows.size;
  const timeLimit = Math.floor(share * fullTime);
  const lastEnd = present.evaluation.jobs.reduce((last, order) => Math.max(last, order.worst_end), present.now);
  const frozenUntil = isBehindAll ? lastEnd + 1 : undefined;
  // Whatever the plan's own objective is, this one rewards every minute by which the new order ends sooner.
  const urgent = { ...withJobFields(shop, id, urgency), objective: /** @type {const} */ ("total_tardiness") };
  const plan = await planOf(shop, await build(urgent, signal, { timeLimit, frozenUntil }), signal);
  return { plan, id, date: earliestDate(plan, /** @type {Order} */ (plan.orders.get(id))) };
}

/**
 * @param {Offer} offer
 * @param {Inquiry} inquiry
 * @param {number | undefined} wanted
 * @param {() => boolean} applies
 */
function accept({ plan, id, date }, { part, quantity }, wanted, applies) {
  const name = field("order").value.trim();
  field("order").setCustomValidity(name !== id && plan.jobs.has(name) ? "The plan has this order already." : "");
  if (!name || !byId("quote-names", HTMLFormElement).reportValidity()) return;
  const hasParts = !byId("quote-quantity-label").hidden;
  const meta = { quoted: true, ...(hasParts && { part, quantity }), customer: field("customer").value.trim() };
  const [due, promised] = [wanted ?? date, date].map((time) => plan.times.toInstant(time));
  const request = withOrderRenamed(withJobFields(plan.request, id, { due, promised, meta }), id, name);
  stopTask();
  byId("quote-dialog", HTMLDialogElement).close();
  takeStep(`Accept ${name}`, () => ({ request, sequence: undefined }), { applies });
}

/**
 * @param {boolean} isFirst
 * @param {boolean} isHarmless
 * @param {boolean} isInTime
 */
function offerTitle(isFirst, isHarmless, isInTime) {
  if (!isHarmless) return isFirst ? "The date behind all planned work" : "Sooner, if it goes ahead of other promises";
  if (isInTime) return "It can be had when it is wanted";
  return isFirst ? "A date that breaks no promise" : "An earlier date that breaks no promise";
}

/**
 * @param {Plan} present
 * @param {Offer} offer
 * @param {number | undefined} wanted
 * @param {() => void} onclick
 */
function offerCard(present, { plan, date }, wanted, onclick) {
  const harmed = harmedOrders(present, plan);
  const { bad } = newsSections(present, plan, harmed);
  const when = plan.times.deadline(date);
  const isFirst = byId("offers").querySelector(".offer") === null;
  const title = offerTitle(isFirst, harmed.length === 0, date === wanted);
  const button = make("button", { className: harmed.length === 0 ? "primary" : "", onclick }, `Promise ${when}`);
  const head = make("div", {}, make("h3", { className: "quiet" }, title), make("p", { className: "figure" }, when));
  const cost = bad.length > 0 ? bad : [make("p", {}, "No promise breaks, and no order slips.")];
  return make("section", { className: "card offer" }, make("div", { className: "bar" }, head, button), ...cost);
}

/** @param {Plan} present */
function readInquiry(present) {
  return {
    order: freeName("Quote-", [...present.jobs.keys()], 1),
    part: field("part").value.trim(),
    quantity: field("quantity").valueAsNumber || 1,
    family: byId("quote-family-label").hidden ? undefined : byId("quote-family", HTMLSelectElement).value,
  };
}

/** @param {AbortSignal} signal */
async function findDates(signal) {
  const { plan: present } = workspace;
  if (!present) return;
  const applies = markStep();
  const inquiry = readInquiry(present);
  const wanted = field("wanted").value ? readTime(field("wanted"), present.times) : undefined;
  const progress = make("p", { className: "quiet" }, "Looking for the earliest date…");
  byId("offers").replaceChildren(progress);
  let earliest = Infinity;
  /** Shows an offer if it is earlier than those before it. They stay, since the planner may be about to take one. */
  const show = (/** @type {Offer} */ offer) => {
    const granted = { ...offer, date: Math.max(offer.date, wanted ?? offer.date) };
    if (granted.date >= earliest) return;
    earliest = granted.date;
    progress.before(offerCard(present, granted, wanted, () => accept(granted, inquiry, wanted, applies)));
    byId("quote-names").hidden = false;
  };
  try {
    const route = await routeOf(present, inquiry, signal);
    const due = wanted ?? presentTime(present);
    const weight = overridingWeight(present.request, inquiry.order);
    const urgent = await offerFor(present, route, { due, weight }, signal);
    // The search goes by estimates of the buffers, and so can cut into one. A safe date then has to come first.
    if (harmedOrders(present, urgent.plan).length > 0)
      show(await offerFor(present, route, { due, weight }, signal, { share: SHARE_BEHIND_ALL, isBehindAll: true }));
    show(urgent);
    if (route.note) progress.before(make("p", { className: "quiet" }, ...withWholeIds(route.note)));
    if (earliest === wanted || !present.evaluation.jobs.some((order) => isGiven(order.promised))) return;

    progress.textContent = "Looking for what an earlier date would cost…";
    const overriding = { due, promised: due, weight: 10 * weight };
    const forced = await offerFor(present, route, overriding, signal, { share: SHARE_AHEAD });
    if (forced.date < earliest) show(forced);
    else progress.before(make("p", {}, "No earlier date was found, even at the cost of other promises."));
  } finally {
    progress.remove();
  }
}

/** An answer is taken away once the question changes, so that it cannot be accepted for another. */
function clearOffers() {
  stopTask();
  byId("offers").replaceChildren();
  byId("quote-problem").replaceChildren();
  byId("quote-names").hidden = true;
}

/** Proposes the family that the chosen part has had before. */
function chooseUsualFamily() {
  const { plan } = workspace;
  const like = plan?.request.jobs.find(({ id }) => aboutOrder(plan, String(id)).part === field("part").value);
  const family = like?.operations.find((operation) => isGiven(operation.family))?.family;
  if (isGiven(family)) byId("quote-family", HTMLSelectElement).value = String(family);
}

/** @param {Plan} plan */
function openForm(plan) {
  const ids = [...plan.jobs.keys()];
  const distinct = (/** @type {string[]} */ names) => [...new Set(names)].filter(Boolean).sort(byName);
  const parts = distinct(ids.map((id) => aboutOrder(plan, id).part));
  byId("quote-part-name").textContent = parts.length > 0 ? "Part" : "Another order like";
  byId("quote-parts").replaceChildren(...(parts.length > 0 ? parts : ids).map((value) => make("option", { value })));
  byId("quote-quantity-label").hidden = field("quantity").disabled = parts.length === 0;
  const familyColumn = orderColumns().find(({ role }) => role === "family");
  const families = distinct([...plan.operations.values()].map(({ family }) => String(family ?? "")));
  byId("quote-family-label").hidden = !familyColumn;
  byId("quote-family-name").textContent = familyColumn?.header ?? "";
  fillSelect(
    byId("quote-family", HTMLSelectElement),
    families.map((family) => [family, family]),
  );
  if (countsInDays(plan)) askForDay(field("wanted"), plan.times, presentTime(plan));
  else fillTime(field("wanted"), plan.times, undefined, presentTime(plan));
  field("order").value = readInquiry(plan).order;
  field("customer").value = "";
  clearOffers();
  byId("quote-dialog", HTMLDialogElement).showModal();
}

export function connectQuotes() {
  byId("ask-date").onclick = () => workspace.plan && !isBusy() && openForm(workspace.plan);
  byId("quote-form").oninput = clearOffers;
  field("part").oninput = chooseUsualFamily;
  byId("quote-form").onsubmit = onSubmit(() => runTask(findDates, { place: byId("quote-problem") }));
  byId("quote-names").onsubmit = onSubmit(() => {});
  byId("quote-dialog").oncancel = stopTask;
  byId("drop-quote").onclick = () => {
    stopTask();
    byId("quote-dialog", HTMLDialogElement).close();
  };
}
