//! The groups of a plan that a new plan must leave as they are, ahead of all other work.
//!
//! They wait for nothing but each other, so their times are known before any search. The search for a base gets a shop in
//! which they are pinned to those times, and needs to know nothing more of them.

use super::build::Base;
use crate::search::{Status, job_shop};
use crate::shop::Direction::{Backward, Forward};
use crate::shop::{
    Assignment, ClockTime, Family, Group, GroupSequence, Grouping, Lists, MachineId, MachineState, Mode, OpId, Order,
    Shop, Time,
};
use crate::timing::{Earliest, Worst};

/// Operations have the ids of the shop that the plan was made from.
#[derive(Default)]
pub struct Frozen {
    /// Each comes after those that it waits for.
    groups: Grouping,
    /// By operation. Empty if nothing is frozen.
    is_frozen: Vec<bool>,
    /// By operation: its end in the posted order, and in the worst order.
    planned_ends: Vec<Time>,
    worst_ends: Vec<Time>,
    /// The plan's own.
    assignment: Assignment,
}

impl Frozen {
    /// Freezes each group that has an operation which `is_due` at its earliest start, and all the groups that it waits
    /// for. `sequence` was made from `shop`.
    pub fn of(shop: &Shop, sequence: &GroupSequence, is_due: impl Fn(OpId, ClockTime) -> bool) -> Self {
        let starts = Earliest::heads(sequence).theta;
        let mut is_awaited = vec![false; sequence.groups.len()];
        let is_fence = |group: &Group| sequence.origin[group.first()].index() >= shop.len();
        for (id, group) in sequence.sweep(Backward) {
            is_awaited[id] |= !is_fence(group)
                && group.ops().any(|op| is_due(sequence.origin[op], sequence.shop.clock_start(op, starts[op])));
            if is_awaited[id] {
                let links = group.ops().flat_map(|op| sequence.shop.predecessors(op));
                for other in links.map(|link| sequence.group_of[link.op]).chain(group.previous) {
                    is_awaited[other] = true;
                }
            }
        }
        let mut groups = Grouping::default();
        for (_, group) in sequence.sweep(Forward).filter(|&(id, group)| is_awaited[id] && !is_fence(group)) {
            groups.push(group.ops().map(|op| sequence.origin[op]));
        }
        let own_ids = &OpId::inverse(&sequence.origin)[..shop.len()];
        let by_origin = |ends: &[Time]| own_ids.iter().map(|&op| ends[op]).collect();
        Self {
            groups,
            is_frozen: own_ids.iter().map(|&op| is_awaited[sequence.group_of[op]]).collect(),
            planned_ends: by_origin(&sequence.shop.ends_of(&sequence.posted_order())),
            worst_ends: by_origin(&Worst::heads(sequence).ends),
            assignment: shop.assignment().to_vec(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.ops().is_empty()
    }

    pub fn ops(&self) -> &[OpId] {
        self.groups.items()
    }

    pub fn groups(&self) -> impl Iterator<Item = &[OpId]> {
        (0..self.groups.len()).map(|group| self.groups.of(group))
    }

    pub fn contains(&self, op: OpId) -> bool {
        self.is_frozen.get(op.index()) == Some(&true)
    }

    fn others(&self, order: &[OpId]) -> impl Iterator<Item = OpId> {
        order.iter().copied().filter(|&op| !self.contains(op))
    }

    /// `order` with the frozen operations taken out and put first.
    pub fn ahead_of(&self, order: &[OpId]) -> Order {
        self.ops().iter().copied().chain(self.others(order)).collect()
    }

    /// `assignment` with the frozen operations in the plan's modes. An empty one stands for the plan's own.
    pub fn on_own_machines(&self, assignment: &[u32]) -> Assignment {
        let mut kept = if assignment.is_empty() { self.assignment.clone() } else { assignment.to_vec() };
        if !kept.is_empty() {
            self.ops().iter().for_each(|&op| kept[op] = self.assignment[op]);
        }
        kept
    }

    /// The least freedom that a plan with this base can have: the frozen groups, and every other operation alone.
    pub fn narrowest(&self, base: &[OpId]) -> Grouping {
        let mut grouping = self.groups.clone();
        self.others(base).for_each(|op| grouping.push([op]));
        grouping
    }

    /// Runs `search` for the rest of `shop`, which must be on the plan's machines.
    ///
    /// A promise without a chance must hold in any order of the frozen groups. So with `fears_worst`, the search takes
    /// each frozen operation to end as late as it can.
    pub fn search_behind(&self, shop: &Shop, fears_worst: bool, search: impl FnOnce(&Shop) -> Base) -> Base {
        if self.is_empty() {
            return search(shop);
        }
        let fears_worst = fears_worst && self.groups.len() < self.ops().len();
        let mut base = search(&self.pinned(shop, fears_worst));
        if fears_worst {
            base.lower_bound = job_shop::lower_bound(&self.pinned(shop, false));
            base.status_if_missing.get_or_insert(Status::GapReached);
        }
        let mut assigned = shop.clone();
        assigned.assign_all(&self.on_own_machines(&base.assignment));
        let order = self.ahead_of(&base.order);
        base.with_schedule(&assigned, order)
    }

    /// A shop in which any search leaves the frozen operations where the posted order has them.
    pub(super) fn pinned_as_planned(&self, shop: &Shop) -> Shop {
        if self.is_empty() { shop.clone() } else { self.pinned(shop, false) }
    }

    /// `shop` with each frozen operation on a machine of its own, and the real machines and the operators busy until
    /// those have ended.
    fn pinned(&self, shop: &Shop, is_at_worst: bool) -> Shop {
        let ends = if is_at_worst { &self.worst_ends } else { &self.planned_ends };
        // By machine: the operations with which its frozen work may end.
        let mut lasts: Vec<&[OpId]> = vec![&[]; shop.machines];
        for group in self.groups() {
            lasts[shop.operations[group[0]].machine] = if is_at_worst { group } else { &group[group.len() - 1..] };
        }
        let clock_end = |op: OpId| shop.clock_end(op, ends[op]);
        let mut operators_free = vec![ClockTime(0); shop.operators];
        for &op in self.ops() {
            if let Some(operator) = shop.operations[op].operator {
                operators_free[operator] = operators_free[operator].max(clock_end(op));
            }
        }
        let behind = |mode: &Mode| {
            let calendar = shop.calendar(mode.calendar);
            // The machine's opening has the changeover from one family. Where several may be last, the release has it.
            let set = |&last: &OpId| match lasts[mode.machine].len() {
                1 => calendar.worked_by(clock_end(last)),
                _ => calendar.worked_by(clock_end(last)) + shop.changeover(Forward, shop.family(last), mode.family),
            };
            let attended = mode.operator.map(|operator| calendar.worked_by(operators_free[operator]));
            Mode { release: lasts[mode.machine].iter().map(set).chain(attended).fold(mode.release, Time::max), ..*mode }
        };

        let mut pinned = shop.without_choice();
        let mut modes = Lists::default();
        let mut assignment = shop.assignment().to_vec();
        for op in shop.ids() {
            let own = shop.operations[op].mode();
            let mut mode = behind(&own);
            if self.contains(op) {
                let machine = MachineId::new(pinned.machines);
                pinned.machines += 1;
                mode = Mode { machine, operator: None, family: Family::NONE, release: ends[op] - own.duration, ..own };
                if shop.has_choice() {
                    assignment[op] = 0;
                }
            }
            pinned.operations[op] = shop.operations[op].in_mode(mode);
            modes.push(if self.contains(op) { &[] } else { shop.modes(op) }.iter().map(behind));
        }
        if shop.has_changeovers() {
            let state_after = |&last: &OpId| {
                shop.state_at_end(last, if shop.has_operators() { clock_end(last).0 } else { ends[last] })
            };
            for (opening, last) in pinned.openings.iter_mut().zip(&lasts) {
                *opening = last.last().map_or(*opening, state_after);
            }
            pinned.openings.resize(pinned.machines, MachineState::IDLE);
        }
        pinned.with_modes(modes, assignment)
    }
}
