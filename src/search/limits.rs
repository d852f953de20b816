//! Who runs a search, and what they allow it.

use std::time::{Duration, Instant};

use super::techniques::Switches;
use super::{Incumbent, Stop};

/// Whoever runs a search: it may pause the search, or end it.
pub trait Host: Sync {
    /// Called about every tenth of a millisecond by every thread. It may block, but not past `deadline`.
    /// Once it has returned an error it must go on doing so.
    fn poll(&self, deadline: Instant) -> Result<(), Stop>;

    /// How much work a search does between two calls of [`Self::poll`].
    fn poll_interval(&self) -> u64 {
        20_000
    }

    /// How many threads a search that asks for `wanted` may start now.
    fn grant_threads(&self, wanted: usize) -> usize {
        wanted
    }

    /// Sets `bytes` of memory aside for a search, and returns whether there was room. Searches call this through a
    /// [`Room`](super::Room).
    fn reserve_memory(&self, _bytes: usize) -> bool {
        true
    }

    /// Gives back memory that [`Self::reserve_memory`] set aside.
    fn release_memory(&self, _bytes: usize) {}

    /// Whether a search has had to do without memory that it asked for.
    fn has_refused_memory(&self) -> bool {
        false
    }
}

/// A host that never pauses or ends a search.
pub struct Unattended;

impl Host for Unattended {
    fn poll(&self, _: Instant) -> Result<(), Stop> {
        Ok(())
    }
}

/// Is shown the incumbent after each turn of a search, to report progress.
pub trait Observer: Sync {
    fn observe(&self, incumbent: &Incumbent);
}

/// The time, threads and other resources that the caller allows a search.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub host: &'a dyn Host,
    pub deadline: Instant,
    /// The most nodes that a search may visit; see [`Meter::node`](super::Meter::node).
    pub nodes: Option<u64>,
    /// A search stops once its bounds differ by at most this share of its value.
    pub gap: f64,
    pub threads: usize,
    pub seed: u64,
    pub observer: Option<&'a dyn Observer>,
    /// Which techniques may run.
    pub switches: Switches,
}

impl Limits<'_> {
    /// Lets the host pause the search, and fails if the search has to stop.
    pub fn poll(&self) -> Result<(), Stop> {
        self.host.poll(self.deadline)?;
        if Instant::now() < self.deadline { Ok(()) } else { Err(Stop::TimeLimit) }
    }

    pub fn observe(&self, incumbent: &Incumbent) {
        if let Some(observer) = self.observer {
            observer.observe(incumbent);
        }
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    /// The same limits, with at most this `time` from now.
    pub fn for_time(&self, time: Duration) -> Self {
        self.leaving(self.time_left().saturating_sub(time))
    }

    /// The same limits, with this share of the time that is left.
    pub fn for_share(&self, share: f64) -> Self {
        Self { deadline: self.deadline - self.time_left().mul_f64(1.0 - share), ..*self }
    }

    /// The same limits, with the deadline earlier by `time`.
    pub fn leaving(&self, time: Duration) -> Self {
        Self { deadline: self.deadline.checked_sub(time).unwrap_or(self.deadline), ..*self }
    }
}

#[cfg(test)]
impl Limits<'_> {
    pub fn none() -> Self {
        let deadline = Instant::now() + Duration::from_secs(86_400);
        Self {
            host: &Unattended,
            deadline,
            nodes: None,
            gap: 0.0,
            threads: 1,
            seed: 0,
            observer: None,
            switches: Switches::default(),
        }
    }
}
