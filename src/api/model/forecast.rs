//! What a few simulated days say of a plan, as smooth figures that a search can follow.

use super::chance::PromiseChance;
use super::reduce::Model;
use crate::plan::delays::Simulation;
use crate::shop::{Charge, ClockTime, Goal, Shop};

/// The typical steps that a late job counts for, if the objective counts late jobs.
const LATE_JOB: f64 = 4.0;
/// A day counts as a failure more and more over so many typical steps around the date, so that a small gain shows too.
const FAILURE_RAMP: f64 = 1.6;
/// Failures up to this part of those that the chance allows are no exposure: 2.5% of the days at a chance of 90%.
const SAFE_PART: f64 = 0.25;

/// All three are in *typical steps*: the cost of delaying one job of mean weight by one mean duration.
pub struct Forecast {
    /// The objective's mean over the days.
    pub value: f64,
    /// The miss on these days.
    pub miss: f64,
    /// The sum over the promised jobs, by weight, of how much too often they end near or past their date.
    pub exposure: f64,
}

impl Forecast {
    /// `model` is that of the days.
    pub(super) fn of(model: &Model, mut days: Simulation, chance: PromiseChance) -> Self {
        let jobs = &model.checked.jobs;
        let step = typical_duration(&model.shop);
        let weights = jobs.iter().filter(|job| job.promised.is_some()).map(|job| job.miss_weight as f64);
        let mean_weight = weights.clone().sum::<f64>() / weights.count() as f64;
        let mean_value = days.values.iter().map(|value| value.as_f64()).sum::<f64>() / days.values.len() as f64;
        let mut this = Self { value: in_typical_steps(&model.shop, mean_value), miss: 0.0, exposure: 0.0 };
        for (job, ends) in jobs.iter().zip(&mut days.ends) {
            let Some(promised) = job.promised else { continue };
            let weight = job.miss_weight as f64 / mean_weight;
            let failure = |end: &ClockTime| (0.5 + (end.0 - promised) as f64 / step / FAILURE_RAMP).clamp(0.0, 1.0);
            let failures = ends.iter().map(failure).sum::<f64>() / ends.len() as f64;
            this.exposure += weight * (failures - SAFE_PART * chance.share_of_failures()).max(0.0);
            this.miss += weight * (chance.date(ends).0 - promised).max(0) as f64 / step;
        }
        this
    }
}

/// The mean duration on the quickest machines, which is the same for every plan.
fn typical_duration(shop: &Shop) -> f64 {
    let quickest = shop.ids().filter_map(|op| shop.ways(op).map(|way| way.duration).min());
    (quickest.map(|duration| duration as f64).sum::<f64>() / shop.len() as f64).max(1.0)
}

/// A `value` of the objective of `shop`, in the units of a [`Forecast`].
pub fn in_typical_steps(shop: &Shop, value: f64) -> f64 {
    match &shop.goal {
        Goal::Sum(sum) if sum.charge == Charge::Once => LATE_JOB * value / sum.mean_weight().max(1.0),
        Goal::Sum(sum) => value / sum.mean_weight().max(1.0) / typical_duration(shop),
        Goal::MinMax { .. } => value / typical_duration(shop),
    }
}
