//! Worst-case heads or tails that are computed when they are asked for, and forgotten when a merge outdates them.
//!
//! Merges are tried in order of time. So when one is made, few heads later than it and few tails earlier than it have
//! been computed yet, and it outdates only the times of nearby groups.

use super::lines::Lines;
use crate::shop::{Direction, NO_PATH, Shop, Time};
use crate::timing::{Timing, Worst};

/// A cache of worst-case times for one direction: heads when forward, tails when backward.
pub struct WorstTimes {
    direction: Direction,
    /// By group: whether its times are up to date. If they are, so are those of every group that it waits for.
    is_known: Vec<bool>,
    /// By group: the latest worst-case end of its operations.
    group_ends: Vec<Time>,
    /// By group: the largest number of groups on any path that leads to it.
    pub depths: Vec<u32>,
    /// By operation. Valid only in groups that are known.
    pub worst: Worst,
    /// Whether anything but the depths is asked for. Without a limit or a deadline, it is not.
    pub needs_times: bool,
    /// Groups that are yet to be visited. Empty between calls.
    stack: Vec<usize>,
    /// Work that the caller has not collected yet.
    pub work: usize,
}

impl WorstTimes {
    pub fn new(shop: &Shop, direction: Direction) -> Self {
        let count = shop.len();
        Self {
            direction,
            is_known: vec![false; count],
            group_ends: vec![0; count],
            depths: vec![0; count],
            worst: Worst::blank(shop),
            needs_times: true,
            stack: Vec::new(),
            work: 0,
        }
    }

    /// The worst-case end of the group that `group` waits for on its machine. That group must be known.
    #[inline]
    pub fn machine_free(&self, lines: &Lines, group: usize) -> Time {
        lines.awaited(self.direction, group).map_or(NO_PATH, |other| self.group_ends[other])
    }

    /// Computes the times of `group`, and first those of whatever it waits for.
    #[inline]
    pub fn compute(&mut self, timing: Timing, lines: &Lines, group: usize) {
        if self.is_known[group] {
            return;
        }
        self.stack.push(group);
        while let Some(&group) = self.stack.last() {
            let height = self.stack.len();
            let mut depth = 0;
            if !self.is_known[group] {
                self.work += 2 + 2 * lines.range(group).len();
                lines.for_upstream(&timing, self.direction, group, |other| match self.is_known[other] {
                    true => depth = depth.max(self.depths[other] + 1),
                    false => self.stack.push(other),
                });
                if self.stack.len() > height {
                    continue;
                }
                if self.needs_times {
                    let members = lines.members(group).iter().copied();
                    let free = self.machine_free(lines, group);
                    let awaited = lines.awaited_ops(self.direction, group);
                    self.group_ends[group] = self.worst.step(timing, self.direction, members, free, awaited);
                    self.work += self.worst.take_work();
                }
                self.depths[group] = depth;
                self.is_known[group] = true;
            }
            self.stack.pop();
        }
    }

    /// Forgets the times of `group`, and of whatever waits for it.
    pub fn forget(&mut self, shop: &Shop, lines: &Lines, group: usize) {
        self.forget_one(group);
        while let Some(group) = self.stack.pop() {
            self.work += 1 + lines.range(group).len();
            lines.for_upstream(shop, self.direction.reversed(), group, |other| self.forget_one(other));
        }
    }

    #[inline]
    fn forget_one(&mut self, group: usize) {
        if self.is_known[group] {
            self.is_known[group] = false;
            self.stack.push(group);
        }
    }

    pub fn forget_all(&mut self) {
        self.is_known.fill(false);
    }
}
