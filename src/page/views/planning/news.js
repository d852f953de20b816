// The news of a new plan as lists of orders, the bad news first.

import { longTable, make, whole } from "../../common/dom.js";
import { countText, countWithVerb } from "../../common/words.js";
import { newsOf } from "../../model/news.js";
import { offeredDate, troubleText } from "../../model/promises.js";
import { isGiven } from "../../model/request.js";
import { aboutOrder, partText } from "../shared/parts.js";
import { riskBadge } from "../shared/risk-badge.js";

/** @import { Plan } from "../../model/plan.js" */
/** @import { Move } from "../../model/news.js" */

/**
 * @param {Plan} plan
 * @param {number | null | undefined} time
 */
export function dateCell({ times }, time) {
  return [isGiven(time) ? whole(times.deadline(time)) : "–"];
}

/**
 * An order with its part, and its customer if the file names one.
 * @param {Plan} plan
 * @param {string} id
 */
export function orderCell(plan, id) {
  const about = aboutOrder(plan, id);
  const name = make("strong", {}, make("span", { className: "id" }, id), about.customer && `, ${about.customer}`);
  return [name, make("small", {}, partText(about))];
}

/**
 * @param {string} className
 * @param {string} title
 * @param {HTMLElement} list
 */
export function section(className, title, list) {
  return make("section", { className: `news ${className}` }, make("h3", {}, title), list);
}

/**
 * @param {Plan} present
 * @param {Plan} proposal
 * @param {Order[]} unkeptOrders The promises to name as not held.
 * @returns {{bad: HTMLElement[], good: HTMLElement | false}}
 */
export function newsSections(present, proposal, unkeptOrders) {
  const { unkept, repromised, slips, gains } = newsOf(present, proposal, unkeptOrders);
  /** @type {(move: Move) => (Node | string)[]} */
  const order = ({ after }) => orderCell(proposal, after.id);
  /** @type {(plan: Plan, order: Order | undefined) => (Node | string)[]} */
  const standing = (plan, own) =>
    own ? [...dateCell(plan, offeredDate(plan, own)), make("div", {}, riskBadge(plan, own))] : ["New order"];
  /** @type {Record<string, (move: Move) => (Node | string)[]>} */
  const plans = {
    "Present plan holds": ({ before }) => standing(present, before),
    "New plan holds": ({ after }) => standing(proposal, after),
  };
  /** @param {Move[]} moves */
  const againstDue = (moves) =>
    longTable(moves, { Order: order, Due: ({ after }) => dateCell(proposal, after.due), ...plans });

  const bad = [];
  if (unkept.length > 0) {
    const list = longTable(unkept, {
      "Whom to call": order,
      Promised: ({ after }) => dateCell(proposal, after.promised),
      ...plans,
    });
    bad.push(section("bad-news", troubleText(proposal, unkeptOrders), list));
  }
  if (repromised.length > 0) {
    const list = longTable(repromised, {
      Order: order,
      "Promised so far": ({ before }) => dateCell(present, before?.promised),
      "In the export": ({ after }) => dateCell(proposal, after.promised),
    });
    bad.push(section("bad-news", `The export changes ${countText(repromised.length, "promised date")}`, list));
  }
  if (slips.length > 0)
    bad.push(section("doubtful-news", countWithVerb(slips.length, "order", "slips", "slip"), againstDue(slips)));
  const title = make("summary", {}, countWithVerb(gains.length, "order", "gains", "gain"));
  return { bad, good: gains.length > 0 && make("details", {}, title, againstDue(gains)) };
}
