//! The base schedule that groups are built from, and how /build divides its time.

use std::time::Duration;

use super::evaluate::{Known, Method, evaluate};
use crate::search::{self, job_shop};
use crate::search::{Effort, Limits, Outcome, Status};
use crate::shop::{Assignment, Cost, GroupSequence, Order, Shop};

/// Merging has the first claim on the time: the search for a base leaves it this much for each operation.
const TIME_TO_MERGE: Duration = Duration::from_micros(25);

/// Of the rest, the search for a base takes this share.
const BASE_SHARE: f64 = 0.88;

/// Of what is then left, tidying the base takes up to this share.
const TIDY_SHARE: f64 = 0.3;

/// The share of the time for evaluating the plan to beat. A sum's guarantee takes a search of its own.
const PREVIOUS_SHARE: f64 = 0.1;
const PREVIOUS_SUM_SHARE: f64 = 0.25;

#[derive(Clone)]
pub struct Base {
    pub order: Order,
    pub assignment: Assignment,
    pub value: Cost,
    pub lower_bound: Cost,
    /// Of the search for the least objective. `None` for a base that was posted.
    pub status: Option<Status>,
    /// Unless it is proved that no base misses less: why the search for one ended.
    pub status_if_missing: Option<Status>,
    pub effort: Option<Effort>,
}

impl Base {
    pub fn given(shop: &Shop, order: Order) -> Self {
        Self {
            value: shop.value(&order),
            lower_bound: job_shop::lower_bound(shop),
            status: None,
            status_if_missing: None,
            effort: None,
            order,
            assignment: shop.assignment().to_vec(),
        }
    }

    /// A base is only optimal if no other has a lower `miss`.
    pub fn status_at(&self, miss: Cost) -> Option<Status> {
        if miss > Cost::ZERO { self.status_if_missing.or(self.status) } else { self.status }
    }

    /// Puts `order`, on the present machines of `shop`, in the place of the schedule. The lower bound must hold for it.
    pub fn with_schedule(self, shop: &Shop, order: Order) -> Self {
        let value = shop.value(&order);
        let status = self.status.map(|status| match status {
            _ if value == self.lower_bound && value != self.value => Status::Optimal,
            Status::Optimal if value != self.lower_bound => Status::GapReached,
            status => status,
        });
        Self { order, assignment: shop.assignment().to_vec(), value, status, ..self }
    }

    /// Searches from `start`. A base above `required` is of no use, so until one is found or refuted, neither a gap nor
    /// the later steps' share of the time ends the search.
    pub fn search(shop: &Shop, start: Option<&Order>, required: Option<Cost>, limits: &Limits) -> Self {
        let limits = limits.leaving(TIME_TO_MERGE * shop.len() as u32);
        let mut found = job_shop::solve(shop, start, required, &limits.for_share(BASE_SHARE));
        let is_miss_open = !shop.promises.is_empty() && found.status != Status::Optimal;
        let mut status_if_missing = is_miss_open.then_some(found.status);
        // The guarantee that was asked for comes before the promises.
        let is_open = required.is_some_and(|required| {
            let is_cut_short = found.status == Status::TimeLimit && found.bound <= required;
            found.value > required && (is_cut_short || !shop.promises.is_empty())
        });
        if is_open {
            let seed = limits.seed.wrapping_add(1);
            let mut assigned = shop.clone();
            assigned.assign_all(&found.assignment);
            if !std::mem::take(&mut assigned.promises).is_empty() {
                status_if_missing.get_or_insert(Status::GapReached);
            }
            let again =
                job_shop::solve(&assigned, Some(&found.order), required, &Limits { gap: f64::MAX, seed, ..limits });
            let bound = if shop.promises.is_empty() { found.bound.max(again.bound) } else { again.bound };
            found = Outcome { bound, total: found.total + again.total, ..again };
            found.status = match found.status {
                _ if found.bound == found.value => Status::Optimal,
                Status::GapReached => Status::TimeLimit,
                status => status,
            };
        }
        let mut assigned = shop.clone();
        assigned.assign_all(&found.assignment);
        // A plan that nothing has beaten stays as the shop knows it.
        if start != Some(&found.order) {
            search::tidy(&mut assigned, &mut found.order, &limits.for_share(TIDY_SHARE));
        }
        let value = assigned.value(&found.order);
        Self {
            order: found.order,
            assignment: assigned.assignment().to_vec(),
            value,
            lower_bound: found.bound,
            status: Some(if value == found.bound { Status::Optimal } else { found.status }),
            status_if_missing,
            effort: Some(found.total),
        }
    }
}

/// The plan that a new one has to beat.
pub struct Previous {
    /// Its best case, as an order of the shop that it was made from.
    pub order: Order,
    pub guarantee: Cost,
}

impl Previous {
    /// `sequence` was made from `shop`.
    pub fn of(shop: &Shop, sequence: &GroupSequence, limits: &Limits) -> Self {
        let share = if sequence.shop.goal.as_sum().is_some() { PREVIOUS_SUM_SHARE } else { PREVIOUS_SHARE };
        let limits = Limits { gap: 0.0, observer: None, ..limits.for_share(share) };
        let found = evaluate(sequence, Method::Auto, Known::default(), &limits);
        let order =
            found.best_case.order.iter().map(|&op| sequence.origin[op]).filter(|op| op.index() < shop.len()).collect();
        Self { order, guarantee: found.worst_case.bound }
    }
}
