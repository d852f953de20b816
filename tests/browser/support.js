// The real binary on a free port of loopback, and Chromium to visit it.
// With SCREENSHOTS=FOLDER, every state that a test looks at is saved there, large and small.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { readFile } from "node:fs/promises";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";

const BINARY = process.env.GROUPSEQ_BINARY ?? "target/debug/groupseq";
const SIZES = { large: { width: 1440, height: 900 }, small: { width: 768, height: 1024 } };

let browser;
before(async () => {
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath });
});
after(() => browser.close());

function serve(env) {
  const service = spawn(BINARY, ["--listen", "127.0.0.1:0"], { env, stdio: ["ignore", "ignore", "pipe"] });
  return new Promise((resolve, reject) => {
    service.on("error", reject).on("exit", () => reject(new Error("the service did not start")));
    createInterface(service.stderr).on("line", (line) => {
      const [url] = /http:\/\/[\d.:]+/.exec(line) ?? [];
      if (url) resolve({ service, url });
    });
  });
}

class Planner {
  constructor(page, service) {
    Object.assign(this, { page, service });
  }

  text(selector) {
    return this.page.locator(selector).innerText();
  }

  /** The guarantee, the best case and the number of schedules. */
  figures() {
    return this.page.locator("#tiles .figure").allInnerTexts();
  }

  machine(name) {
    return this.page.getByRole("region", { name, exact: true });
  }

  /** Each candidate of a machine, as the cells of its row. */
  async candidates(name) {
    const rows = await this.machine(name).locator("tbody tr").allInnerTexts();
    return rows.map((row) => row.trim().replace(/\s+/g, " "));
  }

  idle() {
    return this.page.locator("body:not([aria-busy=true])").waitFor();
  }

  async click(target) {
    await (typeof target === "string" ? this.page.locator(target) : target).click();
    await this.idle();
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
    await this.idle();
  }

  example(name) {
    return this.click(`[data-example="${name}"]`);
  }

  async choose(name, content) {
    await this.page.setInputFiles("#file", { name, mimeType: "text/plain", buffer: Buffer.from(content) });
    await this.idle();
  }

  async report(machine, label, length) {
    const card = this.machine(machine);
    await card.getByText("Report a delay or a breakdown").click();
    await card.getByLabel(label).fill(String(length));
    await this.press("Enter");
  }

  async download(what) {
    const [file] = await Promise.all([this.page.waitForEvent("download"), this.click(`#download-${what}`)]);
    return { name: file.suggestedFilename(), content: await readFile(await file.path(), "utf8") };
  }

  /** Checks that the present state fits a desktop and a tablet. */
  async look(state) {
    const own = this.page.viewportSize();
    for (const [name, size] of Object.entries(SIZES)) {
      await this.page.setViewportSize(size);
      await this.page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
      assert.ok((await this.page.evaluate(() => document.documentElement.scrollWidth)) <= size.width, `${state} fits`);
      const folder = process.env.SCREENSHOTS;
      if (folder) await this.page.screenshot({ path: `${folder}/${state}-${name}.png`, fullPage: true });
    }
    await this.page.setViewportSize(own);
  }
}

/** A test on a fresh page and service. It fails on a script error, a breach of the policy, or a call elsewhere. */
export function visit(name, body, { env = {}, device = {} } = {}) {
  test(name, async () => {
    const { service, url } = await serve(env);
    const context = await browser.newContext({ viewport: SIZES.large, ...device });
    try {
      const [page, faults] = [await context.newPage(), []];
      page.setDefaultTimeout(60_000);
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("console", (message) => /policy|trusted/i.test(message.text()) && faults.push(message.text()));
      page.on("request", (request) => request.url().includes(url) || faults.push(request.url()));
      await page.goto(url);
      await body(new Planner(page, service), page);
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
      service.kill("SIGKILL");
    }
  });
}

/** A flow shop as a table, with its jobs in waves of `wave`. */
export function waves(jobs, machines, wave) {
  const rows = ["job,machine,duration,group"];
  let seed = 1;
  for (let job = 0; job < jobs; job++) {
    for (let machine = 0; machine < machines; machine++) {
      seed = (seed * 16807) % 2147483647;
      rows.push(`J${job},M${machine},${1 + (seed % 99)},${Math.floor(job / wave)}`);
    }
  }
  return rows.join("\n");
}
