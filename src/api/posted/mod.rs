//! A request once it is known to make sense: ids resolved, times in ticks, and nothing else changed.
//!
//! The searches work on a [`Shop`](crate::shop::Shop) that is reduced from this, and every answer is replayed on this.

mod base;
mod groups;
mod jobs;
mod reduce;
mod replay;
mod state;
mod ticks;

pub use base::PostedBase;
pub use groups::PostedGroups;
pub use jobs::Draft;
pub use reduce::Model;

use super::clock::Calendar;
use super::decimal::Scale;
use super::request::Objective;
use crate::shop::{JobId, Lists, MachineId, Time};

/// The start and the end of an operation that has started.
#[derive(Clone, Copy, Debug)]
pub struct Fact<T> {
    pub start: T,
    /// `None` where the caller left it to be worked out.
    pub end: Option<T>,
}

#[derive(Clone, Debug)]
pub struct Operation<'r, T> {
    pub id: &'r str,
    pub job: JobId,
    pub machine: MachineId,
    pub duration: T,
    pub release: T,
    pub lag: T,
    pub fact: Option<Fact<T>>,
}

#[derive(Clone, Debug)]
pub struct Job<'r, T> {
    pub id: &'r str,
    /// Its operations, by their numbers in the request.
    pub route: std::ops::Range<usize>,
    pub release: T,
    pub due: Option<T>,
    pub weight: T,
}

#[derive(Clone, Debug)]
pub struct Machine<'r, T> {
    pub id: &'r str,
    pub available_from: T,
}

/// Operations are numbered as they stand in the request, job after job.
pub struct Posted<'r> {
    pub operations: Vec<Operation<'r, Time>>,
    pub jobs: Vec<Job<'r, Time>>,
    pub machines: Vec<Machine<'r, Time>>,
    /// By route first, then by `after`.
    pub predecessors: Lists<u32>,
    /// `None` without a state.
    pub now: Option<Time>,
    pub objective: Objective,
    pub calendar: Option<Calendar>,
    pub time_scale: Scale,
    pub value_scale: Scale,
}

impl Posted<'_> {
    /// The start and the end of an operation that has started.
    pub fn span(&self, operation: usize) -> Option<(Time, Time)> {
        let Operation { fact, duration, .. } = self.operations[operation];
        fact.map(|Fact { start, end }| (start, end.unwrap_or((start + duration).max(self.now.unwrap_or(0)))))
    }
}
