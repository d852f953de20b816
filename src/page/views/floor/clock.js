// The day's clock: the real one, or one that is moved by hand. Reports are stamped with it.

import { byId, onSubmit } from "../../common/dom.js";
import { fillTime, readTime } from "../../common/time-field.js";
import { rounded } from "../../common/times.js";
import { DAY, SECOND } from "../../common/timestamps.js";
import { isInTheDark, presentTime, realTime } from "../../model/present.js";
import * as reports from "../../model/reports.js";
import { markStep, takeStep } from "../../workspace/steps.js";
import { isBusy } from "../../workspace/tasks.js";
import { redraw, workspace } from "../../workspace/workspace.js";

/** @import { Plan } from "../../model/plan.js" */

const LOOK_EVERY_MS = 15 * SECOND;

/** @type {number | undefined} The present time when the clock was last looked at or drawn. */
let lastSeen;

/**
 * Reports something that happens now.
 * @param {string} name Such as "Start O7".
 * @param {(plan: Plan, now: number) => ShopRequest} event
 * @param {Parameters<typeof takeStep>[2]} [options]
 */
export function report(name, event, options) {
  /** @param {Plan} plan */
  const change = (plan) => {
    const request = event(plan, presentTime(plan));
    // The best schedule so far has no place for work that is taken back.
    return reports.countStarted(request) < reports.countStarted(plan.request)
      ? { request, sequence: undefined }
      : { request };
  };
  takeStep(name, change, options);
}

/** Draws anew what the passing of time has changed. It waits while the planner is in the middle of something. */
function followRealClock() {
  const { plan, view } = workspace;
  if (!plan || isBusy() || document.hidden || document.querySelector("dialog[open]")) return;
  const now = presentTime(plan);
  const isQuestionDue = isInTheDark(plan) && byId("silence").hidden;
  if (now !== lastSeen && (view === "floor" || isQuestionDue)) redraw();
  lastSeen = now;
}

/** @param {Plan} plan */
function showCatchingUp(plan) {
  const { times, now, step } = plan;
  const field = byId("catch-up-time", HTMLInputElement);
  field.hidden = field.disabled = Boolean(step.followsClock);
  fillTime(field, times, times.hasClock ? times.fromWall(times.toWall(now) + DAY) : undefined, now);
  byId("catch-up").hidden = isInTheDark(plan) || (field.hidden && presentTime(plan) === now);
  byId("catch-up-button").textContent = `Everything went as planned until${field.hidden ? " now" : ""}`;
  const applies = markStep();
  byId("catch-up").onsubmit = onSubmit(() => {
    const until = field.hidden ? now : readTime(field, times);
    report("Everything went as planned", (present, time) => reports.goAsPlanned(present, Math.max(time, until)), {
      applies,
    });
  });
}

/** @param {Plan} plan */
export function showClock(plan) {
  const { times, now, step } = plan;
  lastSeen = presentTime(plan);
  const isOver = plan.windows.size === 0 && plan.expectedEnds.size === 0;
  byId("now").textContent = isOver ? `All is done at ${times.instant(now)}` : `Now ${times.instant(presentTime(plan))}`;
  byId("follow-label").hidden = !times.hasClock;
  byId("follow", HTMLInputElement).checked = Boolean(step.followsClock);
  byId("by-hand").hidden = Boolean(step.followsClock);
  byId("clock-ahead").hidden = !step.followsClock || realTime(times) >= now;
  byId("clock-unit").textContent = times.hasClock ? "min" : "";
  showCatchingUp(plan);

  const next = reports.nextEvent(plan);
  const advance = byId("advance", HTMLButtonElement);
  advance.disabled = next === Infinity;
  advance.textContent = advance.disabled ? "Go to the next event" : `Go to ${times.instant(next, now)}`;
  advance.onclick = () =>
    report("Move the clock", (present) => reports.moveClock(present, Math.max(next, present.now)));
}

export function connectClock() {
  const follow = byId("follow", HTMLInputElement);
  follow.onchange = () => {
    const followsClock = follow.checked;
    takeStep(followsClock ? "Follow the real clock" : "Move the clock by hand", () => ({ followsClock }));
  };
  byId("by-hand").onsubmit = onSubmit(() => {
    const typed = byId("clock-step", HTMLInputElement).valueAsNumber;
    report("Move the clock", (plan, now) => reports.moveClock(plan, rounded(now + plan.times.fromTyped(typed))));
  });
  setInterval(followRealClock, LOOK_EVERY_MS);
  document.addEventListener("visibilitychange", followRealClock);
}
