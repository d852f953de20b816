//! The moves that take a stretch of a job's route along. A job seldom gains by being sooner at one machine alone.

use super::moves::Mover;
use crate::search::WorkCounter;
use crate::shop::Direction::{self, Backward, Forward};
use crate::timing::{Insertion, NodeId, Timeline};

/// A move follows a route for at most this many operations.
const LONGEST_ROUTE: usize = 12;
/// A job that is hurried step by step must be followed to its end, or it gains nothing.
const LONGEST_HURRIED_ROUTE: usize = 200;

/// A job that is inserted anew is given an urgency around this one, at random within so many doublings.
const URGENCY: f64 = 0.07;
const URGENCY_DOUBLINGS: f64 = 8.0;

/// The chance that a job's partner in an exchange stands one more place ahead of it.
const FURTHER_PARTNER: f64 = 0.7;

/// The chance that a job overtakes one more, and that it does so at its earlier steps too; likewise at its later ones.
const FURTHER_ANCHOR: f64 = 0.6;
const ALONG_ROUTES: f64 = 0.75;

/// In mean durations. Most shifts are much shorter.
const LONGEST_SHIFT: f64 = 36.0;
/// The chance that a shifted job does its further steps as soon as it can.
const HURRY: f64 = 0.8;
/// The chance that a shifted job may change machines.
const REROUTE: f64 = 0.6;

/// The next operation of the route, and the lag before it. `None` where the route ends or forks.
fn next_step(timeline: &Timeline, node: NodeId) -> Option<(NodeId, i64)> {
    match timeline.upstream(Backward, node) {
        [link] => Some((link.op, link.lag)),
        _ => None,
    }
}

/// Within two steps along the routes of a `pair`, two operations that can take each other's machines.
fn next_like_pair(timeline: &Timeline, direction: Direction, pair: [NodeId; 2]) -> Option<[NodeId; 2]> {
    let step = |from: NodeId| timeline.upstream(direction, from).first().map(|link| link.op);
    let [first, second] = pair.map(|own| [step(own), step(own).and_then(step)]);
    let pairs = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter();
    let can_replace = |own: NodeId, other: NodeId| timeline.mode_on(own, timeline.machine(other)).is_some();
    let mut pairs = pairs.filter_map(|(left, right)| Some([first[left]?, second[right]?]));
    pairs.find(|&[left, right]| {
        left != right && timeline.may_pass(left, right) && can_replace(left, right) && can_replace(right, left)
    })
}

impl Mover {
    /// `node`, or as often the start of its route.
    fn start_of_move(&mut self, timeline: &Timeline, node: NodeId) -> NodeId {
        if self.rng.bool() { self.start_of_route(timeline, node, LONGEST_ROUTE) } else { node }
    }

    fn start_of_route(&mut self, timeline: &Timeline, mut node: NodeId, most_steps: usize) -> NodeId {
        for _ in 0..most_steps {
            let Some(link) = self.rng.choice(timeline.upstream(Forward, node)) else { break };
            node = link.op;
        }
        node
    }

    /// Inserts the job that ends with `last` anew, as urgent as it really is. Returns whether that was a gain.
    pub(super) fn hurry(&mut self, timeline: &mut Timeline, last: NodeId) -> bool {
        let first = self.start_of_route(timeline, last, LONGEST_ROUTE - 1);
        let is_gain = self.insert_route(timeline, first, timeline.urgency(last)) && timeline.costs_at_most(-1e-6);
        if is_gain {
            timeline.keep();
        } else {
            timeline.undo();
        }
        is_gain
    }

    /// Brings the job that ends with `last` forward one step at a time. Each step sees what time to spare the former ones
    /// have used up, so this gets through where [`Self::hurry`] would break a promise.
    pub(super) fn hurry_by_steps(&mut self, timeline: &mut Timeline, last: NodeId, counter: &mut WorkCounter) {
        let urgency = timeline.urgency(last);
        let mut node = self.start_of_route(timeline, last, LONGEST_HURRIED_ROUTE);
        while counter.spend(timeline.take_work()).is_ok() {
            let insertion = timeline.cheapest_insertion(node, timeline.arrival(node), urgency);
            let is_gain = insertion.is_some_and(|Insertion { mode, key, .. }| {
                // The job gains nothing until its last step has followed, so an earlier step is given credit.
                let gained = if node == last { 0 } else { timeline.key(node) - key };
                let credit = f64::from(urgency) * gained as f64 / timeline.keys_in(1.0) as f64;
                timeline.place(node, mode, key) && timeline.drag(Forward, node, 0.5) && timeline.costs_at_most(credit)
            });
            if is_gain {
                timeline.keep();
                timeline.reprice();
            } else {
                timeline.undo();
            }
            let Some((next, _)) = next_step(timeline, node) else { break };
            node = next;
        }
    }

    /// Inserts the rest of a job anew, with an urgency that is drawn at random.
    pub(super) fn reinsert_job(&mut self, timeline: &mut Timeline, node: NodeId) -> bool {
        let first = self.start_of_move(timeline, node);
        let factor = (URGENCY * (URGENCY_DOUBLINGS * (self.rng.f64() - 0.5)).exp2()) as f32;
        self.insert_route(timeline, first, factor * timeline.urgency(first).max(1.0))
    }

    /// Puts each operation of a route in turn where it seems cheapest, from `node` on.
    fn insert_route(&mut self, timeline: &mut Timeline, mut node: NodeId, urgency: f32) -> bool {
        let mut arrival = timeline.arrival(node);
        for step in 1..=LONGEST_ROUTE {
            let Some(Insertion { mode, key, end }) = timeline.cheapest_insertion(node, arrival, urgency) else {
                return false;
            };
            if !timeline.place(node, mode, key) {
                return false;
            }
            let Some((next, lag)) = next_step(timeline, node).filter(|_| step < LONGEST_ROUTE) else { break };
            node = next;
            arrival = end + lag;
        }
        timeline.drag(Forward, node, self.rng.f64())
    }

    /// Lets the job of `node` and one that is ahead of it take each other's places, wherever their routes are alike.
    pub(super) fn exchange_jobs(&mut self, timeline: &mut Timeline, node: NodeId) -> bool {
        let Some(mut partner) = timeline.rival(Forward, node) else { return false };
        while let Some(further) = timeline.rival(Forward, partner)
            && self.chance(FURTHER_PARTNER)
        {
            partner = further;
        }

        // The pairs of like operations, in the order of the routes.
        let mut pairs = [[node, partner]; LONGEST_ROUTE];
        let mut count = 1;
        for direction in [Forward, Backward] {
            let mut pair = [node, partner];
            while count < LONGEST_ROUTE
                && let Some(next) = next_like_pair(timeline, direction, pair)
            {
                pair = next;
                pairs[count] = pair;
                count += 1;
            }
            if direction == Forward {
                pairs[..count].reverse();
            }
        }

        let gap = self.rng.f64();
        let places =
            pairs.map(|pair| pair.map(|own| (timeline.machine(own), timeline.key(own), timeline.operator(own))));
        for (&[behind, ahead], [late_place, early_place]) in pairs[..count].iter().zip(places) {
            if late_place.1 < early_place.1 {
                continue;
            }
            for (own, (machine, key, operator)) in [(ahead, late_place), (behind, early_place)] {
                let Some(mode) = timeline.mode_like(own, machine, operator) else { return false };
                let key = 1 + if own == ahead { key.max(timeline.ready_key(own)) } else { key };
                let is_placed = timeline.place(own, mode, key);
                if !(is_placed && timeline.drag(Forward, own, gap) && timeline.drag(Backward, own, gap)) {
                    return false;
                }
            }
        }
        true
    }

    /// Within groups: takes the job of `node` past another job in all the groups in a row that they share, as an insertion
    /// does in a flow line.
    pub(super) fn overtake(&mut self, timeline: &mut Timeline, node: NodeId) -> bool {
        let side = if self.rng.bool() { Forward } else { Backward };
        let side = if timeline.rival(side, node).is_some() { side } else { side.reversed() };
        let Some(mut anchor) = timeline.rival(side, node) else { return false };
        while let Some(further) = timeline.rival(side, anchor)
            && self.chance(FURTHER_ANCHOR)
        {
            anchor = further;
        }
        let pass = |timeline: &mut Timeline, [own, other]: [NodeId; 2]| {
            let is_past = (timeline.key(own) < timeline.key(other)) == (side == Forward);
            is_past
                || timeline.place(own, timeline.mode(own), timeline.key(other) + if side == Forward { -1 } else { 1 })
        };
        if !pass(timeline, [node, anchor]) {
            return false;
        }
        for direction in [Forward, Backward] {
            let mut pair = [node, anchor];
            let follows_routes = self.chance(ALONG_ROUTES);
            while follows_routes
                && let [Some(own), Some(other)] =
                    pair.map(|op| timeline.upstream(direction, op).first().map(|link| link.op))
                && own != other
                && timeline.may_pass(own, other)
            {
                pair = [own, other];
                if !pass(timeline, pair) {
                    return false;
                }
            }
        }
        true
    }

    /// Makes the rest of a route earlier or later by some time.
    pub(super) fn shift_job(&mut self, timeline: &mut Timeline, node: NodeId) -> bool {
        let mut node = self.start_of_move(timeline, node);
        let spread = self.rng.f64() * 2.0 - 1.0;
        let shift = timeline.keys_in(LONGEST_SHIFT * timeline.mean_duration() * spread * spread.abs());
        let hurries = self.chance(HURRY);
        let is_rerouted = self.chance(REROUTE);
        let gap = self.rng.f64();
        for step in 1..=LONGEST_ROUTE {
            let soonest = timeline.ready_key(node) + 1 + timeline.keys_in(gap * timeline.duration(node) as f64);
            let key = if hurries && step > 1 { soonest } else { soonest.max(timeline.key(node) + shift) };
            let is_transfer = is_rerouted && timeline.modes(node).len() > 1 && self.rng.bool();
            let mode = if is_transfer { self.other_mode(timeline, node) } else { timeline.mode(node) };
            if !timeline.place(node, mode, key) {
                return false;
            }
            let Some((next, _)) = next_step(timeline, node).filter(|_| step < LONGEST_ROUTE) else { break };
            node = next;
        }
        timeline.drag(Forward, node, gap)
    }
}
