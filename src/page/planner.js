// One piece of work at a time, with its progress and its Stop button.

import { byId } from "./dom.js";
import { clearProblems, showProblem } from "./messages.js";
import { between } from "./plan.js";
import { Refusal, watch } from "./service.js";

/** Work that is over sooner shows no progress. */
const QUIET_MS = 250;

/** @type {AbortController | undefined} */
let current;

export function isBusy() {
  return current !== undefined;
}

/**
 * Ends whatever is running, and runs `task`. A refusal is shown in `place`.
 * @param {HTMLElement} place
 * @param {(signal: AbortSignal) => Promise<void>} task
 * @param {(hint: Record<string, string>) => void} [choose]
 */
export async function work(place, task, choose) {
  current?.abort();
  const own = (current = new AbortController());
  clearProblems();
  document.body.ariaBusy = "true";
  byId("progress-text").textContent = "Working…";
  byId("progress-bar").removeAttribute("value");
  byId("stop").onclick = () => own.abort();
  const timer = setInterval(() => (byId("progress").hidden = !byId("key-form").hidden), QUIET_MS);
  try {
    await task(own.signal);
  } catch (error) {
    const failure = { title: "The page failed", detail: String(error), code: "page" };
    if (!own.signal.aborted) showProblem(place, error instanceof Refusal ? error.problem : failure, choose);
  } finally {
    clearInterval(timer);
    if (current === own) {
      current = undefined;
      document.body.ariaBusy = "false";
      byId("progress").hidden = true;
    }
  }
}

/** @param {Progress} progress */
function showProgress({ phase, best_case, worst_case, elapsed_ms, time_limit_ms }) {
  const { lower_bound, upper_bound } = best_case;
  const gap = upper_bound > lower_bound ? (upper_bound - lower_bound) / Math.max(-lower_bound, upper_bound) : 0;
  const best = `${phase === "base" ? "Base schedule" : "Best case"} ${between(best_case)}`;
  const worst = worst_case ? ` · worst case ${between(worst_case)}` : "";
  byId("progress-text").textContent = `${best} (${(100 * gap).toFixed(1)}% apart)${worst}`;
  byId("progress-bar", HTMLProgressElement).value = elapsed_ms / Math.max(time_limit_ms, 1);
}

/**
 * @param {ShopRequest} request
 * @param {number} time_limit_ms
 * @returns {ShopRequest}
 */
export function within(request, time_limit_ms) {
  return {
    ...request,
    options: { ...request.options, time_limit_ms, detail: "full", progress: "sequence", threads: 8 },
  };
}

/**
 * Runs a search. The service keeps nothing, so after Stop it is asked again, briefly, from the best schedule so far.
 * @template T
 * @param {"evaluate" | "build"} route
 * @param {ShopRequest} request
 * @param {number} timeLimit
 * @param {AbortSignal} signal
 * @returns {Promise<T>}
 */
export async function search(route, request, timeLimit, signal) {
  const stop = new AbortController();
  /** @type {Sequence | undefined} */
  let sequence;
  const button = byId("stop");
  const cancel = button.onclick;
  const onProgress = (/** @type {Progress} */ progress) => {
    showProgress(progress);
    sequence = progress.sequence;
    button.onclick = () => stop.abort();
  };
  try {
    return await watch(route, within(request, timeLimit), onProgress, AbortSignal.any([signal, stop.signal]));
  } catch (error) {
    if (signal.aborted || !stop.signal.aborted) throw error;
  } finally {
    if (!signal.aborted) button.onclick = cancel;
  }
  const hasBase = request.schedule || request.sequence;
  const resumed = route === "evaluate" ? { start_from: sequence } : hasBase ? {} : { sequence };
  const operations = Object.values(sequence ?? {}).flat().length;
  return watch(route, within({ ...request, ...resumed }, 250 + Math.ceil(operations / 30)), showProgress, signal);
}
