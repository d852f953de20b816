//! What requests are admitted against: their number, the lanes and the memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::cores::Cores;
use super::memory::{Budget, Reservation};
use crate::api::problem::{Code, Problem, Refusal};
use crate::api::text;
use crate::settings::Settings;

/// Reading a body of this size and answering it take about a millisecond, apart from its search.
const BRIEF_BODY: usize = 1 << 15;

pub struct Workers {
    most_requests: usize,
    requests: Arc<Semaphore>,
    pub quick_lane: Arc<Semaphore>,
    pub cores: Cores,
    pub memory: Arc<Budget>,
    is_stopping: AtomicBool,
}

/// A request that has been let in, with its body as it was sent.
pub struct Admitted {
    pub _permit: OwnedSemaphorePermit,
    pub memory: Reservation,
    pub body: Vec<u8>,
    pub is_gzipped: bool,
    pub arrived: Instant,
}

impl Admitted {
    pub fn needs_unpacking(&self) -> bool {
        self.is_gzipped || text::is_gzip(&self.body)
    }

    pub fn is_brief(&self) -> bool {
        !self.needs_unpacking() && self.body.len() <= BRIEF_BODY
    }
}

impl Workers {
    pub fn new(settings: &Settings) -> Self {
        let most_requests = settings.max_requests.get() as usize;
        Self {
            most_requests,
            requests: Arc::new(Semaphore::new(most_requests)),
            // More than the cores, so that none is idle while a thread hands over to the next.
            quick_lane: Arc::new(Semaphore::new(settings.workers.saturating_mul(2).min(Semaphore::MAX_PERMITS))),
            cores: Cores::new(settings.workers, settings.max_waiting_searches),
            memory: Budget::new(settings.memory_budget_mib),
            is_stopping: false.into(),
        }
    }

    /// Ends every search, and admits no more.
    pub fn stop(&self) {
        self.is_stopping.store(true, Relaxed);
    }

    pub fn is_stopping(&self) -> bool {
        self.is_stopping.load(Relaxed)
    }

    pub fn check_ready(&self) -> Result<(), Refusal> {
        if self.is_stopping() { Err(Problem::new(Code::Overloaded, "the service is stopping")) } else { Ok(()) }
    }

    pub fn admit(&self) -> Result<OwnedSemaphorePermit, Refusal> {
        self.check_ready()?;
        let full =
            |_| Problem::new(Code::Overloaded, "too many requests are in hand; the limit is the setting max_requests");
        self.requests.clone().try_acquire_owned().map_err(full)
    }

    pub fn requests_in_hand(&self) -> usize {
        self.most_requests - self.requests.available_permits()
    }
}
