// The table of each operation's window and slack.

import { byId, make, offerMore } from "./dom.js";

/** @import { Plan } from "./plan.js" */

const PAGE = 100;

/** @param {Plan} plan */
export function showOperations(plan, shown = PAGE) {
  const [filter, isTightestFirst] = [
    byId("operation-filter", HTMLInputElement),
    byId("tightest-first", HTMLInputElement),
  ];
  filter.oninput = isTightestFirst.onchange = () => showOperations(plan);
  byId("more-operations").onclick = () => showOperations(plan, shown + PAGE);

  const wanted = filter.value.trim().toLowerCase();
  const names = (/** @type {string} */ id) => [id, plan.rows.get(id)?.job ?? "", plan.rows.get(id)?.machine ?? ""];
  const windows = plan.evaluation.operations.filter(({ id }) =>
    names(id).some((name) => name.toLowerCase().includes(wanted)),
  );
  if (isTightestFirst.checked) windows.sort((a, b) => (a.slack ?? Number.MAX_VALUE) - (b.slack ?? Number.MAX_VALUE));
  const rows = windows.slice(0, shown).map(({ id, earliest_start, worst_start, worst_end, slack }) => {
    const times = [earliest_start, worst_start, worst_end].map((time) => plan.instant(time));
    const numbers = [String(plan.groups.get(id)), ...times, plan.slack(slack)];
    return make(
      "tr",
      {},
      ...names(id).map((name) => make("td", {}, name)),
      ...numbers.map((text) => make("td", { className: "number" }, text)),
    );
  });
  if (rows.length === 0)
    rows.push(make("tr", {}, make("td", { colSpan: 8, className: "quiet" }, "No such operation is left to start.")));
  byId("operation-rows").replaceChildren(...rows);
  offerMore(byId("more-operations"), windows.length - shown);
}
