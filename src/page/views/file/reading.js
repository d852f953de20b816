// Checking the reading: the totals, and the start, shifts and zone that the plan will have.

import { byId, make, onSubmit, tile, withWholeIds } from "../../common/dom.js";
import { localText } from "../../common/time-field.js";
import { Times } from "../../common/times.js";
import { DAY, HOUR } from "../../common/timestamps.js";
import { numberText } from "../../common/words.js";
import { realTime } from "../../model/present.js";
import { hasShifts, machinesOf } from "../../model/request.js";
import { withHint } from "../../service/client.js";
import { showWarnings } from "../../workspace/messages.js";
import { workspace } from "../../workspace/workspace.js";
import { showColumns } from "./columns.js";
import { readAgain } from "./opening.js";

const WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const CALENDARS_SHOWN = 6;

/**
 * The values that the reading was given for one parameter of /import.
 * @param {Reading} reading
 * @param {string} name
 */
function hintValues(reading, name) {
  return reading.hints.filter((hint) => hint[0] === name).map((hint) => hint[1]);
}

/** @param {Shift} shift */
function shiftText({ days, from, to }) {
  const worked = WEEK.filter((day) => days?.some((named) => named === day.toLowerCase()) ?? true);
  const isRun = worked.length > 2 && WEEK.join().includes(worked.join());
  return `${isRun ? `${worked[0]}–${worked.at(-1)}` : worked.join(", ")} ${from}–${to}`;
}

/** @param {ShopRequest} request */
function shiftLines(request) {
  if (!hasShifts(request)) return ["There are no shifts, so machines work around the clock."];
  const calendars = Object.entries(request.calendars ?? {});
  const lines = calendars.slice(0, CALENDARS_SHOWN).map(([name, { shifts }]) => {
    const machines = Object.entries(request.machines ?? {}).filter(([, { calendar }]) => String(calendar) === name);
    const title = name === "default" ? "Shifts" : machines.length === 1 ? machines[0][0] : name;
    return `${title}: ${shifts?.map(shiftText).join(" and ") ?? "around the clock"}.`;
  });
  const left = calendars.length - lines.length;
  return left > 0 ? [...lines, `And ${numberText(left)} more calendars.`] : lines;
}

/**
 * @param {Reading} reading
 * @param {ShopRequest} request
 */
function showTotals({ columns, statements = [] }, request) {
  const operations = request.jobs.flatMap((job) => job.operations);
  const work = operations.reduce((sum, operation) => sum + Number(operation.duration), 0);
  const times = new Times(request.clock);
  const hours = Math.round((work * times.unit) / HOUR);
  byId("totals").replaceChildren(
    tile("Orders", numberText(request.jobs.length)),
    tile("Operations", numberText(operations.length)),
    tile("Work", hours >= 10 ? `${numberText(hours)} h` : times.length(work)),
    tile("Machines", numberText(machinesOf(request).length)),
  );
  const isTable = columns.length > 0;
  const now = startOf(request);
  // Once there is a plan, reports and fresh exports bring it up to date.
  const isPast = isTable && !workspace.plan && (realTime(times) - now) * times.unit > DAY;
  const start = request.clock
    ? `The plan starts on ${times.instant(now)}, ${request.clock.zone ?? "in the file's time zone"}.`
    : `The file has no dates, so times are plain numbers.${isTable ? " Give it a start to see dates." : ""}`;
  const said = statements.filter(({ topic }) => !["start", "sheet", "changes"].includes(topic));
  const lines = [
    isPast ? `${start} That is in the past: change the start below to plan from now.` : start,
    ...(said.some(({ topic }) => topic === "calendar") ? [] : shiftLines(request)),
    ...said.map(({ text }) => text),
  ];
  const sheets = statements.filter(({ topic }) => topic === "sheet").map(({ text }) => text);
  if (sheets.length > 1) lines.push(sheets.join(" "));
  if (request.clock && columns.some((column) => column.role === "due"))
    lines.push("A due date without a time is the end of that day.");
  byId("facts").replaceChildren(...lines.map((line) => make("li", {}, ...withWholeIds(line))));
}

/** @param {ShopRequest} request */
function startOf({ clock, state }) {
  return new Times(clock).fromInstant(state?.now ?? 0);
}

/** @param {Reading} reading */
function showClockForm(reading) {
  const { request } = reading;
  const origin = byId("origin", HTMLInputElement);
  const start = request?.clock ? localText(new Times(request.clock).toWall(startOf(request))) : "";
  origin.defaultValue = hintValues(reading, "origin")[0] ?? start;
  origin.value = origin.defaultValue;
  const shifts = hintValues(reading, "shifts");
  byId("shifts", HTMLInputElement).value = shifts.join("; ");
  byId("shifts-label").hidden = Boolean(request && hasShifts(request)) && shifts.length === 0;
  const [zone = "UTC"] = hintValues(reading, "zone");
  const zones = [...new Set([zone, "UTC", ...Intl.supportedValuesOf("timeZone")])].sort();
  byId("zone").replaceChildren(...zones.map((value) => make("option", { value, selected: value === zone }, value)));
  byId("unit", HTMLSelectElement).value = hintValues(reading, "unit")[0] ?? "";
}

/**
 * Disables Plan while the form has corrections that have not been read yet, since the plan would leave them out.
 * @param {boolean} areUnread
 */
export function markCorrections(areUnread) {
  byId("read-again").classList.toggle("primary", areUnread);
  byId("build", HTMLButtonElement).disabled = areUnread;
}

function applyClockForm() {
  const { reading } = workspace.day;
  if (!reading) return;
  const origin = byId("origin", HTMLInputElement);
  // A start that the planner has not changed is not sent, so that it can follow a correction of the file's columns.
  const origins = origin.value === origin.defaultValue ? hintValues(reading, "origin") : [origin.value];
  const values = {
    origin: origins,
    shifts: byId("shifts", HTMLInputElement).value.split(";"),
    zone: [byId("zone", HTMLSelectElement).value],
    unit: [byId("unit", HTMLSelectElement).value],
  };
  const hints = reading.hints.filter(([name]) => !Object.hasOwn(values, name));
  for (const [name, list] of Object.entries(values)) {
    for (const value of list) if (value.trim()) hints.push([name, value.trim()]);
  }
  readAgain(hints);
}

export function showReading() {
  const { reading } = workspace.day;
  byId("welcome").hidden = byId("table-help").hidden = Boolean(reading);
  byId("reading").hidden = !reading || (!reading.request && reading.columns.length === 0);
  byId("columns-card").hidden = byId("clock-form").hidden = !reading?.columns.length;
  if (!reading) return;
  byId("reading-title").textContent = `Check the reading of ${reading.name}`;
  byId("totals").hidden = byId("facts").hidden = !reading.request;
  if (reading.request) showTotals(reading, reading.request);
  showWarnings("file-warnings", reading.warnings, (hint) => readAgain(withHint(reading.hints, hint)));
  showClockForm(reading);
  showColumns(reading);
}

export function connectReading() {
  byId("clock-form").onsubmit = onSubmit(applyClockForm);
  byId("clock-form").oninput = () => markCorrections(true);
}
