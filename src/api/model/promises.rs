//! The date that a plan holds for each job, and the time by which that misses the dates that were promised.

use super::chance::PromiseChance;
use super::checked::Checked;
use super::days::DayModel;
use super::forecast::Forecast;
use super::reduce::Model;
use super::variation::Variation;
use crate::api::messages::{Findings, Refusal, WarningCode};
use crate::api::reading::Number;
use crate::api::request::Common;
use crate::plan::delays::{self, Policy, Simulation};
use crate::search::Limits;
use crate::shop::{ClockTime, Cost, GroupSequence, OpId, Time};
use crate::timing::Worst;

#[derive(Clone, Copy)]
pub struct JobPromise {
    /// Exact. With a chance, it may lie between two of the model's ticks.
    pub date: Number,
    /// In the model's ticks, rounded up.
    pub ticks: ClockTime,
    /// With a chance, the end that it meets on half of the days, in the same ticks. Otherwise `ticks`.
    pub median: ClockTime,
    /// `None` without a promised date.
    pub is_kept: Option<bool>,
}

#[derive(Clone)]
pub struct Promises {
    /// In the posted order.
    pub jobs: Vec<JobPromise>,
    /// The weighted time by which the promised dates are missed. It compares only with others of the same [`Promiser`].
    pub miss: Cost,
    /// The same, as it is answered.
    pub missed: Number,
    /// With a chance, the days that the dates were taken from.
    pub days: Option<usize>,
}

impl Promises {
    /// `dates` are in the ticks of `measured`, which is `checked` or the model of its days.
    fn of(checked: &Checked, measured: &Checked, dates: impl Iterator<Item = ClockTime>, days: Option<usize>) -> Self {
        let mut jobs = Vec::with_capacity(checked.jobs.len());
        let mut miss = Cost::ZERO;
        for (job, ClockTime(own_ticks)) in measured.jobs.iter().zip(dates) {
            let date = measured.time_scale.number(own_ticks);
            let ticks = if days.is_some() { checked.time_scale.ticks_covering(date) as Time } else { own_ticks };
            let excess = job.promised.map(|promised| (own_ticks - promised).max(0));
            miss += Cost(job.miss_weight * excess.unwrap_or(0));
            jobs.push(JobPromise {
                date,
                ticks: ClockTime(ticks),
                median: ClockTime(ticks),
                is_kept: excess.map(|excess| excess == 0),
            });
        }
        Self { jobs, miss, missed: measured.miss_scale.number(miss.0), days }
    }

    /// The promises without a chance. `ends` are the worst ends of the operations of `sequence`.
    pub fn at_worst(model: &Model, sequence: &GroupSequence, ends: &[Time]) -> Self {
        let own_ids = OpId::inverse(&sequence.origin);
        let dates = model.checked.jobs.iter().map(|job| {
            let last = job.route.end - 1;
            match model.ids[last].map(|op| own_ids[op]) {
                Some(op) => sequence.shop.clock_end(op, ends[op]),
                None => ClockTime(model.checked.span(last).map_or(0, |(_, end)| end)),
            }
        });
        Self::of(&model.checked, &model.checked, dates, None)
    }

    /// The promises with a `chance`, from what `first_ready` made of the days of `day_model`.
    pub fn on_days(model: &Model, day_model: &DayModel, first_ready: &mut Simulation, chance: PromiseChance) -> Self {
        let days = first_ready.ends.first().map_or(first_ready.values.len(), Vec::len);
        let dates = first_ready.ends.iter_mut().map(|ends| chance.date(ends));
        let mut this = Self::of(&model.checked, &day_model.model.checked, dates, Some(days));
        for (job, ends) in this.jobs.iter_mut().zip(&mut first_ready.ends) {
            let median = day_model.model.checked.time_scale.number(PromiseChance::EVEN.date(ends).0);
            job.median = ClockTime(model.checked.time_scale.ticks_covering(median) as Time);
        }
        this
    }

    /// By job: the date to give it if it has none yet. That is its promise, or its due date if that is later.
    pub fn to_make(&self, checked: &Checked) -> Vec<Option<Number>> {
        let dates = checked.jobs.iter().zip(&self.jobs).map(|(job, promise)| {
            let later_due = job.posted_due.map(|due| due.number()).filter(|due| due.exceeds(promise.date));
            job.promised.is_none().then(|| later_due.unwrap_or(promise.date))
        });
        dates.collect()
    }

    /// The ids of the jobs whose promised date is not kept.
    pub fn at_risk<'r>(&self, checked: &Checked<'r>) -> Vec<&'r str> {
        let jobs = checked.jobs.iter().zip(&self.jobs);
        jobs.filter(|(_, promise)| promise.is_kept == Some(false)).map(|(job, _)| job.id).collect()
    }
}

/// Gives the promises of any number of plans for one request. What the plans share is worked out once.
pub struct Promiser<'r> {
    chance: Option<(PromiseChance, DayModel<'r>)>,
    /// The days to run for a plan. It may be lowered between calls.
    pub runs: usize,
    asked_runs: usize,
}

impl<'r> Promiser<'r> {
    /// `request` must have passed all its checks, with the result `checked`. It draws `runs` days, unless it has scenarios.
    pub fn new(
        request: Common<'r>,
        checked: &Checked,
        chance: Option<(PromiseChance, Variation)>,
        runs: usize,
    ) -> Result<Self, Refusal> {
        let Some((chance, variation)) = chance else { return Ok(Self { chance: None, runs, asked_runs: runs }) };
        let runs = request.scenarios.map_or(runs, <[_]>::len);
        Ok(Self { chance: Some((chance, DayModel::new(request, checked, variation)?)), runs, asked_runs: runs })
    }

    pub fn has_chance(&self) -> bool {
        self.chance.is_some()
    }

    /// Each job's promise under `sequence`, which was made from the shop of `model`, on whichever machines.
    ///
    /// Without a chance, those are the worst ends. With one, they come from the days of `seed`, on which the order
    /// `plan` breaks the ties. `limits` may cut the days short, though never to none.
    pub fn promises(
        &mut self,
        model: &Model,
        sequence: &GroupSequence,
        plan: &[OpId],
        seed: u64,
        limits: &Limits,
    ) -> Promises {
        self.promises_with_first(model, sequence, plan, None, seed, limits)
    }

    /// The same if `first` goes before the rest of its group.
    pub fn promises_with_first(
        &mut self,
        model: &Model,
        sequence: &GroupSequence,
        plan: &[OpId],
        first: Option<OpId>,
        seed: u64,
        limits: &Limits,
    ) -> Promises {
        let Some((chance, day_model)) = &mut self.chance else {
            let Some(first) = first else { return Promises::at_worst(model, sequence, &Worst::heads(sequence).ends) };
            let mut split = sequence.with_first(first);
            split.origin.iter_mut().for_each(|op| *op = sequence.origin[*op]);
            return Promises::at_worst(model, &split, &Worst::heads(&split).ends);
        };
        let jobs = day_model.jobs(sequence);
        let days = &mut day_model.days(sequence, seed);
        let [mut first_ready] = delays::simulate(days, plan, first, [Policy::FirstReady], &jobs, self.runs, limits);
        Promises::on_days(model, day_model, &mut first_ready, *chance)
    }

    /// How `sequence` fares in its posted order on up to `runs` days of `limits.seed`. `None` without a chance, or if
    /// `limits` cut the days short.
    pub fn forecast(&mut self, sequence: &GroupSequence, runs: usize, limits: &Limits) -> Option<Forecast> {
        let (chance, day_model) = self.chance.as_mut()?;
        let runs = runs.min(self.asked_runs);
        let jobs = day_model.jobs(sequence);
        let days = &mut day_model.days(sequence, limits.seed);
        let plan = sequence.posted_order();
        let [first_ready] = delays::simulate(days, &plan, None, [Policy::FirstReady], &jobs, runs, limits);
        (first_ready.values.len() == runs).then(|| Forecast::of(&day_model.model, first_ready, *chance))
    }

    /// Warns if `promises` rest on fewer days than were asked for.
    pub fn warn_if_cut(&self, promises: &Promises, findings: &mut Findings) {
        if let Some(days) = promises.days.filter(|&days| days < self.asked_runs) {
            let detail =
                format_args!("the promises rest on {days} of {} days, for lack of time or memory", self.asked_runs);
            findings.warn(WarningCode::RunsCut, detail);
        }
    }
}
