//! Section 4: the order in which the groups of two or more operations are branched on.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use crate::bounds::Earliest;
use crate::search::{Limits, Stop};
use crate::shop::{Direction::Forward, GroupId, GroupSequence, Lists};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BranchingOrder {
    /// Predecessors first, then the least θ.
    PredOrder,
    /// The group with the fewest neighbours by a precedence first.
    NeighborDirectRel,
    /// The same, where sharing a job also makes two groups neighbours.
    NeighborIndirectRel,
}

impl BranchingOrder {
    /// Counting neighbours can take quadratic time. If the limits end it, PredOrder stands in: no search follows.
    pub fn of(self, sequence: &GroupSequence, root: &Earliest, limits: &Limits) -> Vec<GroupId> {
        let by_predecessors = pred_order(sequence, root);
        if self == Self::PredOrder {
            return by_predecessors;
        }
        let mut neighbors = Neighbors::new(sequence, self == Self::NeighborIndirectRel, limits);
        neighbors.fewest_first(&by_predecessors).unwrap_or(by_predecessors)
    }
}

fn pred_order(sequence: &GroupSequence, root: &Earliest) -> Vec<GroupId> {
    let (shop, groups) = (&sequence.shop, &sequence.groups);
    let entry = |id: GroupId| Reverse((groups[id].ops().map(|op| root.theta[op]).min(), groups[id].origin, id));
    let mut waiting: Vec<usize> = groups
        .iter()
        .map(|group| group.ops().map(|op| shop.predecessors(op).len()).sum::<usize>() + group.previous.iter().len())
        .collect();
    let mut ready: BinaryHeap<_> =
        sequence.sweep(Forward).map(|(id, _)| id).filter(|&id| waiting[id] == 0).map(entry).collect();
    let mut order = Vec::new();
    while let Some(Reverse((_, _, id))) = ready.pop() {
        order.extend(Some(id).filter(|_| groups[id].len() > 1));
        let by_route = groups[id].ops().flat_map(|op| shop.successors(op)).map(|link| sequence.group_of[link.op]);
        for successor in by_route.chain(groups[id].next) {
            waiting[successor] -= 1;
            if waiting[successor] == 0 {
                ready.push(entry(successor));
            }
        }
    }
    order
}

/// Lists a group's neighbours on demand: storing them all would take quadratic memory on long routes.
struct Neighbors<'a> {
    sequence: &'a GroupSequence,
    /// The groups of each job; empty lists for direct neighbours.
    of_job: Lists<GroupId>,
    /// The paper's L(G).
    is_listed: Vec<bool>,
    is_found: Vec<bool>,
    limits: &'a Limits<'a>,
    unpolled_work: u64,
}

impl<'a> Neighbors<'a> {
    fn new(sequence: &'a GroupSequence, indirect: bool, limits: &'a Limits<'a>) -> Self {
        let operations = &sequence.shop.operations;
        let jobs = operations.iter().map(|op| op.job.index() + 1).max().unwrap_or(0);
        let is_listed: Vec<bool> = sequence.groups.iter().map(|group| group.len() > 1).collect();
        let visits = operations.iter().zip(&sequence.group_of).map(|(op, &group)| (op.job.index(), group));
        let of_job = Lists::collect(jobs, visits.filter(|&(_, group)| indirect && is_listed[group]));
        Self { sequence, of_job, is_found: vec![false; is_listed.len()], is_listed, limits, unpolled_work: 0 }
    }

    fn of(&mut self, id: GroupId) -> Result<Vec<GroupId>, Stop> {
        let (sequence, shop) = (self.sequence, &self.sequence.shop);
        let mut found = Vec::new();
        for op in sequence.groups[id].ops() {
            let linked = shop.predecessors(op).iter().chain(shop.successors(op)).map(|link| sequence.group_of[link.op]);
            for other in linked.chain(self.of_job.of(shop.operations[op].job.index()).iter().copied()) {
                self.unpolled_work += 1;
                if other != id && self.is_listed[other] && !std::mem::replace(&mut self.is_found[other], true) {
                    found.push(other);
                }
            }
        }
        found.iter().for_each(|&other| self.is_found[other] = false);
        if self.unpolled_work >= self.limits.host.poll_interval() {
            self.unpolled_work = 0;
            self.limits.poll()?;
        }
        Ok(found)
    }

    /// Takes the group with the fewest neighbours, removes it and counts again; ties go by `pred_order`.
    fn fewest_first(&mut self, pred_order: &[GroupId]) -> Result<Vec<GroupId>, Stop> {
        let mut key = vec![(0, 0); self.is_listed.len()];
        for (rank, &id) in pred_order.iter().enumerate() {
            key[id] = (self.of(id)?.len(), rank);
        }
        let mut left: BTreeSet<_> = pred_order.iter().map(|&id| key[id]).collect();
        let mut order = Vec::with_capacity(pred_order.len());
        while let Some((_, rank)) = left.pop_first() {
            order.push(pred_order[rank]);
            self.is_listed[pred_order[rank]] = false;
            for other in self.of(pred_order[rank])? {
                left.remove(&key[other]);
                key[other].0 -= 1;
                left.insert(key[other]);
            }
        }
        Ok(order)
    }
}
