// Nothing is lost: the day in the browser, and saved files. The fixtures stand for what users have, so never change them.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { visit } from "./support.js";

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");

async function assertBrokenDown(planner) {
  assert.match(await planner.machine("M1").innerText(), /Expected until 8\s+Repaired\s+O7\s+Until 10/);
  assert.match(await planner.text("#alarm-text"), /where it was 14/);
}

visit("a day that was kept in version 1 opens, with its undo and its alarm", async (planner, page) => {
  await planner.store(JSON.parse(fixture("kept-day-1.json")));
  await planner.reload();
  await assertBrokenDown(planner);
  await planner.click("#undo");
  assert.ok(await page.isHidden("#alarm"));
});

visit("a file that was saved in version 1 opens, with its alarm", async (planner) => {
  await planner.choose("three-jobs-plan.json", fixture("saved-plan-1.json"));
  await assertBrokenDown(planner);
});

const released = (name) => readFileSync(new URL(`../releases/2/${name}`, import.meta.url), "utf8");

/** What the second release showed of its day. */
async function assertSecondRelease(planner) {
  assert.equal(await planner.text("#now"), "Now Thu 25 Mar 08:20");
  assert.match(await planner.text("#alarm-text"), /Tue 30 Mar 19:15, where it was Tue 30 Mar 13:50/);
  assert.match(
    await planner.machine("Booth").innerText(),
    /Changing over\s+Expected until 08:35[^]*C\.3\s+20 × Flansch · 1\sh\s+Changeover to white: 45\smin/,
  );
  assert.match(
    await planner.machine("Lathe 1").innerText(),
    /Broken down\s+Expected until Mon 29 Mar 13:20[^]*30 × Welle · 6\sh\s40\smin\s+Until Tue 30 Mar 11:40/,
  );
  assert.match(await planner.machine("Lathe 2").innerText(), /Running\s+C\.2[^]*Until 10:10/);
  assert.deepEqual(await planner.saved(), JSON.parse(released("saved-plan.json")));
  await planner.click("#orders-tab");
  assert.equal(await planner.page.inputValue("#unsteadiness"), "rough");
  const asSaved = ({ Order, Part, Due }) => [Order, Part, Due.replace(/ \d+% chance$/, "")];
  assert.deepEqual((await planner.orders()).map(asSaved).sort(), [
    ["A", "10 × Flansch Süd Pumpen", "Thu 25 Mar 12:00"],
    ["B", "5 × Welle Nord <Werk>", "Thu 25 Mar 18:00"],
    ["C", "20 × Flansch Süd Pumpen", "Tue 30 Mar"],
    ["D", "30 × Welle Stock", "Tue 30 Mar"],
  ]);
  const [worst] = await planner.orders();
  assert.match(worst["Can be promised"], /^Tue 30 Mar 20:00 was Tue 30 Mar 13:20$/);
}

visit("a file that the second release saved opens whole", async (planner) => {
  await planner.choose("shop-plan.json", released("saved-plan.json"));
  await assertSecondRelease(planner);
});

visit("a day that the second release kept opens whole, with its steps and its reading", async (planner, page) => {
  const day = JSON.parse(released("kept-day.json"));
  await page.clock.setFixedTime("2027-03-25T06:00:00+01:00");
  await planner.store(day);
  await planner.reload();
  assert.ok(await page.isChecked("#follow"));
  await assertSecondRelease(planner);
  assert.deepEqual([await page.inputValue("#tolerance"), await page.inputValue("#time-limit")], ["10", "10000"]);

  await planner.click("#handout-tab");
  for (let steps = day.steps.length; steps > 1; steps--) await planner.click("#undo");
  assert.ok(await page.isDisabled("#undo"));
  assert.deepEqual({ ...(await planner.saved()), meta: null }, { ...day.steps[0].request, meta: null });

  await planner.click("#file-tab");
  assert.equal(await page.inputValue("#origin"), "2027-03-25T05:30");
  assert.equal(await page.getByLabel("Auftrag in orders.csv").inputValue(), "job");
  await planner.click("#read-again");
  await planner.click(planner.button("Replace"));
  assert.deepEqual(await planner.lines("#totals .figure"), ["4", "12", "20 h", "4"]);
  assert.match(await planner.text("#facts"), /Thu 25 Mar 05:30, Europe\/Berlin[^]*"Booth": Mon-Fri 06:00-22:00/);
});

visit("a bare request opens as a day under way, with its ends and its stops", async (planner) => {
  await planner.choose("three-jobs-request.json", fixture("bare-request.json"));
  assert.match(await planner.machine("M1").innerText(), /Expected until 8\s+Repaired\s+O7\s+Until 10/);
  await planner.report("Delay", "M1", 1);
  await planner.click(planner.button("Repaired M1"));
  assert.match(await planner.machine("M1").innerText(), /Running\s+O7\s+Until 11/);
});

visit("a day of a later release is left as it is", async (planner) => {
  await planner.store({ version: 1000 });
  for (let reloads = 0; reloads < 2; reloads++) {
    await planner.reload();
    assert.match(await planner.text("#problem"), /A later release/);
  }
});

visit("a plan can be saved before it is replaced, and opened again", async (planner) => {
  await planner.example("three-jobs.json");
  await planner.click("#floor-tab");
  await planner.click(planner.button("Start O7"));
  await planner.report("Breakdown", "M1", 8);
  await planner.click("#file-tab");
  await planner.example("workshop.csv");
  const { name, content } = await planner.download(planner.button("Save it, then replace"));
  assert.equal(name, "three-jobs-plan.json");
  await planner.reload();
  assert.match(await planner.text("#reading-title"), /workshop\.csv/);
  await planner.choose(name, content);
  await assertBrokenDown(planner);
});
