// Writes a request's times as the shop's clock shows them. Without a clock they stay plain numbers.
//
// A `time` counts the request's units from its origin. An `epoch` is milliseconds since 1970. A `wall` is a reading of
// the shop's clock, held as the epoch at which a clock in UTC shows the same.

import { DAY, HOUR, MINUTE, SECOND, parseTimestamp } from "./timestamps.js";
import { countText, numberText } from "./words.js";
import { zoneOffsets } from "./zone.js";

const UNITS = { second: SECOND, minute: MINUTE, hour: HOUR, day: DAY };

const NO_BREAK_SPACE = "\u00a0";
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

/**
 * Rounds to the six decimals that the service keeps.
 * @param {number} time
 */
export function rounded(time) {
  return Number(time.toFixed(6));
}

/** @param {number} milliseconds */
function hoursAndMinutes(milliseconds) {
  if (milliseconds > 0 && milliseconds < MINUTE) return `${Math.ceil(milliseconds / SECOND)} s`;
  const minutes = Math.round(milliseconds / MINUTE);
  if (minutes < 60) return `${minutes} min`;
  const hours = `${numberText(Math.floor(minutes / 60))} h`;
  return minutes % 60 === 0 ? hours : `${hours} ${minutes % 60} min`;
}

export class Times {
  #zoneOffsets;

  /**
   * @param {Clock | null | undefined} clock
   * @param {[time: number | null, stamp: string | undefined][]} stamps Times in an answer, with their `_at` twins.
   */
  constructor(clock, stamps = []) {
    this.hasClock = Boolean(clock);
    /** In milliseconds. */
    this.unit = clock ? UNITS[clock.unit] : NaN;
    /** The epoch of the time 0. */
    this.origin = clock ? parseTimestamp(clock.origin).epoch : NaN;
    /** @type {Map<number, string>} */
    const stampsByTime = new Map();
    for (const [time, stamp] of stamps) if (time !== null && stamp) stampsByTime.set(time, stamp);
    this.#zoneOffsets = clock ? zoneOffsets(clock, stampsByTime) : () => 0;
  }

  /**
   * The time of an instant in a request, which is a number, a number in a string, or a timestamp.
   * @param {Instant} instant
   */
  fromInstant(instant) {
    const isTimestamp = typeof instant === "string" && instant.includes(":");
    return isTimestamp ? this.fromEpoch(parseTimestamp(instant).epoch) : Number(instant);
  }

  /** @param {number} epoch */
  fromEpoch(epoch) {
    return rounded((epoch - this.origin) / this.unit);
  }

  /**
   * A time as a request should have it. With a clock that is a timestamp, which is exact in any unit.
   * @param {number} time
   * @returns {Instant}
   */
  toInstant(time) {
    return this.hasClock ? new Date(this.#toEpoch(time)).toISOString() : time;
  }

  /** @param {number} time */
  #toEpoch(time) {
    return Math.round((this.origin + time * this.unit) / SECOND) * SECOND;
  }

  /**
   * The first full hour or midnight of the shop's clock that is not before `time`.
   * @param {number} time
   * @param {number} grain `HOUR` or `DAY`.
   */
  roundUp(time, grain) {
    // In the hour that repeats when the clocks go back, the reading could stand for an earlier time.
    return Math.max(time, this.fromWall(Math.ceil(this.toWall(time) / grain) * grain));
  }

  /**
   * The midnight at which the day of `time` ends.
   * @param {number} time
   */
  endOfDay(time) {
    return this.fromWall((Math.floor(this.toWall(time) / DAY) + 1) * DAY);
  }

  /** @param {number} epoch */
  #offsetAt(epoch) {
    const isOnCalendar = !Number.isNaN(new Date(epoch).getTime());
    return isOnCalendar ? this.#zoneOffsets(epoch) : 0;
  }

  /** @param {number} time */
  toWall(time) {
    const epoch = this.#toEpoch(time);
    return epoch + this.#offsetAt(epoch);
  }

  /** @param {number} wall */
  fromWall(wall) {
    // The offset depends on the instant that is sought, so the inner look-up only makes a first guess at it.
    return this.fromEpoch(wall - this.#offsetAt(wall - this.#offsetAt(wall)));
  }

  /**
   * Such as "Mon 1 Mar", with the year if it is not the origin's.
   * @param {number} time
   */
  date(time) {
    const date = new Date(this.toWall(time));
    const year = date.getUTCFullYear();
    const day = `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
    return year === new Date(this.toWall(0)).getUTCFullYear() ? day : `${day} ${year}`;
  }

  /** @param {number} time */
  timeOfDay(time) {
    const [digits] = /\d\d:\d\d:\d\d/.exec(new Date(this.toWall(time)).toUTCString()) ?? [""];
    return this.unit === SECOND && !digits.endsWith(":00") ? digits : digits.slice(0, "06:00".length);
  }

  /**
   * @param {number} time
   * @param {number} [today] The date is left out if it is that of this time.
   */
  instant(time, today) {
    if (Number.isNaN(new Date(this.toWall(time)).getTime())) return numberText(time);
    const isToday = today !== undefined && this.date(today) === this.date(time);
    return isToday ? this.timeOfDay(time) : `${this.date(time)} ${this.timeOfDay(time)}`;
  }

  /**
   * An end. Midnight belongs to the day before it, or Friday night would read as Saturday.
   * @param {number} time
   */
  end(time) {
    return this.isMidnight(time) ? `${this.deadline(time)} 24:00` : this.instant(time);
  }

  /**
   * A date that is due or promised. One at the end of a day is written as that day, as a customer would say it.
   * @param {number} time
   */
  deadline(time) {
    return this.isMidnight(time) ? this.date(time - HOUR / this.unit) : this.instant(time);
  }

  /** @param {number} time */
  isMidnight(time) {
    return this.toWall(time) % DAY === 0;
  }

  /**
   * By how much `end` misses a date. One that is a whole day is missed by days: the next morning is a day late.
   * @param {number} end
   * @param {number} deadline
   */
  lateness(end, deadline) {
    if (!this.isMidnight(deadline)) return this.elapsed(end - deadline);
    return countText(Math.max(Math.ceil((this.toWall(end) - this.toWall(deadline)) / DAY), 1), "day");
  }

  /**
   * A length in hours and minutes. It is never in days, since a working day can have any number of hours.
   * @param {number} length
   */
  length(length) {
    if (!this.hasClock) return numberText(length);
    const text = hoursAndMinutes(Math.abs(length) * this.unit).replaceAll(" ", NO_BREAK_SPACE);
    return length < 0 ? `−${text}` : text;
  }

  /**
   * A length of clock time, not working time. From two days on, it is in whole days.
   * @param {number} length
   */
  elapsed(length) {
    const days = Math.floor((length * this.unit) / DAY);
    return days >= 2 ? `${numberText(days)} days` : this.length(length);
  }

  /**
   * Converts a length that the planner has typed. Without a clock, it is in the request's own unit already.
   * @param {number} typed
   * @param {number} unit In milliseconds.
   */
  fromTyped(typed, unit = MINUTE) {
    return this.hasClock ? rounded((typed * unit) / this.unit) : typed;
  }
}
