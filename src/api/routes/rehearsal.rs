//! For /build with a chance: improves a plan by trying small changes to it on simulated days.
//!
//! The search for a base knows one day, on which nothing is late and no machine uses its freedom. Here each change is
//! judged by what `first_ready` makes of it on the rehearsal's own days. The answer's days have only a veto: a change
//! that misses too much on them, or passes a ceiling, is dropped. So the plan in hand could always be the answer, and no
//! new date is chosen for being lucky on the days that report it.

use std::time::Duration;

use super::base_search::BaseSearch;
use super::grouping::{Grouped, Grouper, sequence_of};
use crate::api::model::{Model, Promiser, in_typical_steps};
use crate::plan::{Base, Outline};
use crate::search::Limits;
use crate::shop::{Cost, GroupSequence, Grouping, OpId, Score};

/// A stage tries so many changes for each operation.
const TRIALS_PER_OPERATION: usize = 20;
/// The first stage judges on so many days. While stages gain, each has several times as many as the last.
const FIRST_DAYS: usize = 64;
const DAYS_GROWTH: usize = 4;
/// New jobs may begin weeks behind their place. So many trials for each of their operations come first, and move them.
const HURRIED_TRIALS: usize = 4;

/// About what one trial takes for each operation of the shop.
const TIME_TO_TRY: Duration = Duration::from_micros(4);
/// With time for fewer trials for each operation, further searches for a base gain more.
const LEAST_USEFUL_TRIALS: f64 = 3.0;

/// The share of the planned value in a plan's price, beside the mean over the days. Without it the base would become a
/// mere list of priorities, and a poor schedule.
const PLANNED_SHARE: f64 = 0.25;
/// The prices of a forecast's miss and exposure. Most goes on the exposure, which a few days tell much better.
const MISS_PRICE: f64 = 1.5;
const EXPOSURE_PRICE: f64 = 16.0;

/// A plan that could be the answer: its promises are those of the answer's days, and it keeps every limit.
#[derive(Clone)]
pub struct Proposal {
    pub base: Base,
    pub limit: Option<Cost>,
    pub grouped: Grouped,
}

impl Proposal {
    pub fn score(&self) -> Score {
        Score { miss: self.grouped.promises.miss, value: self.base.value }
    }
}

pub struct Rehearsal<'a> {
    search: &'a BaseSearch<'a>,
    /// The same limits, with the seed of the answer's days and with that of its own.
    answer_days: Limits<'a>,
    own_days: Limits<'a>,
}

/// The plan in hand.
struct Rehearsed {
    proposal: Proposal,
    outline: Outline,
    /// On the present stage's number of `days`.
    price: f64,
    days: usize,
    /// On the answer's days.
    most_miss: Cost,
}

impl<'a> Rehearsal<'a> {
    pub fn new(search: &'a BaseSearch<'a>, limits: Limits<'a>) -> Self {
        Self { search, answer_days: limits, own_days: Limits { seed: limits.seed.wrapping_add(1), ..limits } }
    }

    /// The seed of the days that a search may see.
    pub fn seed(&self) -> u64 {
        self.own_days.seed
    }

    pub fn is_affordable(&self, model: &Model) -> bool {
        let operations = model.shop.len() as f64;
        TIME_TO_TRY.mul_f64(LEAST_USEFUL_TRIALS * operations * operations) < self.search.choices.time_limit
    }

    /// Whether any promise of `proposal` is missed, or nearly so.
    pub fn has_risk(&self, promiser: &mut Promiser, proposal: &Proposal) -> bool {
        let forecast = promiser.forecast(&proposal.grouped.sequence, FIRST_DAYS, &self.own_days);
        proposal.score().miss > Cost::ZERO || forecast.is_some_and(|forecast| forecast.miss + forecast.exposure > 0.0)
    }

    /// The result misses no more than `start`, and has no higher limit. `model` must be on the machines of `start`, and
    /// is left on any.
    pub fn improve(&self, model: &mut Model, promiser: &mut Promiser, start: Proposal) -> Proposal {
        let outline = Outline::of(&model.shop, &start.base.order, &start.grouped.sequence);
        let most_miss = start.score().miss;
        let mut best = Rehearsed { proposal: start, outline, price: 0.0, days: FIRST_DAYS, most_miss };
        while self.run_stage(model, promiser, &mut best) && best.days < promiser.runs {
            best.days *= DAYS_GROWTH;
        }
        best.proposal
    }

    /// Returns whether it gained.
    fn run_stage(&self, model: &mut Model, promiser: &mut Promiser, best: &mut Rehearsed) -> bool {
        let Proposal { base, grouped, .. } = &best.proposal;
        let Some(first_price) = self.price(model, promiser, base, &grouped.sequence, best.days) else { return false };
        best.price = first_price;

        let frozen = self.search.frozen;
        let new: &[OpId] = self.search.earlier.map_or(&[], |earlier| &earlier.new);
        let rng = &mut fastrand::Rng::with_seed(self.seed() ^ best.days as u64);
        let trials = TRIALS_PER_OPERATION * model.shop.len();
        let trials = self.own_days.nodes.map_or(trials, |nodes| nodes.min(trials as u64) as usize);
        for trial in (0..trials).take_while(|_| self.own_days.poll().is_ok()) {
            model.assign(&best.outline.assignment);
            let changed = if trial < HURRIED_TRIALS * new.len() {
                Some(best.outline.hurried(&model.shop, frozen, new[rng.usize(..new.len())], rng))
            } else {
                best.outline.varied(&model.shop, frozen, rng)
            };
            if let Some(changed) = changed {
                model.assign(&changed.assignment);
                self.keep_if_better(model, promiser, changed, best);
            }
        }
        best.price < first_price
    }

    /// `model` must be on the machines of `outline`.
    fn keep_if_better(&self, model: &Model, promiser: &mut Promiser, outline: Outline, best: &mut Rehearsed) {
        let base = best.proposal.base.clone().with_schedule(&model.shop, outline.order.clone());
        let grouper = self.search.grouper(model, &base);
        let Some(limit) = self.search.limit_of(&grouper).ok().filter(|&limit| limit <= best.proposal.limit) else {
            return;
        };
        let Some(grouping) = grouper.merged_up_to(&outline.cuts, limit, &self.own_days) else { return };
        let Ok((_, sequence)) = sequence_of(model, &grouping) else { return };
        let former = &best.proposal.grouped.sequence;
        let is_same_plan = (&sequence.origin, &sequence.group_of, &outline.assignment)
            == (&former.origin, &former.group_of, &best.outline.assignment);
        if is_same_plan {
            // It may lack a needless cut, which would get in the way of later changes.
            best.outline = outline;
            return;
        }
        let Some(price) = self.price(model, promiser, &base, &sequence, best.days) else { return };
        if (price, sequence.groups.len()) < (best.price, former.groups.len())
            && let Some(grouped) = self.unless_vetoed(&grouper, &grouping, promiser, best.most_miss)
        {
            // Once every promise is kept, nothing buys a miss.
            if grouped.promises.miss == Cost::ZERO {
                best.most_miss = Cost::ZERO;
            }
            best.proposal = Proposal { base, limit, grouped };
            best.outline = outline;
            best.price = price;
        }
    }

    /// What the rehearsal lowers, in typical steps. `None` if time ran out.
    fn price(
        &self,
        model: &Model,
        promiser: &mut Promiser,
        base: &Base,
        sequence: &GroupSequence,
        days: usize,
    ) -> Option<f64> {
        let forecast = promiser.forecast(sequence, days, &self.own_days)?;
        let planned = in_typical_steps(&model.shop, base.value.as_f64());
        let value = PLANNED_SHARE * planned + (1.0 - PLANNED_SHARE) * forecast.value;
        Some(value + MISS_PRICE * forecast.miss + EXPOSURE_PRICE * forecast.exposure)
    }

    fn unless_vetoed(
        &self,
        grouper: &Grouper,
        grouping: &Grouping,
        promiser: &mut Promiser,
        most_miss: Cost,
    ) -> Option<Grouped> {
        let grouped = grouper.tried(grouping, promiser, &self.answer_days).ok()?;
        let is_allowed = grouped.promises.days == Some(promiser.runs)
            && grouped.promises.miss <= most_miss
            && grouper.keeps_ceilings(&grouped, promiser, &self.answer_days).ok()??;
        is_allowed.then_some(grouped)
    }
}
