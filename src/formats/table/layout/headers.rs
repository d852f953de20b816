//! Guesses a column's role and unit from its header alone.

use std::num::NonZeroU32;
use std::sync::LazyLock;

use clap::ValueEnum;
use foldhash::HashMap;

use crate::api::reading::Decimal;
use crate::api::request::Unit;
use crate::formats::hints::Role;
use crate::formats::table::text::words::{self, folded, listed};

/// A word beside the role's own word in a header, such as "ID" in "Job ID". If two headers differ only in this, the one
/// whose affix is listed first here gets the role.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Affix {
    Total,
    #[default]
    None,
    Id,
    Name,
    Time,
    Date,
    Instant,
}

const AFFIXES: [(&str, Option<Affix>); 7] = [
    ("affix_id", Some(Affix::Id)),
    ("affix_name", Some(Affix::Name)),
    ("affix_time", Some(Affix::Time)),
    ("affix_date", Some(Affix::Date)),
    ("affix_instant", Some(Affix::Instant)),
    ("affix_total", Some(Affix::Total)),
    ("affix_quality", None),
];

const MOST_AFFIXES: usize = 3;
const LONGEST_HEADER: usize = 80;

#[derive(Clone, Copy, Debug)]
pub struct Guess {
    pub role: Role,
    /// The index of the matched word among the role's words in `words.txt`. Earlier words are better matches.
    pub word: usize,
    pub affix: Affix,
    pub is_qualified: bool,
}

impl Guess {
    /// Of several columns with the same role, the one with the lowest rank gets it.
    pub fn rank(self) -> impl Ord {
        (self.affix != Affix::Total, self.is_qualified, self.word, self.affix)
    }

    /// Adds an affix. Returns `None` if it does not suit the role: "Machine time" is no machine, and "Order date" no
    /// order.
    fn with(self, affix: Option<Affix>) -> Option<Self> {
        let Some(affix) = affix else { return Some(Self { is_qualified: true, ..self }) };
        let suits = match affix {
            Affix::Total => matches!(self.role, Role::Duration | Role::Quantity),
            Affix::Id | Affix::Name => {
                !self.role.is_length()
                    && !matches!(
                        self.role,
                        Role::Quantity | Role::BaseQuantity | Role::Rate | Role::Count | Role::People
                    )
            }
            _ => self.role.is_instant() || self.role.is_length() && affix == Affix::Time,
        };
        suits.then_some(Self { affix: if self.affix == Affix::Total { self.affix } else { affix }, ..self })
    }
}

static ROLES: LazyLock<HashMap<&'static str, Guess>> = LazyLock::new(|| {
    let mut roles = HashMap::default();
    for &role in Role::value_variants() {
        for (word, name) in listed(&role.to_string()).iter().enumerate() {
            roles.entry(name.as_str()).or_insert(Guess { role, word, affix: Affix::None, is_qualified: false });
        }
    }
    roles
});

fn look_up(stem: &str, affixes: usize) -> Option<Guess> {
    let stripped = || {
        let affix_words =
            AFFIXES.iter().flat_map(|&(key, affix)| listed(key).iter().map(move |word| (word.as_str(), affix)));
        let rests = affix_words
            .flat_map(|(word, affix)| [stem.strip_suffix(word), stem.strip_prefix(word)].map(|rest| (rest, affix)));
        // A rest of one or two letters would match a role by chance, so only a few common abbreviations count.
        let mut rests = rests.filter_map(|(rest, affix)| {
            Some((rest.filter(|rest| rest.len() > 2 || ["op", "wo", "mo", "of", "wc"].contains(rest))?, affix))
        });
        rests.find_map(|(rest, affix)| look_up(rest, affixes - 1)?.with(affix))
    };
    ROLES.get(stem).copied().or_else(|| (affixes > 0).then(stripped)?)
}

/// Splits a header into words, in lower case and without accents. "DueDate" is two words.
pub fn split(header: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (letter, former) in header.chars().zip(" ".chars().chain(header.chars())) {
        if letter == '%' {
            spaced.push_str(" percent ");
        }
        if letter.is_uppercase() && former.is_lowercase() {
            spaced.push(' ');
        }
        spaced.push(letter);
    }
    folded(&spaced)
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}

/// Removes the unit from a header's words and returns it. A short one such as "h" counts only as the last word, or
/// before "per piece".
fn take_unit(parts: &mut Vec<String>) -> Option<Unit> {
    let is_placed = |place: usize| {
        place + 1 == parts.len() || words::is("per_piece", &parts[place + 1..].concat()) || parts[place].len() > 3
    };
    let place = (0..parts.len()).rev().find(|&place| words::unit(&parts[place]).is_some() && is_placed(place))?;
    words::unit(&parts.remove(place))
}

fn guess(parts: &[String], unit: Option<Unit>) -> Option<Guess> {
    let meaningful: Vec<&str> = parts.iter().map(String::as_str).filter(|word| !words::is("filler", word)).collect();
    let whole = parts.concat();
    let stem = meaningful.concat();
    let duration = ROLES["duration"];
    let per_piece = listed("per_piece").iter().filter_map(|marker| stem.strip_suffix(marker.as_str()));
    let is_time = |rest: &str| {
        rest.is_empty() && unit.is_some()
            || look_up(rest, MOST_AFFIXES).is_some_and(|guess| matches!(guess.role, Role::Duration | Role::UnitTime))
    };
    match ROLES.get(whole.as_str()) {
        Some(&guess) if unit.is_none() => Some(guess),
        _ if per_piece.into_iter().any(is_time) => Some(Guess { role: Role::UnitTime, ..duration }),
        _ if unit.is_some() && words::is("affix_total", &stem) => duration.with(Some(Affix::Total)),
        _ if unit.is_some() && words::is("affix_quality", &stem) => duration.with(None),
        _ => look_up(&whole, MOST_AFFIXES).or_else(|| look_up(&stem, MOST_AFFIXES)),
    }
}

/// The words of a header, with "per" for a slash.
fn split_ratio(header: &str) -> Vec<String> {
    if header.len() < LONGEST_HEADER { split(&header.replace('/', " per ")) } else { Vec::new() }
}

/// The unit of time in the header of a rate: hours for "Pieces per hour" and "Stk/h".
fn unit_of_rate(header: &str) -> Option<Unit> {
    match split_ratio(header).as_slice() {
        [.., pieces, per, unit] if words::is("pieces", pieces) && words::is("per", per) => words::unit(unit),
        _ => None,
    }
}

/// The number of pieces that a header's time is for: 100 for "min/100 pcs".
pub fn base_quantity(header: &str) -> Option<Decimal> {
    let parts = split_ratio(header);
    let count = parts.windows(2).find(|pair| words::is("per", &pair[0]) && pair[1].parse::<NonZeroU32>().is_ok())?;
    Some(Decimal::parse(&count[1]).ok()?.0)
}

/// The role that a header suggests, and the unit in it.
pub fn recognise(header: &str) -> (Option<Guess>, Option<Unit>) {
    let plain = |role| Guess { role, word: 0, affix: Affix::None, is_qualified: false };
    if let Some(unit) = unit_of_rate(header) {
        return (Some(plain(Role::Rate)), Some(unit));
    }
    let mut parts = if header.len() < LONGEST_HEADER { split(header) } else { Vec::new() };
    // A listed header of several words may have a unit among them, as "Days of a shift" does.
    if let Some(&guess) = ROLES.get(parts.concat().as_str()).filter(|_| parts.len() > 1) {
        return (Some(guess), None);
    }
    let is_for_many = base_quantity(header).is_some();
    if is_for_many {
        parts.retain(|part| part.parse::<u32>().is_err() && !words::is("per", part) && !words::is("pieces", part));
    }
    // A time is for the whole order unless it says otherwise, so "per batch" adds nothing.
    if let [_, .., per, order] = &parts[..]
        && words::is("per", per)
        && words::is("job", order)
        && recognise(&parts[..parts.len() - 2].join(" ")).0.is_some_and(|guess| guess.role == Role::Setup)
    {
        parts.truncate(parts.len() - 2);
    }
    let bare = parts.concat();
    let unit = take_unit(&mut parts);
    let guess = match parts.is_empty() {
        true => ROLES.get(bare.as_str()).copied(),
        false => {
            guess(&parts, unit).filter(|guess| unit.is_none() || guess.role.is_length() || guess.role.is_instant())
        }
    };
    let is_time =
        guess.map_or(unit.is_some() && parts.is_empty(), |guess| matches!(guess.role, Role::Duration | Role::UnitTime));
    (if is_for_many { is_time.then(|| plain(Role::UnitTime)) } else { guess }, unit)
}

/// The role that a header suggests, and a rank. Of several headers with one role, the lowest rank is the best match.
pub fn role_of_header(header: &str) -> Option<(Role, usize)> {
    recognise(header).0.map(|guess| (guess.role, guess.word * (Affix::Instant as usize + 1) + guess.affix as usize))
}

/// Whether one of a header's words is listed under `key`.
pub fn has_word(header: &str, key: &str) -> bool {
    header.len() < LONGEST_HEADER && split(header).iter().any(|word| words::is(key, word))
}

/// Whether a header that has no role sounds as if its column could affect the plan.
pub fn sounds_relevant(header: &str) -> bool {
    let parts = split_ratio(header);
    has_word(header, "telling")
        || parts.iter().any(|word| word.ends_with("zeit"))
        || parts.len() > 1 && recognise(header).1.is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_are_known_through_qualifiers_units_and_languages() {
        let listed = [
            (Some(Role::Job), "Job Code|Works order no|JobID|Auftragsnummer|N° OF|Orden de fabricación|Commessa"),
            (Some(Role::Machine), "Assigned Machine|WORK_CENTER|Poste de charge|Máquina|Centro di lavoro"),
            (
                Some(Role::Duration),
                "Planned duration|Total (min)|ProcessingTime|Durée (h)|Tempo de processamento|Hours",
            ),
            (
                Some(Role::UnitTime),
                "Min per piece|Cycle time (s)|Stückzeit (min)|Run time / pc|Run (min/unit)|Min per 100 pcs|Hrs/1000",
            ),
            (Some(Role::Setup), "setup_hours_per_batch|Setup duration"),
            (Some(Role::Rate), "Pieces per hour|Stk/h|Run rate (pcs/hr)|Cadence"),
            (Some(Role::Step), "Op_Seq|Sequence no.|Étape"),
            (Some(Role::Due), "Due date|Required date|Date required|Liefertermin|Fecha de entrega|Data di consegna"),
            (Some(Role::PercentDone), "% complete|Progress (%)"),
            (Some(Role::ActualStart), "Actual start date|Ist-Start"),
            (None, "Machine time|Order date|Weight (kg)|Price per 100|Notes|Idle|Lead time"),
        ];
        for (role, headers) in listed {
            headers
                .split('|')
                .for_each(|header| assert_eq!(recognise(header).0.map(|guess| guess.role), role, "{header}"));
        }
    }
}
