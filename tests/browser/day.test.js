// Running the day.

import assert from "node:assert/strict";

import { visit } from "./support.js";

const start = (page, operation) => page.getByRole("button", { name: `Start ${operation}` });

async function openFloor(planner) {
  await planner.example("three-jobs.json");
  await planner.click("#floor-tab");
}

visit("following the recommendations ends the day at the best case", async (planner, page) => {
  await openFloor(planner);
  assert.deepEqual(await planner.candidates("M1"), ["O7 recommended 12 12 Start", "O2 12 14 from 1"]);
  await planner.look("floor");
  for (let step = 0; step < 30 && !(await planner.text("#now")).includes("done"); step++) {
    const recommended = page.locator("#machines button.primary");
    await planner.click((await recommended.count()) > 0 ? recommended.first() : "#advance");
  }
  assert.equal(await planner.text("#now"), "The day is done at 12");
  assert.deepEqual(await planner.figures(), ["12", "12", "1"]);
  await planner.look("floor-done");
});

visit("a delay past the slack shows a broken guarantee, and Undo takes it back", async (planner, page) => {
  await openFloor(planner);
  await planner.click(start(page, "O4"));
  assert.match(await planner.machine("M3").innerText(), /running\s+O4 until 4, slack/);
  await planner.report("M3", "O4 ends later by", 10);
  assert.match(await planner.text("#tiles .broken"), /Worse than the 14 that was planned/);
  await planner.look("floor-delay");
  await planner.click("#undo");
  assert.equal((await planner.figures())[0], "14");
  await planner.click("#undo");
  assert.ok((await start(page, "O4").isVisible()) && (await page.isDisabled("#undo")));
});

visit("after a breakdown the rest is planned anew", async (planner, page) => {
  await openFloor(planner);
  await planner.click(start(page, "O7"));
  await planner.report("M1", "Down from now for", 8);
  assert.match(await planner.machine("M1").innerText(), /down until 8\s+O7 until 10/);
  const [broken] = await planner.figures();
  await planner.machine("M1").getByText("Report a delay").click();
  await planner.look("floor-down");
  await page.selectOption("#tolerance", "0");
  await planner.click("#replan");
  assert.ok(Number((await planner.figures())[0]) < Number(broken));
  assert.equal(await page.locator(".broken").count(), 0);
  const { state } = JSON.parse((await planner.download("request")).content);
  assert.deepEqual(state, {
    now: 0,
    operations: { O7: { start: 0, end: 10 } },
    machines: { M1: { available_from: 8 } },
  });
  await page.fill("#clock-step", "2.5");
  await planner.press("Enter");
  assert.equal(await planner.text("#now"), "Now 2.5");
  await planner.click("#charts-tab");
  await planner.look("charts-under-way");
});

visit("the keyboard alone is enough", async (planner, page) => {
  const tabTo = async (name) => {
    const focused = () => page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
    for (let step = 0; (await focused()) !== name; step++) {
      assert.ok(step < 40, `Tab never reaches ${name}`);
      await planner.press("Tab");
    }
  };
  await tabTo("three jobs");
  await planner.press("Enter");
  await tabTo("Zoom in");
  await planner.press("Tab", "ArrowRight", "ArrowRight");
  assert.match(await planner.text("#selection"), /^O2 of J1 on M1/);
  await planner.press("Shift+Tab", "Shift+Tab", "Shift+Tab", "ArrowRight");
  await tabTo("Start O7");
  await planner.press("Enter");
  assert.equal(await page.evaluate(() => document.activeElement.ariaLabel), "M1");
  assert.deepEqual((await planner.figures()).slice(0, 2), ["12", "12"]);
});

visit(
  "on a tablet, the controls are large enough to tap",
  async (planner, page) => {
    for (const target of ["[data-example='workshop.csv']", "#build", "#floor-tab", "#machines .primary >> nth=0"]) {
      await page.tap(target);
      await planner.idle();
    }
    assert.match(await planner.text("#tiles"), /51 to start/);
    const controls = page.locator("button:visible, select:visible, summary:visible");
    const heights = await controls.evaluateAll((all) => all.map((control) => control.offsetHeight));
    assert.ok(Math.min(...heights) >= 44, `${heights}`);
    await planner.look("tablet");
  },
  { device: { viewport: { width: 768, height: 1024 }, hasTouch: true, isMobile: true } },
);
