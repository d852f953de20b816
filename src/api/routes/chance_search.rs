//! For /build: the search for a plan whose promised dates have to hold with a chance.
//!
//! The search for a base knows deadlines, and no chances. So each job gets a *buffer*: the working time from its median
//! end to its promise in the last plan that was simulated, and half as much again. Its deadline is its promised date
//! less that buffer. Of the posted plan and those of some such rounds, the one that misses least is then rehearsed.

use super::base_search::{BaseSearch, deadlines};
use super::earlier_plan::EarlierPlan;
use super::grouping::{Grouped, time_for_days};
use super::rehearsal::{Proposal, Rehearsal};
use crate::api::messages::Refusal;
use crate::api::model::{Model, Promiser};
use crate::plan::Base;
use crate::search::{Effort, Limits, Status, job_shop};
use crate::shop::{Cost, GroupSequence, Score, Time};

/// The share of the time for all of this. The rest is for the evaluation.
const SHARE: f64 = 0.93;
/// The share of the time that may go to checking the posted groups. On fewer days than last time, promises that they
/// still hold would seem to be at risk.
const POSTED_SHARE: f64 = 0.7;
/// A plan that time allows fewer days than this cannot replace one that had more.
const LEAST_DAYS: usize = 50;
const MOST_ROUNDS: usize = 4;
/// The share of the time for each round's search.
const SEARCH_SHARE: f64 = 0.16;
/// Of the time that is left, the shares that may go to the groups of one base, and to the days for its buffers.
const GROUPING_SHARE: f64 = 0.3;
const BUFFERS_SHARE: f64 = 0.1;

/// Returns the base, and its groups unless it breaks the limit that was asked for. Leaves `model` on any machines.
pub fn search_with_chance<'r>(
    search: &BaseSearch,
    model: &mut Model<'r>,
    promiser: &mut Promiser<'r>,
) -> Result<(Base, Option<Grouped>), Refusal> {
    let limits = search.choices.limits.for_share(SHARE);
    let rehearsal = Rehearsal::new(search, limits);
    let buffers = vec![0; model.checked.jobs.len()];
    let mut rounds = Rounds { search, rehearsal, model, promiser, limits, buffers, proposals: Vec::new() };
    if let Some(earlier) = search.earlier {
        rounds.propose_posted(earlier)?;
    }
    let found = rounds.run()?;

    let lower_bound = job_shop::lower_bound(&rounds.model.shop);
    let Some(best) = rounds.rehearse_best(lower_bound) else { return Ok((found, None)) };

    // What was proved under the buffers says nothing of other bases that miss no more.
    let unproved = found.status.filter(|&status| status != Status::Optimal).unwrap_or(Status::GapReached);
    let status = Some(if best.base.value == lower_bound { Status::Optimal } else { unproved });
    let base = Base { lower_bound, status, status_if_missing: Some(unproved), effort: found.effort, ..best.base };
    Ok((base, Some(best.grouped)))
}

fn best_of(proposals: &[Proposal]) -> Option<&Proposal> {
    proposals.iter().min_by_key(|proposal| proposal.score())
}

struct Rounds<'a, 'r> {
    search: &'a BaseSearch<'a>,
    rehearsal: Rehearsal<'a>,
    model: &'a mut Model<'r>,
    promiser: &'a mut Promiser<'r>,
    limits: Limits<'a>,
    /// By job, in working time.
    buffers: Vec<Time>,
    /// The promises of all of them come from the same days.
    proposals: Vec<Proposal>,
}

impl Rounds<'_, '_> {
    /// Proposes the posted groups, with any new operations put in among them. Unless they could come back as they are, it
    /// also proposes their order, merged anew.
    fn propose_posted(&mut self, earlier: &EarlierPlan) -> Result<(), Refusal> {
        let base = earlier.as_base(self.model);
        if let Some(mut posted) = self.if_within_limits(earlier, &base)? {
            self.promiser.runs = posted.grouped.promises.days.unwrap_or(self.promiser.runs);
            if !earlier.new.is_empty() {
                posted = self.rehearsal.insert_new(self.model, self.promiser, posted, &earlier.new);
                self.model.assign(&base.assignment);
            }
            self.proposals.push(posted);
        }
        self.buffers = self.buffers_in(&earlier.sequence);
        if !self.proposals.first().is_some_and(Proposal::is_unchanged) {
            self.propose(base)?;
        }
        Ok(())
    }

    /// The posted groups with any new operations behind them, unless they break a limit. `base` is their order.
    fn if_within_limits(&mut self, earlier: &EarlierPlan, base: &Base) -> Result<Option<Proposal>, Refusal> {
        let grouper = self.search.grouper(self.model, base);
        let (Ok(limit), Some(groups)) = (self.search.limit_of(&grouper), earlier.groups_on(base)) else {
            return Ok(None);
        };
        let grouped = grouper.if_within_limits(groups, limit, self.promiser, &self.limits.for_share(POSTED_SHARE))?;
        Ok(grouped.map(|grouped| Proposal { base: base.clone(), limit, grouped }))
    }

    /// Returns the last base that was found, with the effort of all rounds.
    fn run(&mut self) -> Result<Base, Refusal> {
        let search_time = self.limits.time_left().mul_f64(SEARCH_SHARE);
        let mut last = best_of(&self.proposals).map(|best| best.base.clone());
        let mut effort = Effort::default();
        for _ in 0..MOST_ROUNDS {
            let start = last.as_ref().map(|last| &last.order);
            if let Some(last) = &last {
                self.model.assign(&last.assignment);
            }
            let deadlines = deadlines(self.model, &self.buffers);
            let found = self.search.search(self.model, start, deadlines, false, &self.limits.for_time(search_time));
            effort = effort + found.effort.unwrap_or_default();
            last = Some(found.clone());
            let to_beat = best_of(&self.proposals).map(Proposal::score);
            let goes_on = match self.propose(found)? {
                Some(proposal) => to_beat.is_none_or(|least| proposal.score() < least) && self.prepare_round(&proposal),
                None => self.proposals.is_empty(),
            };
            if !goes_on || self.limits.poll().is_err() {
                break;
            }
        }
        Ok(Base { effort: Some(effort), ..last.expect("there is a round") })
    }

    /// Takes the buffers from `proposal`, and returns whether another round is the best use of the time.
    fn prepare_round(&mut self, proposal: &Proposal) -> bool {
        if self.rehearsal.is_affordable(self.model) && self.rehearsal.has_risk(self.promiser, proposal) {
            return false;
        }
        let buffers = self.buffers_in(&proposal.grouped.sequence);
        std::mem::replace(&mut self.buffers, buffers) != self.buffers
    }

    /// Merges `base`, and puts the model on its machines. `None` if it breaks the limit that was asked for, or if time
    /// allows it fewer days than the other proposals and it does not replace them.
    fn propose(&mut self, base: Base) -> Result<Option<Proposal>, Refusal> {
        self.model.assign(&base.assignment);
        let grouper = self.search.grouper(self.model, &base);
        let Ok(limit) = self.search.limit_of(&grouper) else { return Ok(None) };
        let needed = time_for_days(self.model, self.promiser, self.search.guarantee);
        let limits = self.limits.for_time(self.limits.time_left().mul_f64(GROUPING_SHARE).max(needed));
        let runs = self.promiser.runs;
        let grouped = grouper.group(limit, None, self.promiser, &limits)?;
        self.promiser.runs = runs;
        if self.proposals.first().is_some_and(|first| first.grouped.promises.days != grouped.promises.days) {
            if !self.misses_less_than_all(&grouped) {
                return Ok(None);
            }
            self.proposals.clear();
        }
        self.promiser.runs = grouped.promises.days.unwrap_or(runs);
        self.proposals.push(Proposal { base, limit, grouped });
        Ok(self.proposals.last().cloned())
    }

    /// Whether every proposal misses a promise, and misses more than `grouped` on the fewer days that it had.
    fn misses_less_than_all(&mut self, grouped: &Grouped) -> bool {
        let days = grouped.promises.days.unwrap_or(0);
        let best = best_of(&self.proposals);
        let Some(best) = best.filter(|best| days >= LEAST_DAYS && best.score().miss > Cost::ZERO) else { return false };
        let sequence = &best.grouped.sequence;
        let runs = std::mem::replace(&mut self.promiser.runs, days);
        let promises =
            self.promiser.promises(self.model, sequence, &sequence.posted_order(), self.limits.seed, &self.limits);
        self.promiser.runs = runs;
        promises.days == Some(days) && grouped.promises.miss < promises.miss
    }

    /// The proposal that misses least, rehearsed if that can help.
    fn rehearse_best(self, lower_bound: Cost) -> Option<Proposal> {
        let Self { rehearsal, model, promiser, proposals, .. } = self;
        let least_value = proposals.iter().map(|proposal| proposal.base.value).min()?;
        // Of equal ones this takes the first, which is the posted plan.
        let best = proposals.into_iter().min_by_key(Proposal::score)?;
        let Score { miss, value } = best.score();
        let is_final = miss == Cost::ZERO
            && (value == lower_bound
                || best.is_unchanged()
                || value == least_value && !rehearsal.has_risk(promiser, &best));
        if is_final {
            return Some(best);
        }
        let rehearsed = rehearsal.improve(model, promiser, best.clone());
        Some(if best.is_unchanged() && best.score() <= rehearsed.score() { best } else { rehearsed })
    }

    /// A simulation knows nothing of the orders to come, which will delay a job too. So a buffer is longer than it shows.
    /// The model must be on the machines of `sequence`.
    fn buffers_in(&mut self, sequence: &GroupSequence) -> Vec<Time> {
        let model = &*self.model;
        let limits = self.limits.for_share(BUFFERS_SHARE);
        let promises =
            self.promiser.promises(model, sequence, &sequence.posted_order(), self.rehearsal.seed(), &limits);
        let buffers = model.checked.jobs.iter().zip(&promises.jobs).map(|(job, promise)| {
            let Some(op) = model.ids[job.route.end - 1] else { return 0 };
            let calendar = model.shop.calendar_of(op);
            let spread = (calendar.worked_by(promise.ticks) - calendar.worked_by(promise.median)).max(0);
            spread + spread / 2
        });
        buffers.collect()
    }
}
