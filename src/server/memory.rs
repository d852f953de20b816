//! The memory budget that large requests are admitted against.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::api::problem::{Code, Problem, Refusal};

/// A body up to this size reserves nothing, so that large requests cannot shut out the shop floor's.
pub const SMALL_BODY: usize = 1 << 17;

/// The peak memory of a request, with its search and its answer, for each byte of compact JSON.
const WORKING_FACTOR: usize = 48;

pub struct Budget {
    total: usize,
    reserved: AtomicUsize,
}

impl Budget {
    /// With `mebibytes` = 0, half of what the process may use.
    pub fn new(mebibytes: usize) -> Arc<Self> {
        let total =
            if mebibytes > 0 { mebibytes.saturating_mul(1 << 20) } else { usable_memory().unwrap_or(4 << 30) / 2 };
        Arc::new(Self { total, reserved: 0.into() })
    }

    pub fn reserved(&self) -> usize {
        self.reserved.load(Relaxed)
    }

    pub fn reservation(self: &Arc<Self>) -> Reservation {
        Reservation { budget: self.clone(), bytes: 0 }
    }
}

/// The least of the cgroup's limit, in version 2 or 1, and the machine's memory.
fn usable_memory() -> Option<usize> {
    let first_number = |path| {
        std::fs::read_to_string(path)
            .ok()?
            .lines()
            .next()?
            .split_whitespace()
            .find_map(|word| word.parse::<usize>().ok())
    };
    let machine = first_number("/proc/meminfo").map(|kibibytes| kibibytes.saturating_mul(1024));
    ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
        .into_iter()
        .filter_map(first_number)
        .chain(machine)
        .min()
}

/// One request's share, given back when it is dropped.
pub struct Reservation {
    budget: Arc<Budget>,
    bytes: usize,
}

impl Reservation {
    /// Room to hold `body` bytes.
    pub fn for_holding(&mut self, body: usize) -> Result<(), Refusal> {
        self.grow_to(body, 1)
    }

    /// Room to work on a body of this size.
    pub fn for_working(&mut self, body: usize) -> Result<(), Refusal> {
        self.grow_to(body, WORKING_FACTOR)
    }

    fn grow_to(&mut self, body: usize, factor: usize) -> Result<(), Refusal> {
        let (wanted, total) = (body.saturating_mul(factor), self.budget.total);
        if body <= SMALL_BODY || wanted <= self.bytes {
            return Ok(());
        }
        if wanted > total {
            let excess = format_args!(
                "a body of {body} bytes may need {} MiB, and the budget is {} MiB",
                wanted.div_ceil(1 << 20),
                total >> 20
            );
            return Err(Problem::too_large(excess, total >> 20, "memory_budget_mib"));
        }
        let grown = self.budget.reserved.fetch_update(Relaxed, Relaxed, |reserved| {
            Some(reserved - self.bytes + wanted).filter(|&sum| sum <= total)
        });
        grown.map_err(|_| {
            Problem::new(Code::Overloaded, "other large requests hold the memory budget, the setting memory_budget_mib")
        })?;
        self.bytes = wanted;
        Ok(())
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.budget.reserved.fetch_sub(self.bytes, Relaxed);
    }
}
