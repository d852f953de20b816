// A planner's week with the template. After every action, each promised date has to be one that they saw and accepted.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { DEVICES, visit } from "./support.js";
import { asFiles, templateSheets } from "./template.js";

const MONDAY = "2027-03-01T06:30:00+01:00";
const TUESDAY = "2027-03-02T07:00:00+01:00";
const WEDNESDAY = "2027-03-03T07:00:00+01:00";
const THURSDAY = "2027-03-04T07:00:00+01:00";

const DATE = /\b\w{3} (\d+) (Mar|Apr)(?: (\d\d):(\d\d))?/;
const ORDER = /WO-2027-\d{4}/;
const [RUSH, NEW, CANCELLED] = ["WO-2027-2001", "WO-2027-1081", "WO-2027-1079"];

/** The instant of a date that the page shows. A day stands for its end. The plan ends before the clocks change. */
function instantOf(text) {
  const [, day, month, hours = 24, minutes = 0] = DATE.exec(text);
  return Date.parse(`${day} ${month} 2027 00:00 +0100`) + (60 * hours + Number(minutes)) * 60_000;
}

/** The dates that the planner has seen and accepted. They come from the screen alone. */
class Ledger {
  dates = new Map();

  /** From now on, every action ends with a check against what the browser has kept. */
  constructor(planner) {
    const idle = planner.idle.bind(planner);
    planner.idle = async () => {
      await idle();
      const promised = (await planner.kept()).jobs.filter((job) => job.promised);
      assert.deepEqual(new Map(promised.map((job) => [job.id, Date.parse(job.promised)])), this.dates);
    };
  }

  accept(order, text) {
    this.dates.set(order, instantOf(text));
  }
}

const section = (title) => `#comparison section:has(h3:text-matches("^${title}"))`;

async function promiseWhatIsShown(planner, ledger) {
  for (const { Order, Promised, Status } of await planner.orders()) {
    if (Promised.endsWith("not promised yet") && !Status.startsWith("Done")) ledger.accept(Order, Promised);
  }
  await planner.click("#promise");
}

/** Takes the plan that is offered, once it is seen to name every promise that it does not hold. */
async function takeNewPlan(planner) {
  const named = (await planner.rows("#comparison")).flatMap((row) => ORDER.exec(row["Whom to call"] ?? "") ?? []);
  if (named.length > 0) assert.match((await planner.lines("#comparison > *"))[0], /^\d+ promises? /);
  await planner.click(planner.button("Take the new plan"));
  const unkept = (await planner.orders()).filter(({ Status }) => /^(Breaks promise|Promise at risk)/.test(Status));
  assert.deepEqual(
    unkept.map(({ Order }) => Order),
    named,
  );
}

async function planOnMonday(planner) {
  await planner.look("01-welcome");
  await planner.drop({ "machine-shop.xlsx": readFileSync("examples/machine-shop.xlsx") });
  assert.match(await planner.text("#facts"), /starts on Mon 1 Mar 06:30, Europe\/Berlin[^]*Welding bay/);
  await planner.look("02-reading");
  await planner.click("#build");

  const orders = await planner.orders();
  const ledger = new Ledger(planner);
  assert.equal(orders.length, 40);
  for (const { Order, Due, Promised, Expected } of orders) {
    assert.ok(instantOf(Expected) <= instantOf(Promised) && instantOf(Due) <= instantOf(Promised), Order);
    // The file has promised these.
    if (!Promised.endsWith("not promised yet")) ledger.accept(Order, Promised);
  }
  assert.doesNotMatch(await planner.text("main"), /guarantee|tolerance|freedom|group/i);
  await planner.look("03-orders");
  await promiseWhatIsShown(planner, ledger);
  assert.match(await planner.text("#tiles"), /All 40 promises hold/);
  await planner.look("04-promised");
  return ledger;
}

async function askForADate(planner, page, part, quantity) {
  await planner.click("#ask-date");
  await page.fill("#quote-part", part);
  await page.fill("#quote-quantity", quantity);
  await planner.click("#quote");
  return planner.lines(".offer");
}

async function quoteARushOrder(planner, page, ledger) {
  const [harmless, ...others] = await askForADate(planner, page, "Bearing housing", "150");
  const sooner = others.at(-1);
  assert.match(harmless, / date that breaks no promise /);
  assert.doesNotMatch(harmless, /Whom to call/);
  assert.match(sooner, /^Sooner.* \d+ promises? .*WO-2027-\d{4}, \w+/);
  assert.ok(instantOf(sooner) < instantOf(harmless));
  await planner.look("05-quote");
  await planner.click("#drop-quote");
  assert.equal((await planner.kept()).jobs.length, 40);

  const [offer] = await askForADate(planner, page, "Pump flange", "50");
  await page.fill("#quote-order", RUSH);
  await page.fill("#quote-customer", "Valley Agri");
  ledger.accept(RUSH, offer);
  await planner.click(page.locator(".offer .primary").first());
  assert.match(await planner.text("#tiles"), /All 41 promises hold/);
  // The routing has a setup of 10 minutes on the saw, and a minute for each piece.
  assert.equal((await planner.kept()).jobs.at(-1).operations[0].duration, 60);
}

async function handOutToday(planner, page) {
  await planner.click("#handout-tab");
  await planner.select("#list-owner", "Band saw");
  const list = await planner.rows("#work-list");
  assert.ok(list.length > 0 && list.every(({ Work, Start }) => /\/10$/.test(Work) && Start.startsWith("Mon 1 Mar")));
  const { text } = await planner.print("#print-lists", "lists-by-machine");
  assert.match(text, /On Band saw[^]*On Milling centre/);
  await planner.click("#freeze");
  await planner.look("06-hand-out");

  await planner.click("#replan");
  await takeNewPlan(planner);
  await planner.click("#handout-tab");
  assert.deepEqual(await planner.rows("#work-list"), list, "what is frozen stays as it was printed");

  await planner.select("#list-kind", "operator");
  assert.ok((await planner.rows("#work-list")).every(({ Machine }) => Machine));
  assert.match((await planner.print("#print-lists", "lists-by-operator")).text, /For \w+/);
  await planner.look("07-by-operator");
  await planner.click("#charts-tab");
  assert.ok(await page.isChecked("#fold"));
  await planner.look("08-chart");
}

async function reportOnTuesday(planner, page, ledger) {
  const tiles = await planner.text("#tiles");
  await planner.timePasses(TUESDAY);
  assert.match(
    await planner.text("#silence"),
    /It is Tue 2 Mar 07:00\. Nothing has been reported since Mon 1 Mar 06:30/,
  );
  assert.equal(await planner.text("#tiles"), tiles, "time alone changes nothing");
  assert.ok(await page.isDisabled("#print-lists"), "today's lists would still have Monday's work");
  await planner.click("#orders-tab");
  await planner.look("09-question");
  await planner.click("#as-planned");
  assert.ok((await planner.orders()).some(({ Status }) => Status.startsWith("Done")));
  assert.doesNotMatch(await planner.text("#tiles"), /break/);

  await planner.click("#floor-tab");
  await planner.click(planner.machine("Band saw").getByText("Something is not done"));
  await planner.click(planner.machine("Band saw").getByRole("button", { name: "Not begun" }).first());
  await planner.click(page.locator("#operator-list button").first());
  await planner.look("10-away");
  await planner.click(planner.button("Report"));
  assert.match(await planner.text("#operator-list"), /Away 07:00 to Tue 2 Mar 24:00/);
  await planner.report("Breakdown", "Milling centre", 36 * 60);
  assert.match(await planner.text("#alarm-text"), /promises break.*WO-2027-/);
  await planner.look("11-floor");

  await planner.click("#save-promises");
  assert.match((await planner.rows("#comparison"))[0]["Whom to call"], /^WO-2027-\d{4}, \w+/);
  await planner.look("12-bad-news");
  await takeNewPlan(planner);

  // One customer agrees. The others' promises stay as they are, and so does the alarm.
  await planner.click("#show-calls");
  const [first, ...others] = await planner.rows("#calls");
  await planner.click(page.locator("#calls input").first());
  await planner.look("13-calls");
  ledger.accept(ORDER.exec(first["Whom to call"])[0], first["New date"]);
  await planner.click("#promise-anew");
  assert.equal(await page.isVisible("#alarm"), others.length > 0);
}

/** What the shop's system would export: it has booked what the page was told, and knows nothing of the rush order. */
async function exportOfWednesday({ jobs, state }) {
  const sheets = await templateSheets();
  const hasEnded = ({ id }) => state.operations[id]?.done || state.operations[id]?.end !== undefined;
  const orders = sheets.Orders.filter(({ Order }) => Order !== CANCELLED).map((row) => ({
    ...row,
    "Last step done": jobs.find(({ id }) => id === row.Order).operations.findLast(hasEnded)?.meta.step,
    "Exported on": "2027-03-03 07:00",
  }));
  const fresh = { Order: NEW, Part: "Drive shaft", Customer: "Summit Cranes", Quantity: "30", Family: "grey" };
  return asFiles({ ...sheets, Orders: [...orders, { ...fresh, Due: "2027-03-12" }] });
}

async function carryOnOnWednesday(planner, page, ledger) {
  await planner.timePasses(WEDNESDAY);
  await planner.click("#as-planned");
  await planner.drop(await exportOfWednesday(await planner.kept()));
  await planner.look("14-export");
  await planner.click("#carry-on");
  const listed = async (title) => (await planner.rows(section(title))).map(({ Order }) => ORDER.exec(Order)[0]);
  const done = await listed("Done");
  assert.deepEqual([await listed("New"), await listed("Gone"), await listed("Changed")], [[NEW], [CANCELLED], []]);
  assert.ok(done.length > 0);
  assert.equal(await planner.text("#comparison-summary"), `Orders: 1 new, 0 changed, ${done.length} done, 1 gone.`);
  assert.deepEqual(await planner.lines("#export-warnings li"), [], "the breakdown is kept, and needs no warning");
  await planner.look("15-changes");
  for (const order of [...done, CANCELLED]) ledger.dates.delete(order);
  await takeNewPlan(planner);
  await promiseWhatIsShown(planner, ledger);
  assert.ok(ledger.dates.has(NEW) && (ledger.dates.has(RUSH) || done.includes(RUSH)));

  await planner.click("#floor-tab");
  assert.match(await planner.machine("Milling centre").innerText(), /Broken down\s+Expected until 19:00/);
}

/** The days of the Load view. A narrow screen shows a few at a time. */
async function daysOfLoad(planner, page) {
  const days = await planner.lines("#load-table thead th:nth-child(n+3)");
  if ((await page.isHidden("#later-days")) || (await page.isDisabled("#later-days"))) return days.join(", ");
  await planner.click("#later-days");
  return [...days, await daysOfLoad(planner, page)].join(", ");
}

async function findOutWhatHelps(planner, page) {
  await planner.timePasses(THURSDAY);
  await planner.click("#as-planned");
  await planner.click("#load-tab");
  assert.match(await planner.text("#bottleneck"), /Milling centre/);
  assert.match(await planner.text("#load-table"), /Milling centre.*100%/);
  await planner.look("16-load");
  assert.match(await daysOfLoad(planner, page), /^Thu 4 Mar, Fri 5 Mar, Mon 8 Mar/);

  await planner.click("#try-on-load");
  await planner.click(planner.button("Try another machine"));
  assert.match(await planner.text("#comparison-dialog"), /Another machine like Milling centre[^]*Going to another/);
  await planner.click(planner.button("Keep the present one"));
  assert.doesNotMatch(JSON.stringify(await planner.kept()), /no\. 2/);

  // Only an order that ends after the weekend can gain from a Saturday.
  const late = (await planner.orders()).find(({ Expected }) => instantOf(Expected) > Date.parse("2027-03-08"));
  await planner.click(planner.button(late.Order));
  assert.match(await planner.text("#order-story"), /It waits longest at [^]*Waiting for other orders[^]*behind WO-/);
  await planner.look("17-route");
  await planner.click("#try-on-order");
  await planner.look("18-trials");
  await planner.click(planner.button("Try a priority"));
  assert.match(await planner.text("#comparison"), new RegExp(`${late.Order} is expected`));
  await planner.click(planner.button("Keep the present one"));

  await planner.click(planner.button(late.Order));
  await planner.click("#try-on-order");
  await planner.click(planner.button("Try overtime"));
  assert.equal(await planner.text("#comparison-title"), "Overtime on all machines, Sat 6 Mar 06:00 to 14:00");
  await planner.look("19-saturday");
  await takeNewPlan(planner);
  await planner.click("#load-tab");
  assert.match(await daysOfLoad(planner, page), /Fri 5 Mar, Sat 6 Mar, Mon 8 Mar/);
  await planner.click("#expert-tab");
  await planner.look("20-expert");

  const before = await planner.orders();
  await planner.reload();
  assert.deepEqual(await planner.orders(), before);
  assert.ok(await page.isHidden("#notices"));
}

for (const [name, device] of Object.entries(DEVICES)) {
  const week = async (planner, page) => {
    const ledger = await planOnMonday(planner);
    await quoteARushOrder(planner, page, ledger);
    await handOutToday(planner, page);
    await reportOnTuesday(planner, page, ledger);
    await carryOnOnWednesday(planner, page, ledger);
    await findOutWhatHelps(planner, page);
  };
  visit(`a planner's week on a ${name}`, week, { device, time: MONDAY });
}
