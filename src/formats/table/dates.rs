//! Dates and lengths of time as people and spreadsheets write them.

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use crate::formats::hints::DateOrder;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A date as it was written, before the order of its day and month and its zone are known.
#[derive(Clone, Copy)]
pub struct Written {
    /// Day first, and month first; at least one.
    dates: [Option<Date>; 2],
    pub time: Option<Time>,
    offset: Option<Offset>,
}

impl Written {
    pub fn parse(text: &str) -> Option<Self> {
        let text = Some(text).filter(|text| text.len() < 64)?.to_lowercase().replace(['\u{a0}', '\u{202f}'], " ");
        let Some(colon) = text.find(':') else { return Some(Self { dates: dates(&text)?, time: None, offset: None }) };
        let date = text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit());
        let (time, offset) = time_of_day(&text[date.len()..])?;
        let date = date.strip_suffix('t').unwrap_or(date);
        Some(Self { dates: dates(date)?, time: Some(time), offset })
    }

    /// A date at a time of day from another cell; `None` if that is no time, or the date has one of its own.
    pub fn at(self, time: &str) -> Option<Self> {
        let (time, offset) = time_of_day(&time.to_lowercase().replace(['\u{a0}', '\u{202f}'], " "))?;
        // A workbook's date is that day's midnight.
        self.time.is_none_or(|own| own == Time::midnight() || own == time).then_some(Self {
            time: Some(time),
            offset: offset.or(self.offset),
            ..self
        })
    }

    /// The order that the date must have been written in.
    pub fn evidence(self) -> Option<DateOrder> {
        match self.dates {
            [Some(_), None] => Some(DateOrder::DayFirst),
            [None, Some(_)] => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    pub fn is_ambiguous(self) -> bool {
        self.evidence().is_none() && self.dates[0] != self.dates[1]
    }

    /// The instant, with the offset to write it in. The error completes a sentence about the text.
    pub fn resolve(self, order: Option<DateOrder>, zone: &TimeZone) -> Result<(Timestamp, Offset), &'static str> {
        let date = match order {
            Some(order) => {
                self.dates[order as usize].ok_or("has its day and month in another order than the other dates")?
            }
            None => self.dates[0].or(self.dates[1]).ok_or("is no date")?,
        };
        let civil = DateTime::from_parts(date, self.time.unwrap_or_default());
        let zone = self.offset.map_or_else(|| zone.clone(), TimeZone::fixed);
        let timestamp = zone.to_ambiguous_timestamp(civil).unambiguous();
        let timestamp =
            timestamp.map_err(|_| "is skipped or repeated when the clocks change in this zone; add its offset")?;
        Ok((timestamp, zone.to_offset(timestamp)))
    }
}

fn is_short_for(word: &str, name: &str) -> bool {
    word.len() >= 3 && name.starts_with(word)
}

fn dates(text: &str) -> Option<[Option<Date>; 2]> {
    let is_filler = |word: &str| ["", "at", "of"].contains(&word) || WEEKDAYS.iter().any(|day| is_short_for(word, day));
    let words = text.split(['-', '/', '.', ',', ' ', '年', '月', '日']).filter(|word| !is_filler(word));
    let [first, second, third]: [&str; 3] = words.collect::<Vec<_>>().try_into().ok()?;
    let named = |word: &str| MONTHS.iter().position(|month| is_short_for(word, month)).map(|month| month as i8 + 1);
    let date = |year: &str, month: &str, day: &str| {
        let century = [(2, 2000), (4, 0)].into_iter().find(|&(digits, _)| digits == year.len())?.1;
        let day = ["st", "nd", "rd", "th"].iter().find_map(|ending| day.strip_suffix(ending)).unwrap_or(day);
        Date::new(century + year.parse::<i16>().ok()?, named(month).or(month.parse().ok())?, day.parse().ok()?).ok()
    };
    let dates = match () {
        () if named(first).is_some() => [date(third, first, second); 2],
        () if first.len() == 4 && first.parse::<u16>().is_ok() => [date(first, second, third); 2],
        // No country writes the month first with points.
        () if named(second).is_some() || text.contains('.') => [date(third, second, first); 2],
        () => [date(third, second, first), date(third, first, second)],
    };
    (dates != [None; 2]).then_some(dates)
}

fn time_of_day(text: &str) -> Option<(Time, Option<Offset>)> {
    let rest = text.trim_start_matches(|letter: char| letter.is_ascii_digit() || matches!(letter, ':' | '.' | ','));
    let (hour, minutes) = text[..text.len() - rest.len()].split_once(':')?;
    let (hour, rest) = (hour.parse::<u8>().ok()?, rest.replace(['.', ' '], ""));
    let (hour, zone) = match (rest.strip_prefix("am"), rest.strip_prefix("pm")) {
        (Some(zone), _) if hour <= 12 => (hour % 12, zone),
        (_, Some(zone)) if hour <= 12 => (hour % 12 + 12, zone),
        _ => (hour, rest.as_str()),
    };
    let offset = if zone.is_empty() { None } else { Some(offset(zone)?) };
    Some((format!("{hour:02}:{minutes}").parse().ok()?, offset))
}

fn offset(text: &str) -> Option<Offset> {
    match text.trim_start_matches("utc").trim_start_matches("gmt") {
        "" | "z" => Some(Offset::UTC),
        numeric => jiff::fmt::temporal::DateTimeParser::new().parse_time_zone(numeric).ok()?.to_fixed_offset().ok(),
    }
}

/// A zone's name, or an offset. In a query, an unescaped `+` arrives as a space.
pub fn zone(text: &str) -> Option<TimeZone> {
    let text = text.replace(' ', "+");
    TimeZone::get(&text).ok().or_else(|| offset(&text.to_lowercase()).map(TimeZone::fixed))
}

/// `1:30` and `1:30:00` are an hour and a half, as in a spreadsheet; so are `90 min` and `PT1H30M`.
pub fn length(text: &str) -> Option<SignedDuration> {
    let text = Some(text).filter(|text| text.len() < 64)?;
    let seconds = if text.matches(':').count() == 1 { ":00" } else { "" };
    let span: jiff::Span = format!("{}{seconds}", text.to_lowercase()).parse().ok()?;
    span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()).ok()
}
