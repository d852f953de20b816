//! Both cases as one SVG Gantt chart, on one time axis.

use std::fmt::{self, Display, Write};

use foldhash::HashMap;

use crate::api::answer::{Case, Evaluation, Row};

const LEFT: f64 = 130.0;
const LANE: f64 = 30.0;
const BAR: f64 = 18.0;
const ABOVE_LANES: f64 = 62.0;

/// About the width of a letter of a label.
const LETTER: f64 = 6.4;

/// The plot widens with the busiest machine, between these.
const PLOT_WIDTH: std::ops::RangeInclusive<f64> = 900.0..=20_000.0;
const WIDTH_PER_BAR: f64 = 70.0;

/// Users' text as XML character data. XML 1.0 cannot hold most control characters at all.
struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '<' | '>' | '&' | '"' | '\'' => write!(formatter, "&#{};", u32::from(letter)),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => formatter.write_char(char::REPLACEMENT_CHARACTER),
            _ => formatter.write_char(letter),
        })
    }
}

/// As much of `text` as fits in `width`; `None` if that is too little to read.
fn fitted(text: &str, width: f64) -> Option<String> {
    let room = (width / LETTER) as usize;
    match text.chars().count() {
        length if length <= room => Some(text.to_owned()),
        _ => (room > 3).then(|| text.chars().take(room - 1).chain(['…']).collect()),
    }
}

/// Numbers each name as it first comes.
fn numbered<'a>(names: impl Iterator<Item = &'a str>) -> HashMap<&'a str, usize> {
    let mut numbers = HashMap::default();
    for name in names {
        let next = numbers.len();
        numbers.entry(name).or_insert(next);
    }
    numbers
}

struct Chart<'a> {
    svg: String,
    lanes: HashMap<&'a str, usize>,
    jobs: HashMap<&'a str, usize>,
    first: f64,
    span: f64,
    width: f64,
}

fn rows<'c, 'a>(case: &'c Case<'a>) -> &'c [Row<'a>] {
    case.schedule.as_deref().unwrap_or_default()
}

pub fn gantt_chart(evaluation: &Evaluation) -> Vec<u8> {
    let (best, worst) = (&evaluation.best_case, &evaluation.worst_case);
    let planned = best.permutations.machines.iter().map(|&(machine, _)| machine);
    let lanes = numbered(planned.chain(rows(best).iter().map(|row| row.machine)));
    let mut loads = vec![0.0; lanes.len()];
    rows(best).iter().for_each(|row| loads[lanes[row.machine]] += WIDTH_PER_BAR);
    let first = rows(best).first().map_or(0.0, |row| row.start.to_f64());
    let last = rows(best).iter().chain(rows(worst)).map(|row| row.end.to_f64()).fold(first, f64::max);
    let mut chart = Chart {
        svg: String::new(),
        jobs: numbered(rows(best).iter().map(|row| row.job)),
        lanes,
        first,
        span: if last > first { last - first } else { 1.0 },
        width: loads.into_iter().fold(*PLOT_WIDTH.start(), f64::max).min(*PLOT_WIDTH.end()),
    };
    chart.draw(evaluation).expect("writing to a string cannot fail");
    chart.svg.into()
}

impl Chart<'_> {
    fn x(&self, time: f64) -> f64 {
        LEFT + (time - self.first) / self.span * self.width
    }

    fn draw(&mut self, evaluation: &Evaluation) -> fmt::Result {
        let panel = ABOVE_LANES + LANE * self.lanes.len() as f64;
        let (width, height, objective) = (LEFT + self.width + 40.0, 2.0 * panel + 20.0, evaluation.objective);
        writeln!(
            self.svg,
            r##"<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="system-ui, sans-serif" font-size="11" fill="#1c2630">
<title>The best and the worst case of {objective}</title>
<rect width="100%" height="100%" fill="#fff"/>"##
        )?;
        for (name, case, top) in [("Best", &evaluation.best_case, 0.0), ("Worst", &evaluation.worst_case, panel)] {
            let bounds = &case.bounds;
            let certainty = match bounds.lower_bound == bounds.upper_bound {
                true => "proved".to_owned(),
                false => format!("the true one is between {} and {}", bounds.lower_bound, bounds.upper_bound),
            };
            writeln!(self.svg, r#"<g transform="translate(0 {})">"#, top + ABOVE_LANES)?;
            writeln!(
                self.svg,
                r#"<text x="12" y="-32" font-size="15" font-weight="600">{name} case: {objective} {} ({certainty})</text>"#,
                bounds.value
            )?;
            self.axes()?;
            self.outlines(case)?;
            rows(case).iter().try_for_each(|row| self.bar(row))?;
            writeln!(self.svg, "</g>")?;
        }
        writeln!(self.svg, "</svg>")
    }

    fn axes(&mut self) -> fmt::Result {
        let rough = self.span * 110.0 / self.width;
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * power)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * power);
        let (decimals, bottom) = ((-step.log10().floor()).max(0.0) as usize, LANE * self.lanes.len() as f64);
        let ticks =
            (0..=(self.span / step) as usize).map(|index| ((self.first / step).ceil() + index as f64) * step + 0.0);
        for time in ticks.filter(|&time| time <= self.first + self.span) {
            let x = self.x(time);
            writeln!(
                self.svg,
                r##"<path d="M{x:.1} -4V{bottom}" stroke="#e1e6ea"/><text x="{x:.1}" y="-9" text-anchor="middle" fill="#5b6873">{time:.decimals$}</text>"##
            )?;
        }
        let mut lanes: Vec<_> = self.lanes.iter().map(|(&machine, &lane)| (lane, machine)).collect();
        lanes.sort_unstable();
        for (lane, machine) in lanes {
            let (y, name) = (LANE * (lane as f64 + 0.5) + 4.0, fitted(machine, LEFT - 20.0).unwrap_or_default());
            writeln!(
                self.svg,
                r#"<text x="{}" y="{y}" text-anchor="end" font-weight="600">{}</text>"#,
                LEFT - 10.0,
                Text(&name)
            )?;
        }
        Ok(())
    }

    /// A frame around each group that leaves a choice.
    fn outlines(&mut self, case: &Case) -> fmt::Result {
        let by_id: HashMap<&str, &Row> = rows(case).iter().map(|row| (row.operation, row)).collect();
        let groups = &case.permutations.groups;
        for group in (0..groups.len()).map(|group| groups.of(group)).filter(|group| group.len() > 1) {
            let (Some(first), Some(last)) = (by_id.get(group[0]), by_id.get(group[group.len() - 1])) else { continue };
            let (x, y) = (self.x(first.start.to_f64()), LANE * self.lanes[first.machine] as f64 + 2.5);
            let (width, height) = ((self.x(last.end.to_f64()) - x).max(1.0), LANE - 5.0);
            writeln!(
                self.svg,
                r##"<rect class="group" x="{x:.1}" y="{y}" width="{width:.1}" height="{height}" rx="4" fill="#eef2f5" stroke="#34495c"/>"##
            )?;
        }
        Ok(())
    }

    fn bar(&mut self, row: &Row) -> fmt::Result {
        let (x, y) = (self.x(row.start.to_f64()), LANE * self.lanes[row.machine] as f64 + (LANE - BAR) / 2.0);
        // The golden angle keeps the colours of successive jobs apart.
        let (width, hue) = ((self.x(row.end.to_f64()) - x).max(1.0), (self.jobs[row.job] * 137 + 205) % 360);
        let [start, end] = [(&row.start_at, row.start), (&row.end_at, row.end)]
            .map(|(at, time)| at.clone().unwrap_or_else(|| time.to_string()));
        let (operation, job) = (Text(row.operation), Text(row.job));
        write!(
            self.svg,
            r##"<rect class="operation" x="{x:.1}" y="{y}" width="{width:.1}" height="{BAR}" rx="2" fill="hsl({hue},55%,78%)" stroke="#fff" stroke-width=".5"><title>{operation} of {job}: {start} to {end}</title></rect>"##
        )?;
        if let Some(label) = fitted(row.operation, width - 2.0) {
            write!(
                self.svg,
                r#"<text x="{:.1}" y="{}" text-anchor="middle" pointer-events="none">{}</text>"#,
                x + width / 2.0,
                y + 13.0,
                Text(&label)
            )?;
        }
        writeln!(self.svg)
    }
}
