//! For /advise: the time by which the plan misses its promised dates if each candidate goes next.

use std::time::Instant;

use crate::api::answer::AnswerWriter;
use crate::api::messages::{Findings, WarningCode};
use crate::api::model::{Promiser, Promises};
use crate::api::reading::Number;
use crate::search::Limits;
use crate::shop::{Cost, GroupId, OpId};

/// The share of the time that the promises of the plan as a whole may take.
const WHOLE_SHARE: f64 = 0.4;

/// The candidates are planned to take this share of the rest, since their speed is only estimated.
const PLANNED_SHARE: f64 = 0.7;

/// With fewer days than this, chance would rank the candidates. Some are rather left untried.
const FEWEST_DAYS: usize = 20;

pub struct Misses {
    /// Those of the plan with every choice still open.
    pub promises: Promises,
    /// By operation, for those that were tried.
    own: Vec<Option<(Cost, Number)>>,
}

impl Misses {
    /// `firsts` are the groups of the candidates.
    pub fn find(
        promiser: &mut Promiser,
        writer: AnswerWriter,
        plan: &[OpId],
        firsts: &[GroupId],
        limits: &Limits,
        findings: &mut Findings,
    ) -> Self {
        let AnswerWriter { model, sequence, .. } = writer;
        let began = Instant::now();
        let promises = promiser.promises(model, sequence, plan, limits.seed, &limits.for_share(WHOLE_SHARE));
        promiser.warn_if_cut(&promises, findings);
        let mut this = Self { promises, own: vec![None; plan.len()] };
        // A choice only takes permutations away, so it cannot make a worst end later.
        let cannot_miss = this.promises.miss == Cost::ZERO && !promiser.has_chance();
        if cannot_miss || !model.checked.has_promised_dates() {
            return this;
        }
        let choices = firsts.iter().map(|&group| &plan[sequence.groups[group].range()]).filter(|ops| ops.len() > 1);
        let candidates: Vec<OpId> = choices.flatten().copied().collect();
        let asked = promiser.runs;
        if let Some(days) = this.promises.days {
            let days_a_second = days as f64 / began.elapsed().as_secs_f64();
            let seconds = PLANNED_SHARE * limits.time_left().as_secs_f64();
            let affordable = (days_a_second * seconds / candidates.len().max(1) as f64) as usize;
            promiser.runs = affordable.max(FEWEST_DAYS).min(days);
        }
        let mut tried = 0;
        while tried < candidates.len() && limits.poll().is_ok() {
            let op = candidates[tried];
            let found = promiser.promises_with_first(model, sequence, plan, Some(op), limits.seed, limits);
            if found.days.is_some_and(|days| days < promiser.runs) {
                break;
            }
            // With changeovers, the worst ends of a large group are bounds, and those of the whole may be tighter.
            if promiser.has_chance() || found.miss < this.promises.miss {
                this.own[op] = Some((found.miss, found.missed));
            }
            tried += 1;
        }
        if let untried @ [first, ..] = &candidates[tried..] {
            // Misses compare only if they come from the same days, so the machine that was cut short loses all of its own.
            if promiser.has_chance() {
                sequence.groups[sequence.group_of[*first]].ops().for_each(|op| this.own[op] = None);
            }
            let effect = "each has the `missed` of the plan as a whole";
            let detail =
                format_args!("time ran out before the promises of {} candidates were tried; {effect}", untried.len());
            findings.warn_apart(WarningCode::CandidatesUntried, detail).about(untried.iter().map(|&op| writer.id(op)));
        }
        if tried > 0 && promiser.runs < asked {
            let detail =
                format_args!("each candidate's miss rests on {} of {asked} days; then time ran out", promiser.runs);
            findings.warn_apart(WarningCode::RunsCut, detail);
        }
        this
    }

    /// A candidate that was not tried has the miss of the plan as a whole.
    pub fn of(&self, op: OpId) -> (Cost, Number) {
        self.own[op].unwrap_or((self.promises.miss, self.promises.missed))
    }
}
