//! Worst-case heads or tails that are computed when they are asked for, and forgotten when a merge outdates them.
//!
//! Merges go forward through time, so few heads beyond them are known, and few tails behind them: each merge forgets
//! and recomputes only its surroundings.

use super::lines::Lines;
use crate::bounds::TwoLargest;
use crate::shop::{Direction, NO_PATH, Shop, Time};

pub struct WorstTimes {
    direction: Direction,
    /// By group. Whatever a known group waits for is known too.
    is_known: Vec<bool>,
    group_ends: Vec<Time>,
    /// By group: the most groups on a path to it.
    pub depths: Vec<u32>,
    /// By operation.
    pub ends: Vec<Time>,
    stack: Vec<usize>,
    /// Work that the caller has not collected yet.
    pub work: usize,
}

impl WorstTimes {
    pub fn new(direction: Direction, count: usize) -> Self {
        let (group_ends, depths, ends) = (vec![0; count], vec![0; count], vec![0; count]);
        Self { direction, is_known: vec![false; count], group_ends, depths, ends, stack: Vec::new(), work: 0 }
    }

    #[inline]
    pub fn machine_free(&self, lines: &Lines, group: usize) -> Time {
        lines.awaited(self.direction, group).map_or(NO_PATH, |other| self.group_ends[other])
    }

    /// Computes the times of `group`, and first those of whatever it waits for.
    #[inline]
    pub fn learn(&mut self, shop: &Shop, lines: &Lines, group: usize) {
        self.stack.extend(Some(group).filter(|&group| !self.is_known[group]));
        while let Some(&group) = self.stack.last() {
            let (height, mut depth) = (self.stack.len(), 0);
            if !self.is_known[group] {
                self.work += 2 + 2 * lines.range(group).len();
                lines.for_upstream(shop, self.direction, group, |other| match self.is_known[other] {
                    true => depth = depth.max(self.depths[other] + 1),
                    false => self.stack.push(other),
                });
                if self.stack.len() > height {
                    continue;
                }
                self.settle(shop, lines, group);
                (self.depths[group], self.is_known[group]) = (depth, true);
            }
            self.stack.pop();
        }
    }

    #[inline]
    fn settle(&mut self, shop: &Shop, lines: &Lines, group: usize) {
        let (free, mut total) = (self.machine_free(lines, group), 0);
        let latest = TwoLargest::of(lines.members(group).iter().map(|&op| {
            let tau = shop.ready(self.direction, op, &self.ends).max(free);
            (self.ends[op], total) = (tau + shop.duration(op), total + shop.duration(op));
            (tau, op)
        }));
        let mut group_end = NO_PATH;
        for &op in lines.members(group) {
            self.ends[op] = latest.worst_end(op, self.ends[op], total);
            group_end = group_end.max(self.ends[op]);
        }
        self.group_ends[group] = group_end;
    }

    /// Forgets the times of `group`, and of whatever waits for it.
    pub fn forget(&mut self, shop: &Shop, lines: &Lines, group: usize) {
        self.stack.extend(std::mem::take(&mut self.is_known[group]).then_some(group));
        while let Some(group) = self.stack.pop() {
            self.work += 1 + lines.range(group).len();
            lines.for_upstream(shop, self.direction.reversed(), group, |other| {
                self.stack.extend(std::mem::take(&mut self.is_known[other]).then_some(other));
            });
        }
    }

    pub fn forget_all(&mut self) {
        self.is_known.fill(false);
    }
}
