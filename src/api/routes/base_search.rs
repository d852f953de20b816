//! For /build: the search for a base that keeps the promised dates, and beats the plan that was posted.

use super::call::{Call, Choices};
use super::earlier_plan::EarlierPlan;
use super::grouping::Grouper;
use super::reporter::Reporter;
use crate::api::answer::Phase;
use crate::api::messages::{Findings, Refusal};
use crate::api::model::{Model, Promiser, required_of_base};
use crate::api::request::Guarantee;
use crate::plan::{Base, Frozen};
use crate::search::Limits;
use crate::shop::{ClockTime, Cost, MAX_TICKS, OpId, Term, Time};

pub struct BaseSearch<'a> {
    pub call: &'a Call<'a>,
    pub choices: &'a Choices<'a>,
    pub earlier: Option<&'a EarlierPlan>,
    pub frozen: &'a Frozen,
    pub guarantee: Guarantee,
    pub largest_group: usize,
    pub minds_promises: bool,
}

impl BaseSearch<'_> {
    pub fn grouper<'g>(&'g self, model: &'g Model<'g>, base: &'g Base) -> Grouper<'g> {
        let Self { frozen, guarantee, largest_group, .. } = *self;
        Grouper { model, base, frozen, guarantee, largest_group }
    }

    /// The limit on the guarantee for the base of `grouper`, with no warning of it.
    pub fn limit_of(&self, grouper: &Grouper) -> Result<Option<Cost>, Refusal> {
        let limit = grouper.limit(self.earlier.and_then(EarlierPlan::guarantee), &mut Findings::default())?;
        Ok(limit.map(|(_, most)| most))
    }

    /// For promised dates without a chance, or none at all. Leaves `model` on any machines.
    pub fn run(&self, model: &mut Model, promiser: &mut Promiser) -> Result<Base, Refusal> {
        let start = self.earlier.map(|earlier| earlier.start(model, self.minds_promises));
        let deadlines = deadlines(model, &vec![0; model.checked.jobs.len()]);
        let found = self.search(model, start, deadlines, model.checked.has_promised_dates(), &self.choices.limits);
        match self.earlier_within_limit(model) {
            Some(earlier) => earlier.unless_beaten(found, model, promiser, &self.choices.limits),
            None => Ok(found),
        }
    }

    /// A limit that frozen groups break is raised, so the search must not give up on it.
    fn required(&self, model: &Model) -> Option<Cost> {
        if self.frozen.is_empty() { required_of_base(self.guarantee, model.checked.value_scale) } else { None }
    }

    fn earlier_within_limit(&self, model: &Model) -> Option<&EarlierPlan> {
        self.earlier.filter(|earlier| self.required(model).is_none_or(|required| earlier.value() <= required))
    }

    pub fn search(
        &self,
        model: &Model,
        start: Option<&Vec<OpId>>,
        promises: Vec<Term>,
        fears_worst: bool,
        limits: &Limits,
    ) -> Base {
        let reporter = Reporter::new(self.call, self.choices, model, Phase::Base, None).behind(self.frozen);
        let limits = Limits { deadline: limits.deadline, seed: limits.seed, ..reporter.limits() };
        self.frozen.search_behind(&model.shop, fears_worst, |shop| {
            let mut shop = shop.clone();
            shop.promises = promises;
            Base::search(&shop, start, self.required(model), &limits)
        })
    }
}

/// For each promised job that has work left, its date less its buffer.
pub fn deadlines(model: &Model, buffers: &[Time]) -> Vec<Term> {
    let horizon = model.shop.horizon();
    let deadlines = model.checked.jobs.iter().zip(buffers).filter_map(|(job, &buffer)| {
        let op = model.ids[job.route.end - 1]?;
        let promised = ClockTime(job.promised?.clamp(0, MAX_TICKS));
        let calendar = model.shop.calendar_of(op);
        let due = if buffer == 0 { promised } else { calendar.end_of((calendar.worked_by(promised) - buffer).max(0)) };
        // The check for overflow knew of no buffers.
        let longest_buffer = MAX_TICKS / job.miss_weight / buffers.len() as Time;
        // No job ends before 0 or after the horizon, so a date beyond those counts like them.
        Some(Term { op, due: due.max(promised - longest_buffer).clamp(ClockTime(0), horizon), weight: job.miss_weight })
    });
    deadlines.collect()
}
