//! Whenever work is stopped, what it returns is sound.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Condvar, Mutex};
use std::thread::ThreadId;
use std::time::{Duration, Instant};

use fastrand::Rng;

use super::*;
use crate::samples;
use crate::search::paper::BranchingOrder;
use crate::search::{Host, Limits, Status, Stop};
use crate::shop::{Cost, Direction, GroupSequence};
use crate::timing::Worst;

/// A host that is polled after every unit of work, and stops the search after `allowed` polls.
struct StopAfterPolls {
    polls: AtomicU64,
    allowed: u64,
}

impl Host for StopAfterPolls {
    fn poll(&self, _: Instant) -> Result<(), Stop> {
        if self.polls.fetch_add(1, Relaxed) < self.allowed { Ok(()) } else { Err(Stop::Shutdown) }
    }

    fn poll_interval(&self) -> u64 {
        1
    }
}

/// Runs `work` with a stop at the first poll, then at the second, until it ends by itself. Returns the stops made.
fn stop_at_every_poll(step: impl Fn(u64) -> u64, mut work: impl FnMut(&Limits)) -> u64 {
    let stopped = std::iter::successors(Some(0), |&allowed| Some(allowed + step(allowed))).take_while(|&allowed| {
        let host = StopAfterPolls { polls: 0.into(), allowed };
        work(&Limits { host: &host, ..Limits::none() });
        host.polls.into_inner() > allowed
    });
    stopped.count() as u64
}

/// Every poll of the first few hundred, and then fewer and fewer.
fn thinning(polls: u64) -> u64 {
    1 + polls.saturating_sub(200) / 8
}

#[test]
fn an_evaluation_stopped_at_any_poll_has_real_schedules_and_sound_bounds() {
    let rng = &mut Rng::with_seed(5);
    let mut stops = 0;
    let orders = [BranchingOrder::PredOrder, BranchingOrder::NeighborDirectRel, BranchingOrder::NeighborIndirectRel];
    for _ in 0..40 {
        let sequence = samples::sequence(rng, 4, 3, 4);
        let (least, most) = samples::extremes(&sequence);
        let orders = if sequence.shop.is_classic() { &orders[..] } else { &[] };
        for method in orders.iter().copied().map(Method::Paper).chain([Method::Auto]) {
            stops += stop_at_every_poll(
                |_| 1,
                |limits| {
                    let Evaluation { best_case: best, worst_case: worst, .. } =
                        evaluate(&sequence, method, Known::default(), limits);
                    assert!((best.bound..=best.value).contains(&least) && (worst.value..=worst.bound).contains(&most));
                    for case in [best, worst] {
                        assert_eq!(sequence.arrange(case.order.iter().copied()), case.order);
                        assert_eq!(sequence.shop.value(&case.order), case.value);
                        assert_eq!(
                            case.status,
                            if case.value == case.bound { Status::Optimal } else { Status::Shutdown }
                        );
                    }
                },
            );
        }
    }
    assert!(stops > 5000, "only {stops} stops");
}

#[test]
fn advice_stopped_at_any_poll_bounds_every_candidate() {
    let rng = &mut Rng::with_seed(6);
    for _ in 0..40 {
        let sequence = samples::sequence(rng, 4, 3, 4);
        let firsts = sequence.sweep(Direction::Forward).filter(|(_, group)| group.previous.is_none());
        let firsts: Vec<_> = firsts.map(|(id, _)| id).collect();
        let ops = firsts.iter().flat_map(|&id| sequence.groups[id].ops());
        let truths: Vec<_> = ops.map(|op| samples::extremes(&sequence.with_first(op))).collect();
        stop_at_every_poll(thinning, |limits| {
            let check = |order: &_, value| if sequence.shop.value(order) == value { Ok(()) } else { Err(value) };
            let candidates = advise(&sequence, &firsts, Method::Auto, Known::default(), limits, &check).unwrap();
            assert_eq!(candidates.len(), truths.len());
            for (Candidate { cases: [best, worst], .. }, (least, most)) in candidates.iter().zip(&truths) {
                assert!((best.bound..=best.value).contains(least) && (worst.value..=worst.bound).contains(most));
                assert!(
                    sequence.shop.goal.as_sum().is_some()
                        || !sequence.shop.is_classic()
                        || worst.status == Status::Optimal
                );
            }
        });
    }
}

#[test]
fn building_stopped_at_any_poll_keeps_its_guarantee() {
    let rng = &mut Rng::with_seed(7);
    for _ in 0..40 {
        let (shop, order) = samples::shop(rng, 3, 3);
        let optimum = samples::least_score(&shop).value;
        let limit = shop.value(&order) + Cost(rng.i64(0..20));
        stop_at_every_poll(thinning, |limits| {
            let base = Base::search(&shop, None, None, limits);
            samples::assert_valid(&shop, &base.order);
            assert!((base.lower_bound..=base.value).contains(&optimum) && shop.value(&base.order) == base.value);
        });
        stop_at_every_poll(thinning, |limits| {
            let frozen = &Frozen::default();
            let terms = Terms {
                limit: Some(limit),
                largest_group: usize::MAX,
                may_change_base: true,
                frozen,
                deadlines: &[],
                cuts: &[],
            };
            let sequence = GroupSequence::new(&shop, &merge(&shop, &order, terms, limits, 1.0).grouping).unwrap();
            assert!(crate::bounds::guarantee(&sequence, &Worst::heads(&sequence)) <= limit);
            assert!(samples::extremes(&sequence).1 <= limit);
            assert!(sequence.shop.value(&sequence.posted_order()) <= shop.value(&order));
        });
    }
}

/// A host that grants or refuses memory at random, and counts the bytes that are reserved.
struct Miser {
    rng: Mutex<Rng>,
    reserved: AtomicU64,
    refusals: AtomicU64,
}

impl Host for Miser {
    fn poll(&self, _: Instant) -> Result<(), Stop> {
        Ok(())
    }

    fn reserve_memory(&self, bytes: usize) -> bool {
        let is_granted = self.rng.lock().unwrap().u8(..4) > 0;
        self.reserved.fetch_add(if is_granted { bytes as u64 } else { 0 }, Relaxed);
        self.refusals.fetch_add((!is_granted).into(), Relaxed);
        is_granted
    }

    fn release_memory(&self, bytes: usize) {
        self.reserved.fetch_sub(bytes as u64, Relaxed);
    }
}

#[test]
fn refused_memory_leaves_the_bounds_sound_and_all_is_given_back() {
    let rng = &mut Rng::with_seed(10);
    let host = &Miser { rng: rng.fork().into(), reserved: 0.into(), refusals: 0.into() };
    for _ in 0..60 {
        let sequence = samples::sequence(rng, 8, 4, 5);
        let [full, short] = [Limits::none(), Limits { host, nodes: Some(1000), ..Limits::none() }]
            .map(|limits| evaluate(&sequence, Method::Auto, Known::default(), &limits));
        assert!((short.best_case.bound..=short.best_case.value).contains(&full.best_case.value));
        assert!((short.worst_case.value..=short.worst_case.bound).contains(&full.worst_case.value));
        assert_eq!(host.reserved.load(Relaxed), 0);
    }
    assert!(host.refusals.load(Relaxed) > 30);
}

/// Notes the threads that poll it. Once it has granted threads, each waits at its poll until a second has come.
#[derive(Default)]
struct Meeting {
    has_granted: AtomicBool,
    threads: Mutex<HashSet<ThreadId>>,
    arrival: Condvar,
}

impl Host for Meeting {
    fn poll(&self, _: Instant) -> Result<(), Stop> {
        if self.has_granted.load(Relaxed) {
            let mut threads = self.threads.lock().unwrap();
            threads.insert(std::thread::current().id());
            self.arrival.notify_all();
            let waited = self.arrival.wait_timeout_while(threads, Duration::from_secs(60), |threads| threads.len() < 2);
            assert!(!waited.unwrap().1.timed_out(), "no second thread came");
        }
        Ok(())
    }

    fn grant_threads(&self, wanted: usize) -> usize {
        self.has_granted.store(true, Relaxed);
        wanted
    }
}

#[test]
fn threads_start_and_reach_the_same_extremes() {
    let rng = &mut Rng::with_seed(8);
    let mut shared = 0;
    for _ in 0..20 {
        let sequence = samples::sequence(rng, 12, 4, 6);
        let host = &Meeting::default();
        let [one, three] = [Limits::none(), Limits { host, threads: 3, ..Limits::none() }]
            .map(|limits| evaluate(&sequence, Method::Auto, Known::default(), &limits));
        assert_eq!((one.best_case.value, one.worst_case.value), (three.best_case.value, three.worst_case.value));
        shared += usize::from(host.threads.lock().unwrap().len() > 1);
    }
    assert!(shared >= 5, "only {shared} searches ran on several threads");
}
