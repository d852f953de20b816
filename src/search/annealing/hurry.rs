//! Brings the costliest jobs of a posted plan forward, each in one move.
//!
//! A new job begins behind all other work, and may belong weeks earlier. The annealing would take long to get it there,
//! since each thread sees one stretch of time only.

use std::cmp::Reverse;

use super::moves::Mover;
use super::postpone::postponed;
use crate::search::{Limits, WorkCounter};
use crate::shop::{Cost, OpId, Order, Score, Shop};
use crate::timing::{Emphasis, Timeline};

/// So many jobs are tried. Each gain takes a pass over the whole schedule.
const MOST_JOBS: usize = 40;
/// A job that has this share of the whole cost is worth a pass for each of its steps.
const DOMINANT_SHARE: f64 = 0.1;
/// The share of the time that may go to making room first.
const POSTPONING_SHARE: f64 = 0.5;

/// Makes room, and then calls [`bring_forward`]. It changes nothing unless that lowers the score.
pub fn hurry(shop: &mut Shop, order: &mut Order, limits: &Limits) {
    let Some(sum) = shop.goal.as_sum() else { return };
    let score = score_of(shop, order);
    let roomy = postponed(shop, sum, order, &limits.for_share(POSTPONING_SHARE));
    let mut new_order = roomy.filter(|roomy| score_of(shop, roomy) <= score).unwrap_or_else(|| order.clone());
    bring_forward(shop, &mut new_order, limits);
    if score_of(shop, &new_order) < score {
        *order = new_order;
    }
}

fn score_of(shop: &Shop, order: &[OpId]) -> Score {
    shop.full_score(&shop.ends_of(order))
}

/// Changes `order`, and the machines of `shop`, if that lowers a sum and misses no more of the promises.
pub fn bring_forward(shop: &mut Shop, order: &mut Order, limits: &Limits) {
    let Some(sum) = shop.goal.as_sum() else { return };
    let ends = shop.ends_of(order);
    let score = shop.full_score(&ends);
    let mut costs: Vec<(Cost, OpId)> =
        sum.terms.iter().map(|term| (shop.cost(sum, term, ends[term.op]), term.op)).collect();
    costs.retain(|&(cost, _)| cost > Cost::ZERO);
    costs.sort_by_key(|&(cost, _)| Reverse(cost));
    let total: Cost = costs.iter().map(|&(cost, _)| cost).sum();

    let mut timeline = Timeline::of_base(shop, Emphasis::Least(score.value), order, &ends);
    let node_of = OpId::inverse(order);
    let mut counter = WorkCounter::new(*limits);
    let mut mover = Mover::new(limits.seed);
    for &(cost, last) in costs.iter().take(MOST_JOBS) {
        if cost.as_f64() >= DOMINANT_SHARE * total.as_f64() {
            mover.hurry_by_steps(&mut timeline, node_of[last], &mut counter);
        }
        if mover.hurry(&mut timeline, node_of[last]) {
            timeline.reprice();
        }
        if counter.spend(timeline.take_work()).is_err() {
            break;
        }
    }
    let (hurried, new_order) = timeline.written_into(shop.clone());
    if score_of(&hurried, &new_order) < score {
        *shop = hurried;
        *order = new_order;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shop::{Charge, ClockTime, Goal, JobId, MachineId, NO_PATH, Operation, Precedence, Sum, Term};

    #[test]
    fn a_long_route_is_brought_forward_to_its_last_step() {
        // On each of 30 machines, a step of 1 stands behind another job's 100. Nothing minds when those end.
        let steps = 30;
        let operation = |job: usize, machine: usize, duration| Operation {
            job: JobId::new(job),
            machine: MachineId::new(machine),
            duration,
            delivery: NO_PATH,
            ..Operation::default()
        };
        let others = (0..steps).map(|machine| operation(machine, machine, 100));
        let operations = others.chain((0..steps).map(|machine| operation(steps, machine, 1))).collect();
        let link = |op: usize| Precedence { before: OpId::new(op - 1), after: OpId::new(op), lag: 0 };
        let route: Vec<Precedence> = (steps + 1..2 * steps).map(link).collect();
        let terms = vec![Term { op: OpId::new(2 * steps - 1), due: ClockTime(0), weight: 1 }];
        let goal = Goal::Sum(Sum { charge: Charge::PerTick, constant: Cost::ZERO, terms });
        let mut shop = Shop::new(operations, &route, steps, goal);
        let mut order: Order = shop.ids().collect();

        bring_forward(&mut shop, &mut order, &Limits::none());
        assert_eq!(shop.value(&order), Cost(30));
    }
}
