//! The first schedule of a base: the best that a few dispatching rules give.

use super::dispatch::{Dispatched, Priority, Rule, dispatch};
use crate::search::Limits;
use crate::shop::Direction::{Backward, Forward};
use crate::shop::{Charge, ClockTime, OpId, Order, Shop, Sum, Time, Weight};

/// A setting of the apparent tardiness cost.
#[derive(Clone, Copy)]
struct Outlook {
    /// The slack, in mean durations, over which a job's priority falls by a factor of e.
    look_ahead: f64,
    /// A job's slack is its time to its due date less this multiple of the work that it has left.
    waiting_factor: Time,
}

const fn outlook(look_ahead: f64, waiting_factor: Time) -> Outlook {
    Outlook { look_ahead, waiting_factor }
}

/// The first ones differ most, since time may allow no more.
const OUTLOOKS: [Outlook; 6] =
    [outlook(5.0, 1), outlook(2.5, 2), outlook(1.0, 1), outlook(10.0, 1), outlook(1.0, 2), outlook(20.0, 2)];
/// By how much the logarithm of a priority falls for a changeover that takes a mean duration.
const CHANGEOVER_AVERSION: f64 = 3.0;
/// So many rules are tried even when the time is up.
const LEAST_RULES: usize = 4;

/// One way to make a first schedule.
#[derive(Clone, Copy)]
enum Recipe {
    TardinessCost(Outlook),
    /// With this aversion to changeovers.
    LongestTail(f64),
    /// The same, with every operation on its machine of the balanced shop.
    LongestTailBalanced(f64),
}

/// The recipes that suit `shop`, the most promising first.
fn recipes(shop: &Shop) -> Vec<Recipe> {
    let mut by_tail = Vec::new();
    let aversions: &[f64] = if shop.has_changeovers() { &[4.0, 0.0, 40.0] } else { &[0.0] };
    for &aversion in aversions {
        by_tail.push(Recipe::LongestTail(aversion));
        if shop.has_choice() && !shop.has_operators() {
            by_tail.push(Recipe::LongestTailBalanced(aversion));
        }
    }
    let by_cost = OUTLOOKS.map(Recipe::TardinessCost);
    match shop.goal.as_sum().map(|sum| sum.charge) {
        None => by_tail,
        Some(Charge::Once) => by_cost.into_iter().chain(by_tail).rev().collect(),
        // Where few jobs need be late, going by their tails alone is often the best rule.
        Some(Charge::PerTick) => {
            [&by_cost[..LEAST_RULES - 1], &by_tail[..1], &by_cost[LEAST_RULES - 1..], &by_tail[1..]].concat()
        }
    }
}

/// `balanced` is the shop with its work spread evenly over the machines.
pub fn first_schedule(shop: &Shop, balanced: &Shop, limits: &Limits) -> Dispatched {
    let order = &shop.order_by_precedence();
    let follow = |recipe| match recipe {
        Recipe::TardinessCost(outlook) => {
            let sum = shop.goal.as_sum().expect("only a sum has this recipe");
            dispatch(shop, &by_tardiness_cost(shop, sum, order, outlook))
        }
        Recipe::LongestTail(aversion) => dispatch(shop, &by_tail(balanced, order, aversion)),
        Recipe::LongestTailBalanced(aversion) => Dispatched {
            assignment: balanced.assignment().to_vec(),
            ..dispatch(&balanced.without_choice(), &by_tail(balanced, order, aversion))
        },
    };
    let numbered = recipes(shop).into_iter().enumerate();
    let tried = numbered.take_while(|&(number, _)| number < LEAST_RULES || limits.poll().is_ok());
    tried.map(|(_, recipe)| follow(recipe)).min_by_key(|found| found.score).expect("there is a rule")
}

/// The longest tail goes first. For a sum, that is the tail to the job's due date, or to its earliest end if that is later.
fn by_tail(shop: &Shop, order: &Order, changeover_aversion: f64) -> Rule {
    let ends = shop.untargeted().unhindered_ends(Forward, order);
    let backward_ends = match shop.goal.as_sum() {
        None => shop.timing(shop.score(&ends)).unhindered_ends(Backward, order),
        Some(sum) => {
            let dated = shop.with_deadlines(sum, |term| Some(term.due.max(shop.clock_end(term.op, ends[term.op]))));
            dated.untargeted().unhindered_ends(Backward, order)
        }
    };
    let unit = shop.mean_duration().max(1.0);
    let priority = |&length: &Time| Priority { most: length as f64 / unit, reached_at: ClockTime(0) };
    Rule {
        priorities: backward_ends.iter().map(priority).collect(),
        rise: 0.0,
        changeover_aversion: changeover_aversion / unit,
    }
}

/// Apparent tardiness cost (Vepsalainen and Morton, 1987): weight for each tick of work, discounted by the job's slack.
/// The priorities are its logarithm.
fn by_tardiness_cost(shop: &Shop, sum: &Sum, order: &Order, outlook: Outlook) -> Rule {
    let Outlook { look_ahead, waiting_factor } = outlook;
    // For each operation: the weight of the jobs that wait for it, and the end by which none of them is in a hurry.
    let mut needs: Vec<(Weight, ClockTime)> = vec![(0, ClockTime::NEVER); shop.len()];
    sum.terms.iter().for_each(|term| needs[term.op] = (term.weight, term.due));
    let horizon = shop.horizon();
    let latest_start = |op: OpId, latest_end: ClockTime| {
        let lead = waiting_factor * shop.duration(op);
        let worked =
            if latest_end > horizon { 0 } else { shop.calendar_of(op).worked_by(latest_end.max(ClockTime(0))) };
        // Before 0 and beyond the horizon, the calendar need not be asked.
        match worked - lead {
            start @ 1.. => shop.clock_start(op, start),
            _ if latest_end > horizon => latest_end - lead,
            start => ClockTime(start + latest_end.0.min(0)),
        }
    };
    for &op in order.iter().rev() {
        for link in shop.successors(op) {
            let (weight, latest_end) = needs[link.op];
            needs[op] = (needs[op].0.max(weight), needs[op].1.min(latest_start(link.op, latest_end) - link.lag));
        }
    }
    let unit = shop.mean_duration().max(1.0);
    let priority = |op: OpId| {
        let (weight, latest_end) = needs[op];
        let ratio = (weight as f64).max(1e-9) / (shop.duration(op) as f64 + unit / 20.0);
        Priority { most: ratio.ln(), reached_at: latest_start(op, latest_end) }
    };
    Rule {
        priorities: shop.ids().map(priority).collect(),
        rise: 1.0 / (look_ahead * unit),
        changeover_aversion: CHANGEOVER_AVERSION / unit,
    }
}
