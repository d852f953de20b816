// Checking and correcting how a file is read.

import assert from "node:assert/strict";

import { visit } from "./support.js";

visit("columns that are not known get their roles by hand", async (planner, page) => {
  await planner.choose("odd.csv", "Ticket,Where,How long\nA,Saw,5\nA,Drill,7\nB,Saw,4\n");
  assert.match(await planner.text("#file-problem"), /lacks/);
  assert.doesNotMatch(await planner.text("#file-problem"), /--column/);
  assert.ok(await page.isHidden("#build"));
  await planner.look("unknown-columns");
  for (const [header, role] of Object.entries({ Ticket: "job", Where: "machine", "How long": "duration" }))
    await planner.select(page.getByLabel(header, { exact: true }), role);
  assert.deepEqual(await planner.lines("#totals .figure"), ["2", "3", "16", "2"]);
});

visit("a start and shifts can be given, and have to be read before planning", async (planner, page) => {
  await planner.choose("shop.csv", "job,machine,duration (min)\nA,Saw,600\n");
  assert.match(await planner.text("#facts"), /around the clock/);
  await page.fill("#origin", "2027-03-05T06:00");
  await page.fill("#shifts", "Mon-Fri 06:00-14:00");
  assert.ok(await page.isDisabled("#build"));
  await planner.click("#read-again");
  assert.match(await planner.text("#facts"), /Fri 5 Mar 06:00, Europe\/Berlin[^]*Mon-Fri 06:00-14:00/);
  await planner.click("#build");
  assert.equal(await planner.guarantee(), "Mon 8 Mar 08:00");
});

visit(
  "times are the browser's, also after the clocks change, and a due date is the end of its day",
  async (planner) => {
    await planner.choose("shop.csv", "job,machine,duration (h),release,due\nA,Oven,24,2027-03-13 12:00,2027-03-14\n");
    await planner.select("#unsteadiness", "none");
    await planner.click("#build");
    assert.deepEqual(await planner.lines("#order-list tbody tr"), [
      "A Sun 14 Mar Sun 14 Mar Sun 14 Mar 13:00 On time 11 h to spare",
    ]);
    assert.match(await planner.text("#tiles"), /Machines work around the clock/);
  },
  { device: { timezoneId: "America/Chicago" } },
);

visit("files that are dropped together are one shop, with its parts under any header", async (planner) => {
  await planner.drop({
    "orders.csv": "Auftrag,Artikel,Menge\nA,Flansch,10\n",
    "routings.csv": "part,step,machine,min per piece\nFlansch,10,Saw,2\n",
  });
  await planner.click("#build");
  assert.deepEqual(await planner.lines("#order-list tbody tr"), ["A 10 × Flansch 20 20"]);
});

visit("dates that can be read two ways bring a question", async (planner, page) => {
  await planner.choose("dates.csv", "job,machine,duration,release\nA,Saw,5,02/03/2026 06:00\n");
  assert.match(await planner.text("#file-problem"), /Which is meant\?[^]*02\/03\/2026/);
  await planner.look("file-question");
  await page.getByLabel("dates", { exact: true }).selectOption("day_first");
  await planner.click(planner.button("Read"));
  assert.match(await planner.text("#facts"), /Mon 2 Mar 06:00/);
  assert.doesNotMatch(await planner.text("#file-warnings"), /--/);
});

const RELEASED_LAST_WEEK = "job,machine,duration (h),release,due\nA,Saw,2,2027-02-22 06:00,2027-03-05\n";

for (const [time, start] of [
  ["2027-03-01T09:30:00+01:00", /starts on Mon 1 Mar 09:30, Europe\/Berlin\.\n/],
  ["2027-06-01T09:30:00+02:00", /starts on Mon 22 Feb 06:00, Europe\/Berlin\. That is in the past/],
]) {
  const startsRightly = async (planner) => {
    await planner.choose("shop.csv", RELEASED_LAST_WEEK);
    assert.match(await planner.text("#facts"), start);
  };
  visit(`planning starts now, unless all due dates have passed: on ${time}`, startsRightly, { time });
}
