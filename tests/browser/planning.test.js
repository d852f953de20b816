// From a file to groups, charts and downloads.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { visit, waves } from "./support.js";

const number = (text) => Number(text.replaceAll(",", ""));

visit("an example with groups is evaluated at once, and both cases are drawn", async (planner, page) => {
  await planner.example("three-jobs.json");
  assert.deepEqual(await planner.cases(), [14, 12]);
  await planner.click("#charts-tab");
  await planner.click("#worst-title");
  await planner.look("both-cases");
  const charts = await page.$$eval(".gantt canvas", (all) => all.map((canvas) => canvas.toDataURL()));
  assert.equal(new Set(charts).size, 2);

  await page.locator("#best-chart canvas").click({ position: { x: 130, y: 60 } });
  assert.equal(
    await planner.text("#selection"),
    "O7 of J3 on M1 · group 1 · starts 0 to 5 · ends by 7 · may overrun by 0",
  );
  await planner.click("#operations summary");
  await page.fill("#operation-filter", "o6");
  assert.deepEqual(await planner.lines("#operation-list tbody tr"), ["O6 J2 M1 2 7 13 14 0"]);
  await planner.look("charts");
});

visit("a bar keeps the part of its label that tells it from the others", async (planner, page) => {
  const rows = [400, 50, 20].map((duration, index) => `ORDER-2027-104${index},Saw,${duration},${index}`);
  await planner.choose("shop.csv", ["job,machine,duration,group", ...rows].join("\n"));
  await page.evaluate(() => {
    window.written = [];
    CanvasRenderingContext2D.prototype.fillText = (text) => window.written.push(text);
  });
  await planner.click("#charts-tab");
  const written = await page.evaluate(() => window.written);
  assert.ok(written.includes("ORDER-2027-1040.1") && written.includes("1042.1"), `${written}`);
});

visit("a worse guarantee buys more choice, and Undo goes back", async (planner, page) => {
  await planner.choose("shop.json", readFileSync("examples/jobs-only.json"));
  await planner.set("#tolerance", "0");
  await planner.click("#build");
  const [tight, best] = await planner.cases();
  const before = await planner.figures();
  await planner.click("#expert-tab");
  await planner.set("#tolerance", "50");
  await planner.click("#build");
  await planner.click(planner.button("Take the new plan"));
  const [loose] = await planner.cases();
  assert.ok(tight === best && loose > tight && loose <= 1.5 * best, `${[tight, best, loose]}`);
  assert.notEqual((await planner.figures())[2], before[2]);
  assert.ok(await page.isHidden("#alarm"));
  await planner.click("#undo");
  assert.deepEqual(await planner.figures(), before);
});

visit("plans with more and less freedom can be compared under delays", async (planner, page) => {
  await planner.choose("shop.json", readFileSync("examples/jobs-only.json"));
  await planner.select("#unsteadiness", "usual");
  await planner.click("#build");
  await planner.click("#expert-tab");
  await planner.click("#compare");
  assert.ok((await page.locator("#trade circle").count()) > 1);
  await planner.look("trade-off");
  const guarantee = await planner.guarantee();
  await planner.click(page.locator("#trade button").last());
  await planner.click(planner.button("Take the new plan"));
  assert.notEqual(await planner.guarantee(), guarantee);
});

for (const [phase, start] of Object.entries({
  "Best plan": async (planner, page) => {
    await planner.example("job-shop-20x15.txt");
    await page.click("#build");
  },
  "Best case": (_, page) =>
    page.setInputFiles("#picker", { name: "waves.csv", mimeType: "text/csv", buffer: Buffer.from(waves(30, 15, 30)) }),
})) {
  const stopEarly = async (planner, page) => {
    await planner.example("workshop.csv");
    await planner.set("#time-limit", "60000");
    await start(planner, page);
    const shown = page.locator("#progress:visible #progress-text", { hasText: `${phase} so far` });
    const seen = number(/so far: ([\d,]+)/.exec(await shown.innerText())[1]);
    await planner.click("#stop");
    await planner.click("#orders-tab");
    const [guarantee, best] = await planner.cases();
    assert.ok(best <= seen && best <= guarantee, `${[seen, best, guarantee]}`);
    assert.ok(await page.isHidden("#progress"));
  };
  visit(`the bounds are shown as they close, and Stop keeps the best so far: ${phase}`, stopEarly, { isTimed: true });
}

visit("the schedule and the chart can be downloaded", async (planner) => {
  await planner.example("three-jobs.json");
  await planner.click("#handout-tab");
  assert.equal((await planner.download("#download-schedule")).content.trim().split("\n").length, 1 + 9);
  assert.match((await planner.download("#download-chart")).content, /^<svg[^]*>O9</);
});

visit("10,000 operations are shown a part at a time, and kept", async (planner, page) => {
  await planner.choose("plant.csv", waves(200, 50, 8));
  await planner.click("#expert-tab");
  assert.match(await planner.text("#figures"), /88% of starts\s+10,000 operations/);
  await planner.click("#orders-tab");
  assert.equal(await planner.text("#more-orders"), "Show more (100 left)");
  await planner.click("#charts-tab");
  await page.focus("#best-chart");
  await planner.press("+", "+", "+", "+", "+", "ArrowDown", "ArrowDown", "ArrowRight");
  assert.match(await planner.text("#selection"), / on M1 · group 1/);
  await planner.click("#operations summary");
  await page.locator("#more-operations", { hasText: "Show more (9,900 left)" }).waitFor();
  await planner.click("#handout-tab");
  await planner.click("#floor-tab");
  await planner.click(planner.machine("M0").locator(".primary"));
  assert.ok((await page.locator("*").count()) < 6000);
  await planner.reload();
  await planner.click("#expert-tab");
  assert.match(await planner.text("#figures"), /9,999 operations not yet begun/);
});
