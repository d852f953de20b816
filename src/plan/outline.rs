//! A plan in a form that is easy to change: a base, and the places at which its groups must end.
//!
//! A change gives some operations new start times, and the base is then sorted by those. So no change can make a cycle.

use fastrand::Rng;

use super::frozen::Frozen;
use crate::search::{Limits, bring_forward};
use crate::shop::Direction::{self, Backward, Forward};
use crate::shop::{Assignment, Charge, ClockTime, Cost, GroupSequence, OpId, Order, Shop, Sum, Term, Time};

// The chance of each kind of change, if none of those before it was drawn.
const LIFT_CUT: f64 = 0.15;
const SHIFT_JOB: f64 = 0.2;
const TRANSFER: f64 = 0.5;

/// The chance that an operation passes one more neighbour.
const FURTHER: f64 = 0.4;
/// The chance that an operation which changes machine sends one back.
const SEND_BACK: f64 = 0.6;

/// Merging turns it into groups.
#[derive(Clone)]
pub struct Outline {
    pub order: Order,
    pub assignment: Assignment,
    /// By operation: whether its group ends with it.
    pub cuts: Vec<bool>,
}

impl Outline {
    /// `sequence` holds the groups of the base `order`, on the machines of `shop`.
    pub fn of(shop: &Shop, order: &[OpId], sequence: &GroupSequence) -> Self {
        let mut cuts = vec![false; shop.len()];
        for group in &sequence.groups {
            // Those beyond the shop's own operations are fences between rosters.
            if let Some(cut) = cuts.get_mut(sequence.origin[group.range().end - 1].index()) {
                *cut = true;
            }
        }
        let lines = shop.lines(order);
        for &last in (0..lines.len()).filter_map(|machine| lines.of(machine).last()) {
            cuts[last] = false;
        }
        Self { order: order.to_vec(), assignment: shop.assignment().to_vec(), cuts }
    }

    /// This outline with one random change, or `None` if the change that was drawn is not possible. `shop` must be on
    /// its machines.
    pub fn varied(&self, shop: &Shop, frozen: &Frozen, rng: &mut Rng) -> Option<Self> {
        let open = &self.order[frozen.ops().len()..];
        if rng.f64() < LIFT_CUT {
            let cut: Vec<OpId> = open.iter().copied().filter(|&op| self.cuts[op]).collect();
            let mut varied = self.clone();
            varied.cuts[rng.choice(cut)?] = false;
            return Some(varied);
        }

        let op = *rng.choice(open)?;
        let side = if rng.bool() { Forward } else { Backward };
        let mut change = Change::new(self, shop, frozen, side, rng);
        if change.rng.f64() < SHIFT_JOB {
            change.shift_job(op);
        } else if shop.modes(op).len() > 1 && change.rng.f64() < TRANSFER {
            change.transfer(op);
        } else {
            change.pass_rivals(op)?;
        }
        Some(change.finish())
    }

    /// This outline with the job of `op` put in as early as the `deadlines` of the others allow, but not before some
    /// random time. All other work keeps its order. `shop` must be on its machines, and `op` must not be frozen.
    pub fn reinserted(
        &self,
        shop: &Shop,
        frozen: &Frozen,
        op: OpId,
        deadlines: Vec<Term>,
        rng: &mut Rng,
        limits: &Limits,
    ) -> Self {
        let change = Change::new(self, shop, frozen, Forward, rng);
        let route = change.route_of(op);
        let earliest = change.open.iter().map(|&other| change.starts[other]).min().unwrap_or_default();
        let room = change.starts[route[0]] - earliest;
        let from = earliest + (room as f64 * rng.f64().powi(3)) as Time;

        let mut hurried = frozen.pinned_as_planned(shop);
        hurried.hold_until(route[0], from);
        let terms = vec![Term { op: route[route.len() - 1], due: ClockTime(0), weight: 1 }];
        hurried.set_sum(Sum { charge: Charge::PerTick, constant: Cost::ZERO, terms });
        hurried.promises = deadlines;
        let mut order = self.order.clone();
        bring_forward(&mut hurried, &mut order, limits);

        let mut cuts = self.cuts.clone();
        route.iter().for_each(|&step| cuts[step] = false);
        Self { order: frozen.ahead_of(&order), assignment: frozen.on_own_machines(hurried.assignment()), cuts }
    }
}

struct Change<'a> {
    shop: &'a Shop,
    /// The side whose operations are passed: the earlier ones for `Forward`.
    side: Direction,
    /// The operations that are not frozen, in their former order.
    open: &'a [OpId],
    starts: Vec<ClockTime>,
    outline: Outline,
    rng: &'a mut Rng,
}

impl<'a> Change<'a> {
    fn new(outline: &'a Outline, shop: &'a Shop, frozen: &Frozen, side: Direction, rng: &'a mut Rng) -> Self {
        let ends = shop.ends_of(&outline.order);
        let starts = shop.ids().map(|op| shop.clock_start(op, ends[op] - shop.duration(op))).collect();
        Self { shop, side, open: &outline.order[frozen.ops().len()..], starts, outline: outline.clone(), rng }
    }

    /// Takes along whatever the precedences tie to the operations that have moved, and sorts the base.
    fn finish(self) -> Outline {
        let Self { shop, side, open, mut starts, mut outline, .. } = self;
        for op in (0..open.len()).rev().map(|step| open[side.nth(step, open.len())]) {
            for link in shop.upstream(side, op) {
                starts[link.op] = match side {
                    Forward => starts[link.op].min(starts[op]),
                    Backward => starts[link.op].max(starts[op]),
                };
            }
        }
        let frozen = outline.order.len() - open.len();
        outline.order[frozen..].sort_by_key(|&op| starts[op]);
        outline
    }
    /// The operations of the job of `op` that are not frozen, in their order.
    fn route_of(&self, op: OpId) -> Vec<OpId> {
        let job_of = |op: OpId| self.shop.operations[op].job;
        self.open.iter().copied().filter(|&other| job_of(other) == job_of(op)).collect()
    }

    /// Takes `op` past one or a few of its neighbours on the machine.
    fn pass_rivals(&mut self, op: OpId) -> Option<()> {
        let side = self.side;
        let machine_of = |op: OpId| self.shop.operations[op].machine;
        let mut line: Vec<OpId> =
            self.open.iter().copied().filter(|&other| machine_of(other) == machine_of(op)).collect();
        if side == Forward {
            line.reverse();
        }
        let mut rivals = line.into_iter().skip_while(|&other| other != op).skip(1);
        let mut passed = rivals.next()?;
        while self.rng.f64() < FURTHER {
            passed = rivals.next().unwrap_or(passed);
        }
        self.starts[op] = self.starts[passed] + if side == Forward { -1 } else { 1 };
        self.outline.cuts[op] = false;
        Some(())
    }

    /// Gives `op` another mode. The operation that is nearest in time on its new machine may take the old one.
    fn transfer(&mut self, op: OpId) {
        let Self { shop, open, starts, outline, rng, .. } = self;
        let modes = shop.modes(op);
        let mode = (outline.assignment[op] as usize + rng.usize(1..modes.len())) % modes.len();
        outline.assignment[op] = mode as u32;
        outline.cuts[op] = false;
        if rng.f64() < SEND_BACK {
            let left = &shop.operations[op];
            let way_back = |other: OpId| {
                shop.modes(other).iter().position(|way| way.machine == left.machine && way.operator == left.operator)
            };
            let there =
                open.iter().filter(|&&other| other != op && shop.operations[other].machine == modes[mode].machine);
            let able = there.filter_map(|&other| Some((other, way_back(other)?)));
            if let Some((other, mode)) = able.min_by_key(|&(other, _)| (starts[other] - starts[op]).abs()) {
                outline.assignment[other] = mode as u32;
                outline.cuts[other] = false;
            }
        }
    }

    /// Begins the job of `op` at another time, which may be far away, with a random wait between its steps.
    fn shift_job(&mut self, op: OpId) {
        let route = self.route_of(op);
        let Self { shop, side, open, ref mut starts, ref mut outline, ref mut rng } = *self;
        let first_start = starts[route[0]];
        let room = match side {
            Forward => open.iter().map(|&other| first_start - starts[other]).max(),
            Backward => open.iter().map(|&other| starts[other] - first_start).max(),
        };
        let shift = (room.unwrap_or(0) as f64 * rng.f64().powi(2)) as Time;
        let mut start = if side == Forward { first_start - shift } else { first_start + shift };
        let horizon = shop.horizon();
        let patience = 2.0 * shop.mean_duration() * rng.f64();
        for step in route {
            let calendar = shop.calendar_of(step);
            starts[step] = if side == Forward { starts[step].min(start) } else { starts[step].max(start) };
            outline.cuts[step] = false;
            let end = calendar.worked_by(starts[step]) + shop.duration(step) + (patience * rng.f64()) as Time;
            start = calendar.end_of(end.min(calendar.worked_by(horizon)));
        }
    }
}
