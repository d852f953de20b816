// The real binary on a free port of loopback, and Chromium to visit it.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";

import { Planner } from "./planner.js";

const BINARY = process.env.GROUPSEQ_BINARY ?? "target/debug/groupseq";

export const DEVICES = {
  desktop: { viewport: { width: 1440, height: 900 } },
  tablet: { viewport: { width: 768, height: 1024 }, hasTouch: true },
  phone: { viewport: { width: 390, height: 844 }, hasTouch: true },
};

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

/**
 * Runs in the page. Has /build stop on a count and not on the clock, so that any computer makes the same plans. Fewer
 * days are simulated, on every route alike, since a debug build is slow at that.
 */
function limitByCount() {
  const send = window.fetch;
  window.fetch = (route, init) => {
    if (typeof init?.body !== "string") return send(route, init);
    const request = JSON.parse(init.body);
    const counted = route === "build" && { node_limit: 200, time_limit_ms: 60_000 };
    request.options = { ...request.options, runs: 100, ...counted };
    return send(route, { ...init, body: JSON.stringify(request) });
  };
}

/**
 * A test on a fresh page and service. It fails on a script error, a breach of the policy, or a call elsewhere.
 * With `isTimed`, searches run until the page's own time limits.
 */
export function visit(name, body, { env = {}, device = {}, time = "2026-01-05T06:00:00+01:00", isTimed = false } = {}) {
  test(name, async () => {
    const { service, url } = await serve(env);
    const context = await browser.newContext({ ...DEVICES.desktop, timezoneId: "Europe/Berlin", ...device });
    try {
      const faults = [];
      // Only a hang is to reach this, and not a slow computer.
      context.setDefaultTimeout(240_000);
      context.on("weberror", (error) => faults.push(error.error().message));
      context.on("console", (message) => /policy|trusted/i.test(message.text()) && faults.push(message.text()));
      context.on("request", (request) => request.url().includes(url) || faults.push(request.url()));
      // The page plans from the present, so the tests would otherwise depend on the day on which they run.
      await context.clock.setFixedTime(time);
      if (!isTimed) await context.addInitScript(limitByCount);
      const page = await context.newPage();
      await page.goto(url);
      const planner = new Planner(page, service);
      await planner.idle();
      await body(planner, page);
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
