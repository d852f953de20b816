//! The share of the simulated days on which a promise must hold.

use super::draft::Draft;
use super::variation::Variation;
use crate::api::messages::{FaultCode, Findings};
use crate::api::request::Common;
use crate::shop::ClockTime;

#[derive(Clone, Copy)]
pub struct PromiseChance {
    /// The millionths of a percent.
    millionths: i128,
}

impl PromiseChance {
    const CERTAIN: i128 = 100_000_000;
    pub(super) const EVEN: Self = Self { millionths: Self::CERTAIN / 2 };

    pub fn read(request: Common, findings: &mut Findings) -> Option<Self> {
        let millionths = request.promise_chance()?.0.millionths();
        if !(1..=Self::CERTAIN).contains(&millionths) {
            let cause = "the chance of a promise must be above 0, and at most 100";
            findings.fault(FaultCode::InvalidValue, "/delays/promise_chance_percent", cause).flag("promise-chance");
        }
        Some(Self { millionths })
    }

    /// The chance, and the days that it is to hold on. Without a chance, the delays are not even checked.
    pub fn read_with_days(draft: &Draft, request: Common, findings: &mut Findings) -> Option<(Self, Variation)> {
        Some((Self::read(request, findings)?, Variation::read(draft, request, findings)))
    }

    /// The share of the days on which a promise may fail.
    pub(super) fn share_of_failures(self) -> f64 {
        1.0 - self.millionths as f64 / Self::CERTAIN as f64
    }

    /// The least of `ends` that is met on this share of the days.
    pub(super) fn date(self, ends: &mut [ClockTime]) -> ClockTime {
        let rank = (ends.len() as i128 * self.millionths - 1) / Self::CERTAIN;
        *ends.select_nth_unstable(rank as usize).1
    }
}
