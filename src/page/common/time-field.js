// A field for an instant: a date and a time on the shop's clock, or a plain number in a shop without one.

import { DAY } from "./timestamps.js";

/** @import { Times } from "./times.js" */

/**
 * A reading of the shop's clock, as a field of the type `datetime-local` takes it.
 * @param {number} wall
 */
export function localText(wall) {
  return new Date(wall).toISOString().slice(0, "2027-03-01T06:00".length);
}

/**
 * @param {HTMLInputElement} field
 * @param {Times} times
 * @param {number | undefined} time
 * @param {number} earliest The browser refuses a value before this.
 */
export function fillTime(field, times, time, earliest) {
  const text = (/** @type {number} */ value) => (times.hasClock ? localText(times.toWall(value)) : String(value));
  field.type = times.hasClock ? "datetime-local" : "number";
  field.step = times.hasClock ? "60" : "any";
  field.min = text(earliest);
  field.value = time === undefined ? "" : text(time);
}

/**
 * Makes it an empty field for a day, which stands for the end of that day.
 * @param {HTMLInputElement} field
 * @param {Times} times With a clock.
 * @param {number} earliest
 */
export function askForDay(field, times, earliest) {
  Object.assign(field, { type: "date", step: "1", min: localText(times.toWall(earliest)).split("T")[0], value: "" });
}

/**
 * @param {HTMLInputElement} field One that is not empty.
 * @param {Times} times
 */
export function readTime(field, times) {
  if (field.type === "date") return times.fromWall(field.valueAsNumber + DAY);
  return times.hasClock ? times.fromWall(field.valueAsNumber) : field.valueAsNumber;
}
