//! The latest that each operation can end, over all permutations, in linear time.

use crate::shop::{Direction, Group, GroupSequence, NO_PATH, OpId, Order, Time, Value, is_path};

/// The two largest times of a group, so that "the largest of the others" takes constant time.
#[derive(Clone, Copy, Debug)]
pub struct TwoLargest {
    first: (Time, OpId),
    second: (Time, OpId),
}

impl TwoLargest {
    #[inline]
    pub fn of(times: impl Iterator<Item = (Time, OpId)>) -> Self {
        let none = (NO_PATH - 1, OpId::default());
        times.fold(Self { first: none, second: none }, |top, entry| {
            if entry.0 > top.first.0 {
                Self { first: entry, second: top.first }
            } else if entry.0 > top.second.0 {
                Self { second: entry, ..top }
            } else {
                top
            }
        })
    }

    /// The largest time of another operation than `op`, and whose it is; no path in a group of one.
    #[inline]
    pub fn other_than(&self, op: OpId) -> (Time, OpId) {
        if self.first.1 == op { self.second } else { self.first }
    }

    /// The worst end of `op`: it goes first, or last in a group that the latest of the others opens.
    #[inline]
    pub fn worst_end(&self, op: OpId, own_end: Time, group_duration: Time) -> Time {
        own_end.max(self.other_than(op).0 + group_duration)
    }
}

/// Forward, the worst ready times (τ) and ends. Backward, the same for the tails.
#[derive(Clone, Debug)]
pub struct Worst {
    pub tau: Vec<Time>,
    pub ends: Vec<Time>,
}

impl Worst {
    pub fn of(sequence: &GroupSequence, direction: Direction) -> Self {
        let shop = &sequence.shop;
        let (mut tau, mut ends) = (vec![0; shop.len()], vec![0; shop.len()]);
        let mut group_ends = vec![NO_PATH; sequence.groups.len()];
        for (id, group) in sequence.sweep(direction) {
            let free = group.machine_free(direction, &group_ends);
            let mut total = 0;
            let latest = TwoLargest::of(group.ops().map(|op| {
                tau[op] = shop.ready(direction, op, &ends).max(free);
                total += shop.duration(op);
                (tau[op], op)
            }));
            for op in group.ops() {
                ends[op] = latest.worst_end(op, tau[op] + shop.duration(op), total);
                group_ends[id] = group_ends[id].max(ends[op]);
            }
        }
        Self { tau, ends }
    }

    fn latest_of(&self, group: &Group) -> TwoLargest {
        TwoLargest::of(group.ops().map(|op| (self.tau[op], op)))
    }

    /// A permutation that attains the worst case of a min-max objective.
    pub fn witness(&self, sequence: &GroupSequence) -> Order {
        let shop = &sequence.shop;
        let mut order = sequence.posted_order();
        if let Some(last) = shop.ids().max_by_key(|&op| self.ends[op] + shop.operations[op].delivery) {
            self.delay(sequence, last, &mut order);
        }
        order
    }

    /// Changes `order` so that `op` has its worst end: along the path back from it, the operation by which the path
    /// enters a group goes first, and the one by which it leaves goes last.
    pub fn delay(&self, sequence: &GroupSequence, op: OpId, order: &mut [OpId]) {
        let shop = &sequence.shop;
        let mut next = Some(op);
        while let Some(exit) = next {
            let group = &sequence.groups[sequence.group_of[exit]];
            let mut entry = exit;
            if self.ends[exit] > self.tau[exit] + shop.duration(exit) {
                entry = self.latest_of(group).other_than(exit).1;
                order[group.range()].sort_by_key(|&member| (member == exit, member != entry));
            }
            let by_route =
                shop.predecessors(entry).iter().find(|link| self.ends[link.op] + link.lag == self.tau[entry]);
            let by_machine =
                || sequence.groups[group.previous?].ops().find(|&other| self.ends[other] == self.tau[entry]);
            next = by_route.map(|link| link.op).or_else(by_machine);
        }
    }
}

/// How much each duration can grow before a min-max worst case passes `guarantee`; `None` where it never does.
pub fn slacks(sequence: &GroupSequence, heads: &Worst, tails: &Worst, guarantee: Value) -> Vec<Option<Time>> {
    let shop = &sequence.shop;
    let mut slacks = Vec::with_capacity(shop.len());
    for group in &sequence.groups {
        // A path that enters by one operation and leaves by another passes through all the members.
        let (latest, total) = (heads.latest_of(group), group.ops().map(|op| shop.duration(op)).sum::<Time>());
        let crossings =
            group.ops().filter(|_| group.len() > 1).map(|op| latest.other_than(op).0 + total + tails.tau[op]);
        let crossing = crossings.fold(NO_PATH, Time::max);
        slacks.extend(group.ops().map(|op| {
            let longest = crossing.max(heads.tau[op] + shop.duration(op) + tails.tau[op]);
            is_path(longest).then(|| guarantee - longest)
        }));
    }
    slacks
}
