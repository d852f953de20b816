// From a file to groups, charts and downloads.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { visit, waves } from "./support.js";

const number = (text) => Number(text.replaceAll(",", ""));

visit("an example with groups is evaluated at once, and both cases are drawn", async (planner, page) => {
  await planner.look("welcome");
  await planner.example("three-jobs.json");
  assert.deepEqual(await planner.figures(), ["14", "12", "4"]);
  const charts = await page.$$eval(".gantt canvas", (all) => all.map((canvas) => canvas.toDataURL()));
  assert.equal(new Set(charts).size, 2);

  await page.locator("#best-chart canvas").click({ position: { x: 110, y: 40 } });
  assert.match(await planner.text("#selection"), /^O7 of J3 on M1 · group 1 · starts 0 to 5 · ends by 7 · slack 0$/);
  await planner.look("charts");

  await planner.click("#operations-tab");
  await page.fill("#operation-filter", "o6");
  assert.deepEqual(await page.locator("#operation-rows td").allInnerTexts(), "O6 J2 M1 2 7 13 14 0".split(" "));
});

visit("a dropped table gets groups, with clock times", async (planner, page) => {
  const table = readFileSync("examples/workshop.csv", "utf8");
  const dataTransfer = await page.evaluateHandle((content) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([content], "monday.csv"));
    return transfer;
  }, table);
  await page.dispatchEvent("#drop", "drop", { dataTransfer });
  await planner.idle();
  assert.match(await planner.text("#shop"), /monday.csv\n\d+ jobs, 52 operations/);
  await planner.look("imported");
  await planner.click("#build");
  assert.match((await planner.figures())[0], /^\d\d:\d\d$/);
  await page.locator("#best-chart canvas").click({ position: { x: 400, y: 110 } });
  await planner.look("workshop");
  await planner.click("#operations-tab");
  assert.equal(await page.locator("#operation-rows tr").count(), 52);
  await planner.look("operations");
});

visit("a worse guarantee buys more schedules, and Undo goes back", async (planner, page) => {
  await planner.choose("shop.json", readFileSync("examples/jobs-only.json"));
  const figures = [];
  for (const tolerance of ["0", "50"]) {
    await page.selectOption("#tolerance", tolerance);
    await planner.click("#build");
    figures.push((await planner.figures()).map(number));
  }
  const [[tight, best, few], [loose, , many]] = figures;
  assert.ok(tight === best && loose > tight && loose <= 1.5 * best && many > few, `${figures}`);
  await planner.click("#undo");
  assert.deepEqual((await planner.figures()).map(number), figures[0]);
});

for (const [phase, start] of Object.entries({
  "Base schedule": (planner, page) => planner.example("job-shop-20x15.txt").then(() => page.click("#build")),
  "Best case": (_, page) =>
    page.setInputFiles("#file", { name: "waves.csv", mimeType: "text/csv", buffer: Buffer.from(waves(30, 15, 30)) }),
})) {
  visit(`the bounds are shown as they close, and Stop keeps the best so far: ${phase}`, async (planner, page) => {
    await planner.example("three-jobs.json");
    await page.selectOption("#time-limit", "60000");
    await start(planner, page);
    const shown = page.locator("#progress:visible #progress-text", { hasText: new RegExp(`^${phase} .* apart`) });
    const upperBound = async () => number(/to ([\d,]+)/.exec(await shown.innerText())[1]);
    const first = await upperBound();
    await planner.look(`progress-${phase.split(" ")[0].toLowerCase()}`);
    const seen = await upperBound();
    await planner.click("#stop");
    const [guarantee, best] = (await planner.figures()).map(number);
    assert.ok(14 < best && best <= seen && seen <= first && best <= guarantee, `${[first, seen, best, guarantee]}`);
    assert.ok(await page.isHidden("#progress"));
    await planner.look(`stopped-${phase.split(" ")[0].toLowerCase()}`);
  });
}

visit("the request, the schedule and the chart can be downloaded", async (planner) => {
  await planner.example("three-jobs.json");
  const request = await planner.download("request");
  assert.equal(request.name, "three-jobs-request.json");
  assert.deepEqual(JSON.parse(request.content).groups.M1, [["O2", "O7"], ["O6"]]);
  assert.equal((await planner.download("schedule")).content.trim().split("\n").length, 1 + 9);
  assert.match((await planner.download("chart")).content, /^<svg[^]*>O9</);
  await planner.choose(request.name, request.content);
  assert.deepEqual(await planner.figures(), ["14", "12", "4"]);
});

visit("10,000 operations are shown a part at a time", async (planner, page) => {
  await planner.choose("plant.csv", waves(200, 50, 8));
  assert.match(await planner.text("#tiles"), /10,000 to start, in 1,250 groups/);
  await page.focus("#best-chart");
  await planner.press("+", "+", "+", "+", "+", "ArrowDown", "ArrowDown", "ArrowRight");
  assert.match(await planner.text("#selection"), / on M1 · group 1/);
  await planner.look("large-charts");
  await planner.click("#operations-tab");
  assert.equal(await planner.text("#more-operations"), "Show more (9,900 left)");
  await planner.click("#floor-tab");
  await planner.click(
    planner
      .machine("M0")
      .getByRole("button", { name: /^Start/ })
      .first(),
  );
  assert.match(await planner.text("#tiles"), /9,999 to start/);
  assert.ok((await page.locator("*").count()) < 5000);
  await planner.look("large-floor");
});
