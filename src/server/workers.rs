//! Admits requests, and runs each one's work in a blocking task.
//!
//! Every request starts in the quick lane. One that is not done after a few milliseconds of search leaves that lane
//! and takes turns on the [`Cores`] with the other long ones, so long searches never hold up a quick request.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::Service;
use super::cores::{Cores, Place};
use super::memory::{Budget, Reservation, SMALL_BODY};
use crate::api::problem::{Code, Problem, Refusal};
use crate::api::{Call, Overrides, text};
use crate::formats::declared_size;
use crate::search::{Host, Stop};
use crate::settings::Settings;

/// A search is long once it is past both. On a crowded machine the clock alone would blame a quick one for its waits.
const POLLS_IN_THE_QUICK_LANE: u32 = 40;
const TIME_IN_THE_QUICK_LANE: Duration = Duration::from_millis(3);

/// A search ends itself at its time limit. This much past the longest one, its caller is answered without it.
const OVERDUE: Duration = Duration::from_secs(30);

pub struct Workers {
    requests: Arc<Semaphore>,
    quick_lane: Arc<Semaphore>,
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

impl Workers {
    pub fn new(settings: &Settings) -> Self {
        Self {
            requests: Arc::new(Semaphore::new(settings.max_requests.get() as usize)),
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

    pub fn free_places(&self) -> usize {
        self.requests.available_permits()
    }
}

/// One request's standing with the workers, and the host of its searches.
struct Seat {
    service: Arc<Service>,
    quick_lane: Mutex<Option<OwnedSemaphorePermit>>,
    polls: AtomicU32,
    seated: Instant,
    /// Set once the request turns out to be long; to `None` if there was no room for it then.
    place: OnceLock<Option<Place>>,
    is_abandoned: Arc<AtomicBool>,
}

impl Seat {
    fn leave_quick_lane(&self) -> Option<Place> {
        *self.place.get_or_init(|| {
            self.quick_lane.lock().unwrap_or_else(PoisonError::into_inner).take();
            self.service.workers.cores.join()
        })
    }

    fn is_wanted(&self) -> bool {
        !self.is_abandoned.load(Relaxed) && !self.service.workers.is_stopping()
    }

    fn check_room(&self) -> Result<(), Refusal> {
        match self.place.get() {
            Some(None) => Err(Problem::new(
                Code::Overloaded,
                "too many long searches are waiting; the limit is the setting max_waiting_searches",
            )),
            _ => Ok(()),
        }
    }

    /// Reading a large body is long work too. It waits for no turn, since its time limit is not known until it is read.
    fn make_room_for(&self, size: usize) -> Result<(), Refusal> {
        if size > SMALL_BODY {
            self.leave_quick_lane();
        }
        self.check_room()
    }

    fn work<T>(
        &self,
        admitted: &mut Admitted,
        job: impl FnOnce(&[u8], &Call) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let limits = &self.service.settings.request;
        self.make_room_for(admitted.body.len())?;
        if admitted.is_gzipped || text::is_gzip(&admitted.body) {
            let make_room = |size| self.make_room_for(size).and_then(|()| admitted.memory.for_working(size));
            admitted.body = text::gunzip(&admitted.body, limits.max_decompressed_bytes, make_room)?;
        }
        text::check_size(&admitted.body, limits.max_decompressed_bytes)?;
        // A workbook past the limit is refused unread.
        let unpacked = Some(declared_size(&admitted.body)).filter(|&size| size <= limits.max_decompressed_bytes);
        let size = admitted.body.len().max(unpacked.unwrap_or(0));
        self.make_room_for(size)?;
        admitted.memory.for_working(size)?;
        let call =
            Call { host: self, arrived: admitted.arrived, limits, overrides: &Overrides::default(), listener: None };
        let answer = job(&admitted.body, &call);
        self.check_room().and(answer)
    }
}

impl Host for Seat {
    fn poll(&self, deadline: Instant) -> Result<(), Stop> {
        let is_long = || {
            self.polls.fetch_add(1, Relaxed) >= POLLS_IN_THE_QUICK_LANE
                && self.seated.elapsed() >= TIME_IN_THE_QUICK_LANE
        };
        if self.place.get().is_some() || is_long() {
            let place = self.leave_quick_lane().ok_or(Stop::Shutdown)?;
            self.service.workers.cores.take_turn(place, deadline, || self.is_wanted());
        }
        if self.is_wanted() { Ok(()) } else { Err(Stop::Shutdown) }
    }

    fn grant_threads(&self, wanted: usize) -> usize {
        self.leave_quick_lane().map_or(1, |place| self.service.workers.cores.widen(place, wanted))
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        if let Some(&Some(place)) = self.place.get() {
            self.service.workers.cores.leave(place);
        }
    }
}

/// A caller that hangs up only drops the handler, and a blocking task cannot be aborted; so the drop tells the search.
struct Abandon(Arc<AtomicBool>);

impl Drop for Abandon {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

/// Runs `job` on the plain body. Dropping the future ends its searches.
pub async fn run<T: Send + 'static>(
    service: Arc<Service>,
    mut admitted: Admitted,
    job: impl FnOnce(&[u8], &Call) -> Result<T, Refusal> + Send + 'static,
) -> Result<T, Refusal> {
    let quick_lane = service.workers.quick_lane.clone().acquire_owned().await.ok();
    let longest = Duration::from_millis(service.settings.request.max_time_limit_ms.into()) + OVERDUE;
    let abandon = Abandon(Arc::default());
    let seat = Seat {
        service,
        quick_lane: Mutex::new(quick_lane),
        polls: 0.into(),
        seated: Instant::now(),
        place: OnceLock::new(),
        is_abandoned: abandon.0.clone(),
    };
    let span = tracing::Span::current();
    // The permits move into the task, so they are held for as long as the work really goes on.
    let task = tokio::task::spawn_blocking(move || span.in_scope(|| seat.work(&mut admitted, job)));
    match tokio::time::timeout(longest, task).await {
        Ok(Ok(answer)) => answer,
        Ok(Err(_)) => {
            Err(Problem::new(Code::Internal, "the search failed; the log has the cause under this request's id"))
        }
        Err(_) => Err(Problem::new(Code::Internal, "the search did not stop at its time limit")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    async fn ask(service: &Arc<Service>, job: fn(&Call) -> u8) -> Result<u8, Refusal> {
        let (_permit, memory) = (service.workers.admit()?, service.workers.memory.reservation());
        let admitted = Admitted { _permit, memory, body: Vec::new(), is_gzipped: false, arrived: Instant::now() };
        run(service.clone(), admitted, move |_, call| Ok(job(call))).await
    }

    #[tokio::test]
    async fn a_panic_in_a_search_fails_that_request_alone_and_frees_its_core() {
        let settings = Settings {
            workers: 1,
            max_waiting_searches: 0,
            max_requests: 1.try_into().unwrap(),
            ..Settings::built_in()
        };
        let service = Service::new(settings).unwrap();
        for _ in 0..10 {
            let failed = ask(&service, |call| panic!("on {} threads", call.host.grant_threads(2))).await.unwrap_err();
            assert_eq!((failed.status, failed.code), (500, Code::Internal));
            assert_eq!(ask(&service, |call| call.host.grant_threads(2) as u8).await.unwrap(), 1);
        }
        assert_eq!(service.workers.cores.load(), (0, 0));
    }
}
