//! Each technique by itself, since the others would hide its faults.
//! Debug builds also compare every incremental value with a full recomputation.

use fastrand::Rng;

use super::*;
use crate::plan::{Known, Method, evaluate};
use crate::samples;
use crate::shop::{ClockTime, Cost, GroupSequence, OpId, Score, Shop, Term};

fn only(kinds: &[Kind], nodes: u64) -> Limits<'static> {
    Limits { switches: Switches::only(kinds), nodes: Some(nodes), ..Limits::none() }
}

/// In how many sequences without and with calendars the techniques `kinds` beat those of `rivals`.
fn gains_in_groups(kinds: &[Kind], rivals: &[Kind], extreme: Extreme, make: fn(&mut Rng) -> GroupSequence) -> [u32; 2] {
    let rng = &mut Rng::with_seed(9);
    let mut gains = [0; 2];
    for _ in 0..300 {
        let sequence = make(rng);
        let [value, to_beat] = [kinds, rivals].map(|kinds| {
            let found = evaluate(&sequence, Method::Auto, Known::default(), &only(kinds, 60));
            let found = if extreme == Extreme::Best { found.best_case } else { found.worst_case };
            assert_eq!(sequence.arrange(found.order.iter().copied()), found.order);
            assert_eq!(sequence.shop.value(&found.order), found.value);
            found.value
        });
        gains[usize::from(sequence.shop.has_calendars())] += u32::from(extreme.signed(value) < extreme.signed(to_beat));
    }
    gains
}

/// The same for a base, against the first schedule.
fn gains_of_base(kind: Kind, make: fn(&mut Rng) -> Shop) -> [u32; 2] {
    let rng = &mut Rng::with_seed(10);
    let mut gains = [0; 2];
    for _ in 0..200 {
        let mut shop = make(rng);
        let first = job_shop::solve(&shop, None, None, &only(&[], 1));
        // Regrouping only cuts; the searches within groups do its work.
        let limits =
            if kind == Kind::Regroup { only(&[kind, Kind::Sweeps, Kind::Descent], 3) } else { only(&[kind], 100) };
        let found = job_shop::solve(&shop, None, None, &limits);
        shop.assign_all(&found.assignment);
        samples::assert_valid(&shop, &found.order);
        assert_eq!(shop.value(&found.order), found.value);
        gains[usize::from(shop.has_calendars())] += u32::from(found.value < first.value);
    }
    gains
}

#[track_caller]
fn assert_gains(kind: Kind, gains: [u32; 2]) {
    assert!(gains.iter().all(|&gains| gains >= 4), "{kind:?} gains only {gains:?} times without and with calendars");
}

#[test]
fn each_search_betters_the_first_schedule_of_a_sequence() {
    for kind in [Kind::Sweeps, Kind::Windows, Kind::Annealing] {
        assert_gains(kind, gains_in_groups(&[kind], &[], Extreme::Best, |rng| samples::sequence(rng, 8, 4, 4)));
    }
    let kind = Kind::Ceilings;
    assert_gains(kind, gains_in_groups(&[kind], &[], Extreme::Worst, |rng| samples::sequence(rng, 8, 4, 4)));
}

#[test]
fn the_searches_in_waves_gain_on_flow_lines_whose_jobs_skip_stages() {
    let line = |rng: &mut Rng| samples::flow_line(rng, 16, 6, 8);
    assert_gains(Kind::GreedyInWaves, gains_in_groups(&[Kind::GreedyInWaves], &[], Extreme::Best, line));
    let with_it = [Kind::Sweeps, Kind::Overtaking];
    assert_gains(Kind::Overtaking, gains_in_groups(&with_it, &[Kind::Sweeps], Extreme::Best, line));
}

#[test]
fn each_local_search_betters_the_first_base() {
    for kind in [Kind::Tabu, Kind::Regroup, Kind::Annealing] {
        assert_gains(kind, gains_of_base(kind, |rng| samples::shop(rng, 7, 5).0));
        assert_gains(kind, gains_of_base(kind, |rng| samples::flexible_shop(rng, 7, 5).0));
    }
    assert_gains(Kind::GreedyLine, gains_of_base(Kind::GreedyLine, |rng| samples::flow_line(rng, 10, 5, 10).shop));
}

#[test]
fn trying_every_assignment_proves_the_optimum_of_enumeration() {
    let rng = &mut Rng::with_seed(11);
    for case in 0..150 {
        let (shop, _) = samples::flexible_shop(rng, 3, 2);
        if shop.has_choice() {
            let optimum = samples::least_score(&shop).value;
            let found = job_shop::solve(&shop, None, None, &only(&[Kind::Assignments], u64::MAX));
            assert_eq!((found.status, found.value), (Status::Optimal, optimum), "case {case}");
        }
    }
}

/// Most jobs are promised for about their ends in some schedule, so that some promises cannot be kept together.
fn promise_about(rng: &mut Rng, shop: &mut Shop, order: &[OpId]) {
    let ends = shop.ends_of(order);
    for op in shop.ids() {
        if shop.successors(op).is_empty() && rng.u8(..4) > 0 {
            let due = ClockTime(shop.clock_end(op, ends[op]).0 * rng.i64(6..13) / 10);
            shop.promises.push(Term { op, due, weight: rng.i64(1..4) });
        }
    }
}

#[test]
fn a_base_has_the_least_miss_and_then_the_least_objective_of_enumeration() {
    let rng = &mut Rng::with_seed(12);
    let mut proved = 0;
    for case in 0..300 {
        let (mut shop, order) =
            if case % 2 == 0 { samples::shop(rng, 3, 2) } else { samples::flexible_shop(rng, 3, 2) };
        promise_about(rng, &mut shop, &order);
        let least = samples::least_score(&shop);
        let found = job_shop::solve(&shop, None, None, &Limits { nodes: Some(3000), ..Limits::none() });
        shop.assign_all(&found.assignment);
        samples::assert_valid(&shop, &found.order);
        assert_eq!(shop.full_score(&shop.ends_of(&found.order)), least, "case {case}");
        assert!(found.bound <= least.value && found.value == least.value, "case {case}");
        proved += u32::from(found.status == Status::Optimal);
    }
    assert!(proved > 200, "only {proved} were proved");
}

#[test]
fn a_miss_that_is_not_proved_least_is_never_called_optimal() {
    let rng = &mut Rng::with_seed(13);
    let mut cut_short = 0;
    for case in 0..300 {
        let (mut shop, order) = samples::shop(rng, 3, 2);
        promise_about(rng, &mut shop, &order);
        let found = job_shop::solve(&shop, None, None, &Limits { nodes: Some(case % 4), ..Limits::none() });
        let is_least = shop.full_score(&shop.ends_of(&found.order)) == samples::least_score(&shop);
        assert!(is_least || found.status != Status::Optimal, "case {case}");
        cut_short += u32::from(!is_least);
    }
    assert!(cut_short > 10, "only {cut_short} were cut short");
}

#[test]
fn tidying_raises_neither_the_miss_nor_the_objective() {
    let rng = &mut Rng::with_seed(15);
    let mut changed = 0;
    for case in 0..300 {
        let (mut shop, mut order) = samples::flexible_shop(rng, 4, 3);
        promise_about(rng, &mut shop, &order);
        let former_order = order.clone();
        let former = shop.full_score(&shop.ends_of(&order));
        tidy(&mut shop, &mut order, &Limits::none());
        samples::assert_valid(&shop, &order);
        let score = shop.full_score(&shop.ends_of(&order));
        assert!(score.miss <= former.miss && score.value <= former.value, "case {case}");
        changed += u32::from(order != former_order);
    }
    assert!(changed > 100, "only {changed} were tidied");
}

#[test]
fn threads_that_share_a_schedule_break_no_promise() {
    let rng = &mut Rng::with_seed(14);
    let mut gains = 0;
    for case in 0..8 {
        let (mut shop, order) = samples::flexible_shop(rng, 90, 6);
        let ends = shop.ends_of(&order);
        let lasts = shop.ids().filter(|&op| shop.successors(op).is_empty());
        shop.promises = lasts.map(|op| Term { op, due: shop.clock_end(op, ends[op]), weight: 1 }).collect();
        let limits = Limits { threads: 2, ..only(&[Kind::Annealing], 300) };
        let found = job_shop::solve(&shop, Some(&order), None, &limits);
        gains += u32::from(found.value < shop.score(&ends));
        shop.assign_all(&found.assignment);
        samples::assert_valid(&shop, &found.order);
        let score = shop.full_score(&shop.ends_of(&found.order));
        assert_eq!(score, Score { miss: Cost::ZERO, value: found.value }, "case {case}");
    }
    assert!(gains >= 4, "only {gains} gains");
}

#[test]
fn switches_are_read_by_name() {
    let switches: Switches = "tabu,heads".parse().unwrap();
    assert!(!switches.allow(Kind::Tabu) && !switches.allow(Kind::Heads) && switches.allow(Kind::Sweeps));
    assert_eq!("tabu,taboo".parse::<Switches>().unwrap_err(), "taboo");
}
