//! For /build with a chance: improves a plan by trying small changes to it on simulated days.
//!
//! The search for a base knows one day, on which nothing is late and no machine uses its freedom. Here each change is
//! judged by what `first_ready` makes of it on the rehearsal's own days. The answer's days have a veto: a change that
//! misses too much on them, or passes a ceiling, is dropped. So the plan in hand could always be the answer. They are
//! never asked for a new job's date, so none is chosen for being lucky on the days that report it.

use std::time::Duration;

use super::base_search::BaseSearch;
use super::grouping::{Grouped, Grouper, sequence_of};
use crate::api::model::{Model, Promiser, in_typical_steps};
use crate::plan::{Base, Outline};
use crate::search::Limits;
use crate::shop::{ClockTime, Cost, GroupSequence, Grouping, OpId, Score, Term, Time};

/// A stage tries so many changes for each operation.
const TRIALS_PER_OPERATION: usize = 20;
/// The first stage judges on so many days. While stages gain, each has several times as many as the last.
const FIRST_DAYS: usize = 64;
const DAYS_GROWTH: usize = 4;
/// Before any search, so many places are tried for each new job.
const INSERTIONS_PER_JOB: usize = 24;
/// The share of the time for those, with and without time for a whole rehearsal afterwards.
const INSERTIONS_SHARE: f64 = 0.1;
const SOLE_INSERTIONS_SHARE: f64 = 0.6;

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

    /// Whether its groups are the posted ones, and those hold all the work.
    pub fn is_unchanged(&self) -> bool {
        self.grouped.kept_guarantee.is_some()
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

impl Rehearsed {
    fn of(model: &mut Model, proposal: Proposal) -> Self {
        model.assign(&proposal.base.assignment);
        let outline = Outline::of(&model.shop, &proposal.base.order, &proposal.grouped.sequence);
        Self { most_miss: proposal.score().miss, proposal, outline, price: 0.0, days: FIRST_DAYS }
    }
}

/// For each promised job, its planned end and then this share of the `room` from its promise to its promised date.
/// `model` must be on the machines of `proposal`.
fn deadlines_within(model: &Model, proposal: &Proposal, room: f64) -> Vec<Term> {
    let shop = &model.shop;
    let horizon = shop.horizon();
    let ends = shop.ends_of(&proposal.base.order);
    let jobs = model.checked.jobs.iter().zip(&proposal.grouped.promises.jobs);
    let deadlines = jobs.filter_map(|(job, promise)| {
        let op = model.ids[job.route.end - 1]?;
        let calendar = shop.calendar_of(op);
        let worked_by = |instant: ClockTime| calendar.worked_by(instant.clamp(ClockTime(0), horizon));
        let spare = (worked_by(ClockTime(job.promised?)) - worked_by(promise.ticks)).max(0);
        let end = (ends[op] + (room * spare as f64) as Time).min(worked_by(horizon));
        Some(Term { op, due: shop.clock_end(op, end), weight: 1 })
    });
    deadlines.collect()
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
        if proposal.score().miss > Cost::ZERO {
            return true;
        }
        let forecast = promiser.forecast(&proposal.grouped.sequence, FIRST_DAYS, &self.own_days);
        forecast.is_some_and(|forecast| forecast.miss + forecast.exposure > 0.0)
    }

    /// Brings the jobs of the `new` operations forward in `start`, and moves nothing else. The result misses no
    /// more, and has no higher limit. Leaves `model` on any machines.
    pub fn insert_new(&self, model: &mut Model, promiser: &mut Promiser, start: Proposal, new: &[OpId]) -> Proposal {
        let mut best = Rehearsed::of(model, start);
        if !self.reprice(model, promiser, &mut best) {
            return best.proposal;
        }
        let limits =
            self.own_days.for_share(if self.is_affordable(model) { INSERTIONS_SHARE } else { SOLE_INSERTIONS_SHARE });
        let rng = &mut fastrand::Rng::with_seed(self.seed());
        let lasts: Vec<OpId> = new.iter().copied().filter(|&op| model.shop.successors(op).is_empty()).collect();
        let turns = lasts.iter().cycle().take(INSERTIONS_PER_JOB * lasts.len());
        for &last in turns.take_while(|_| limits.poll().is_ok()) {
            model.assign(&best.outline.assignment);
            // A bad day has less idle time to absorb the job than the plan has, so it gets only part of the room.
            let deadlines = deadlines_within(model, &best.proposal, rng.f64());
            let changed = best.outline.reinserted(&model.shop, self.search.frozen, last, deadlines, rng, &limits);
            if changed.order != best.outline.order {
                self.keep_if_better(model, promiser, changed, &mut best);
            }
        }
        best.proposal
    }

    /// The result misses no more than `start`, and has no higher limit. Leaves `model` on any machines.
    pub fn improve(&self, model: &mut Model, promiser: &mut Promiser, start: Proposal) -> Proposal {
        let mut best = Rehearsed::of(model, start);
        while self.run_stage(model, promiser, &mut best) && best.days < promiser.runs {
            best.days *= DAYS_GROWTH;
        }
        best.proposal
    }

    /// Returns whether it gained.
    fn run_stage(&self, model: &mut Model, promiser: &mut Promiser, best: &mut Rehearsed) -> bool {
        if !self.reprice(model, promiser, best) {
            return false;
        }
        let first_price = best.price;
        let rng = &mut fastrand::Rng::with_seed(self.seed() ^ best.days as u64);
        let trials = TRIALS_PER_OPERATION * model.shop.len();
        let trials = self.own_days.nodes.map_or(trials, |nodes| nodes.min(trials as u64) as usize);
        for _ in (0..trials).take_while(|_| self.own_days.poll().is_ok()) {
            model.assign(&best.outline.assignment);
            if let Some(varied) = best.outline.varied(&model.shop, self.search.frozen, rng) {
                self.keep_if_better(model, promiser, varied, best);
            }
        }
        best.price < first_price
    }

    /// Prices the plan in hand on its number of days. Returns `false` if time ran out.
    fn reprice(&self, model: &Model, promiser: &mut Promiser, best: &mut Rehearsed) -> bool {
        let Proposal { base, grouped, .. } = &best.proposal;
        let price = self.price(model, promiser, base, &grouped.sequence, best.days);
        best.price = price.unwrap_or(best.price);
        price.is_some()
    }

    fn keep_if_better(&self, model: &mut Model, promiser: &mut Promiser, outline: Outline, best: &mut Rehearsed) {
        model.assign(&outline.assignment);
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
            // A plan that keeps every promise is never given up for one that does not.
            if grouped.promises.miss == Cost::ZERO {
                best.most_miss = Cost::ZERO;
            }
            best.proposal = Proposal { base, limit, grouped: grouped.cut_like(&best.proposal.grouped) };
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
