// Promises, quotes and fresh exports, in shops that are small enough to work out by hand.

import assert from "node:assert/strict";

import { visit } from "./support.js";

const time = "2027-03-01T06:00:00+01:00";
const HEADERS = "Order,Part,Quantity,Machine,Duration (h),Due,Promised,Status";
const A = "A,Shaft,10,Saw,4,2027-03-01 18:00,2027-03-01 11:00,open";
const B = "B,Flange,10,Saw,30,2027-03-05 12:00,,open";
const table = (...rows) => ({ "orders.csv": [HEADERS, ...rows].join("\n") });

async function plan(planner, files) {
  await planner.drop(files);
  await planner.select("#unsteadiness", "none");
  await planner.click("#build");
}

async function carryOn(planner, files) {
  await planner.drop(files);
  await planner.click("#carry-on");
}

const promises = async (planner) =>
  Object.fromEntries((await planner.orders()).map(({ Order, Promised }) => [Order, Promised]));

visit(
  "two minutes to spare are tight",
  async (planner) => {
    await plan(planner, table("A,Shaft,10,Saw,48,2027-03-03 06:02,,open"));
    assert.equal((await planner.orders())[0].Status, "Tight 2 min to spare");
  },
  { time },
);

const shifts = { "shifts.csv": "Days,From,To\nMon-Fri,06:00,14:00" };

visit(
  "where orders are due on days, so are lateness and quotes, and the evening is no time to spare",
  async (planner, page) => {
    await plan(planner, {
      ...table("A,Shaft,10,Saw,7.9,2027-03-01,,open", "B,Flange,10,Mill,17,2027-03-01,,open"),
      ...shifts,
    });
    const standing = async () => (await planner.orders()).map(({ Due, Status }) => [Due, Status]);
    // B takes two shifts and an hour, and so ends on Wednesday morning.
    assert.deepEqual(await standing(), [
      ["Mon 1 Mar", "Late by 2 days"],
      ["Mon 1 Mar", "Tight 6 min to spare"],
    ]);
    await planner.click("#promise");
    assert.equal((await standing())[0][1], "Late, as promised by 2 days");

    await planner.click("#ask-date");
    await page.fill("#quote-part", "Shaft");
    await page.fill("#quote-quantity", "10");
    await page.fill("#quote-wanted", "2027-03-02");
    await planner.click("#quote");
    assert.match((await planner.lines(".offer"))[0], /^It can be had when it is wanted Tue 2 Mar Promise/);
  },
  { time },
);

visit(
  "a quote's date is shown after one search, while the cost of an earlier one is still sought",
  async (planner, page) => {
    await plan(planner, table(A, B));
    let searches = 0;
    // The second search never gets its answer.
    await page.route("**/build", (route) => ++searches === 1 && route.continue());
    await planner.click("#ask-date");
    await page.fill("#quote-part", "Shaft");
    await page.fill("#quote-quantity", "20");
    await page.click("#quote");
    await page.getByText("Looking for what an earlier date would cost").waitFor();
    await planner.click("#offers .primary");
    await page.locator("#order-list", { hasText: "Quote-1" }).waitFor();
    assert.equal((await promises(planner))["Quote-1"], "Mon 1 Mar 18:00");
  },
  { time },
);

visit(
  "a quote that would harm a promise comes second, after the date behind all work",
  async (planner, page) => {
    await plan(planner, table(A, B));
    // The first search is not told of A's promise, and so puts the new order ahead of it.
    const forget = (route) => {
      const request = route.request().postDataJSON();
      delete request.jobs[0].promised;
      return route.continue({ postData: JSON.stringify(request) });
    };
    await page.route("**/build", forget, { times: 1 });
    await planner.click("#ask-date");
    await page.fill("#quote-part", "Shaft");
    await page.fill("#quote-quantity", "20");
    await planner.click("#quote");
    const [first, second, ...others] = await planner.lines(".offer");
    // 4 hours of A, 30 of B and its own 8 end at midnight.
    assert.match(first, /^A date that breaks no promise Tue 2 Mar Promise/);
    assert.match(second, /^Sooner.* Mon 1 Mar 14:00 .*1 promise breaks/);
    assert.deepEqual(others, []);
  },
  { time },
);

visit(
  "work that waits for someone who is away can be put aside, for another to finish",
  async (planner, page) => {
    await plan(planner, {
      "orders.csv": "Order,Step,Machine,Duration (h),Due,Promised\nSO-7/2,10,Saw,4,2027-03-01 12:00,2027-03-01 12:00",
      "operators.csv": "Operator,Machines\nSawyer,Saw\nFitter,Saw",
    });
    await planner.timePasses("2027-03-01T08:00:00+01:00");
    await planner.click("#as-planned");
    await planner.click("#floor-tab");
    const [operator] = /Sawyer|Fitter/.exec(await planner.machine("Saw").innerText());
    await planner.click(planner.button(`${operator} is away`));
    await planner.click(planner.button("Report"));
    assert.match(await planner.machine("Saw").innerText(), new RegExp(`Operator away[^]*Waits for ${operator}`));
    // No new plan can move running work, and this one leaves it out of its groups.
    await planner.click("#save-promises");
    await planner.click("#take-plan");
    assert.match(await planner.text("#alarm-text"), /1 promise breaks/);

    await planner.click(planner.button("Put aside SO-7/2 step 10"));
    await page.fill("#trouble-length", "120");
    await planner.click(planner.button("Report"));
    await planner.click("#save-promises");
    await planner.click("#take-plan");
    assert.ok(await page.isHidden("#alarm"));
    assert.equal((await planner.orders())[0].Expected, "Mon 1 Mar 10:00");
  },
  { time },
);

visit(
  "an export tells a cancelled order from one that has been finished, and says what has changed",
  async (planner) => {
    const C = "C,Gear,5,Mill,40,2027-03-05 12:00,,open";
    await plan(planner, table(A, B, C));
    await planner.timePasses("2027-03-01T11:00:00+01:00");
    await carryOn(planner, table(B.replace("03-05", "03-04").replace(",10,", ",12,")));
    assert.deepEqual(await planner.lines("#comparison h3"), [
      "Changed: 1 order",
      "Gone, with work left: 1 order",
      "No longer listed, and probably done: 1 order",
    ]);
    const [changed, cancelled] = await planner.rows("#comparison");
    assert.deepEqual(
      [changed.Order, changed.Due, cancelled.Order],
      ["B 12 × Flange was 10 × Flange", "Thu 4 Mar 12:00 was Fri 5 Mar 12:00", "C 5 × Gear"],
    );
  },
  { time },
);

visit(
  "more freedom is granted though the plan itself cannot be beaten",
  async (planner) => {
    await planner.drop(table(A.replace("01 11:00", "05 12:00").replace("01 18:00", "05 12:00"), B));
    await planner.select("#unsteadiness", "none");
    await planner.set("#objective", "total_completion");
    await planner.set("#tolerance", "0");
    await planner.click("#build");
    assert.equal((await planner.kept()).groups.Saw.length, 2);
    await planner.click("#expert-tab");
    await planner.set("#tolerance", "due");
    await planner.click("#build");
    await planner.click("#take-plan");
    assert.equal((await planner.kept()).groups.Saw.length, 1);
  },
  { time },
);

visit(
  "a quote without routings copies an order, and stays through an export that lacks it",
  async (planner, page) => {
    await plan(planner, table(A, B));
    await planner.click("#promise");
    await planner.click("#ask-date");
    await page.fill("#quote-part", "Gear");
    await page.fill("#quote-quantity", "20");
    await planner.click("#quote");
    assert.match(await planner.text("#quote-problem"), /no route for “Gear”/);
    await page.fill("#quote-part", "Shaft");
    await planner.click("#quote");
    // It takes 8 hours. A has to go first to keep its promise, and B has time.
    const [harmless, sooner] = await planner.lines(".offer");
    assert.match(harmless, /breaks no promise Mon 1 Mar 18:00 /);
    assert.match(sooner, /Mon 1 Mar 14:00 .*1 promise breaks .* A 10 × Shaft Mon 1 Mar 11:00 /);
    await page.fill("#quote-order", "B");
    await planner.click("#offers .primary");
    assert.ok(await page.isVisible("#quote-dialog"), "an order's number cannot be given twice");
    await page.fill("#quote-order", "C");
    await planner.click("#offers .primary");

    await carryOn(planner, table(A, B));
    assert.match(await planner.text("#comparison"), /kept though the export lacks them: 1 order/);
    await planner.click("#take-plan");
    assert.deepEqual(await promises(planner), { A: "Mon 1 Mar 11:00", B: "Fri 5 Mar 12:00", C: "Mon 1 Mar 18:00" });
    await planner.click(planner.button("C"));
    await planner.click("#withdraw-order");
    assert.deepEqual(Object.keys(await promises(planner)).sort(), ["A", "B"]);
  },
  { time },
);

visit(
  "an export does not bring a replaced promise back, and another date is shown before it counts",
  async (planner, page) => {
    await plan(planner, table(A, B));
    await planner.click("#floor-tab");
    await planner.report("Breakdown", "Saw", 180);
    await planner.click("#show-calls");
    await planner.click("#tick-all");
    await planner.click("#promise-anew");
    // The plan still holds its due date, so that is what is offered.
    assert.equal((await promises(planner)).A, "Mon 1 Mar 18:00");

    await carryOn(planner, table(A, B));
    await planner.click("#take-plan");
    const [a] = (await planner.orders()).filter(({ Order }) => Order === "A");
    assert.deepEqual([a.Promised, a.Expected], ["Mon 1 Mar 18:00", "Mon 1 Mar 13:00"]);

    await carryOn(planner, table(A.replace("01 11:00", "02 09:00"), B));
    assert.match(await planner.text("#comparison"), /changes 1 promised date[^]*Mon 1 Mar 18:00\s+Tue 2 Mar 09:00/);
    await planner.click("#keep-present");
    assert.equal((await promises(planner)).A, "Mon 1 Mar 18:00");
    assert.ok(await page.isHidden("#alarm"));
  },
  { time },
);

visit(
  "an export answers the question after a silence only if it has progress, and a kept machine stays",
  async (planner, page) => {
    await plan(planner, table(A, B));
    await planner.click("#load-tab");
    await planner.click("#try-on-load");
    await planner.click(planner.button("Try another machine"));
    await planner.click("#take-plan");
    await planner.timePasses("2027-03-01T11:00:00+01:00");
    await carryOn(planner, { "orders.csv": "Order,Machine,Duration (h)\nA,Saw,4\nB,Saw,30" });
    assert.match(await planner.text("#problem"), /does not say how far/);

    await carryOn(planner, table(A.replace("open", "done"), B));
    assert.match(await planner.text("#comparison"), /Done: 1 order/);
    assert.doesNotMatch(await planner.text("#comparison"), /Changed/);
    await planner.click("#take-plan");
    assert.ok(await page.isHidden("#silence"));
    assert.match(await planner.text("#load-table"), /Saw no\. 2/);
  },
  { time },
);

visit(
  "a holiday takes almost none of the chart's width",
  async (planner, page) => {
    const step = (id) => ({ id, machine: "Saw", duration: 480 });
    const request = {
      clock: { origin: "2027-12-23T06:00:00+01:00", unit: "minute", zone: "Europe/Berlin" },
      calendars: {
        default: {
          shifts: [{ from: "06:00", to: "14:00" }],
          closed: [{ from: "2027-12-24T00:00:00+01:00", to: "2028-01-03T00:00:00+01:00" }],
        },
      },
      jobs: [{ id: "A", operations: ["first", "second", "third", "fourth"].map(step) }],
      groups: { Saw: [["first"], ["second"], ["third"], ["fourth"]] },
    };
    await planner.choose("shop.json", JSON.stringify(request));
    await planner.click("#charts-tab");
    const chosenAt = async (share) => {
      const canvas = page.locator("#best-chart canvas");
      await canvas.click({ position: { x: share * (await canvas.boundingBox()).width, y: 60 } });
      return planner.text("#selection strong");
    };
    assert.deepEqual([await chosenAt(0.25), await chosenAt(0.4), await chosenAt(0.65)], ["first", "second", "third"]);
    await planner.look("folded");
    await planner.click("#fold");
    assert.equal(await chosenAt(0.4), "first");
  },
  { time },
);
