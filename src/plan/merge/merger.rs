//! Tests whether two successive groups of a machine may be merged, and merges them if so.

use super::lines::Lines;
use super::times::WorstTimes;
use crate::bounds::Crowding;
use crate::shop::{Cost, Direction::*, Shop, Sum};
use crate::timing::{Block, Side, Timing, is_exact};

/// The condition that must still hold after a merge.
#[derive(Clone, Copy)]
pub enum Rule<'a> {
    /// The groups form no cycle. The other rules require this too.
    Feasibility,
    /// For a min-max objective: no worst-case path is longer than this.
    Longest(Cost),
    /// For a sum: the guarantee is at most this cost. The sum's terms are sorted by their ends in the base schedule.
    Total(&'a Sum, &'a Crowding<'a>, Cost),
}

/// The worst-case tails towards one objective.
struct Tails<'a> {
    /// Its target is the limit on that objective.
    timing: Timing<'a>,
    times: WorstTimes,
}

pub struct Merger<'a> {
    shop: &'a Shop,
    timing: Timing<'a>,
    pub lines: Lines,
    forward: WorstTimes,
    /// Those of the rule, and then those of the jobs' deadlines if there are any.
    backward: Vec<Tails<'a>>,
    /// Only with [`Rule::Total`]. By group: the worst cost of the jobs that end in it.
    costs: Vec<Cost>,
    /// The sum's constant plus all `costs`. `None` while `costs` is out of date.
    total: Option<Cost>,
    /// By group: the last `pass` that visited it. This saves clearing a set of visited groups for each pass.
    visited_in: Vec<u64>,
    /// Counts the calls that walk over groups, to look for a cycle or to update the total.
    pass: u64,
    stack: Vec<usize>,
    block: Block,
    /// Work that [`Self::take_work`] has not collected yet.
    work: usize,
}

impl<'a> Merger<'a> {
    /// Under any rule, the worst case of `deadlines` is kept at 0 or below. That is the same shop with another objective.
    pub fn new(timing: Timing<'a>, deadlines: Option<&'a Shop>, lines: Lines) -> Self {
        let shop = timing.shop();
        let forward = WorstTimes::new(shop, Forward);
        let timings = [timing].into_iter().chain(deadlines.map(|shop| shop.timing(Cost::ZERO)));
        let backward = timings.map(|timing| Tails { timing, times: WorstTimes::new(shop, Backward) }).collect();
        let visited_in = vec![0; shop.len()];
        Self {
            shop,
            timing,
            lines,
            forward,
            backward,
            costs: vec![Cost::ZERO; shop.len()],
            total: None,
            visited_in,
            pass: 0,
            stack: Vec::new(),
            block: Block::default(),
            work: 0,
        }
    }

    /// Spares the work on worst cases. After this, [`Rule::Feasibility`] is the only rule, and there may be no deadlines.
    pub fn ignore_times(&mut self) {
        self.forward.needs_times = false;
    }

    /// Drops all cached times and costs. Call this after changing `lines` directly.
    pub fn forget_all(&mut self) {
        self.forward.forget_all();
        self.backward.iter_mut().for_each(|tails| tails.times.forget_all());
        self.total = None;
    }

    /// The work done since the last call.
    pub fn take_work(&mut self) -> usize {
        let backward = self.backward.iter_mut().map(|tails| &mut tails.times.work);
        backward.chain([&mut self.work, &mut self.forward.work, &mut self.block.work]).map(std::mem::take).sum()
    }

    /// The longest worst-case path through the group that merging these two would make. Meaningless if the merge would
    /// form a cycle.
    pub fn longest_if_merged(&mut self, first: usize, second: usize) -> Cost {
        self.longest_towards(0, first, second)
    }

    /// The same for the objective at this index of `backward`.
    fn longest_towards(&mut self, objective: usize, first: usize, second: usize) -> Cost {
        let lines = &self.lines;
        let Tails { timing, times: backward } = &mut self.backward[objective];
        self.forward.compute(self.timing, lines, second);
        backward.compute(*timing, lines, first);
        let members = &lines.ops[first..lines.range(second).end];
        self.work += 4 + 4 * members.len();
        let before = Side {
            times: &self.forward.worst,
            machine_free: self.forward.machine_free(lines, first),
            neighbours: lines.awaited_ops(Forward, first),
        };
        let after = Side {
            times: &backward.worst,
            machine_free: backward.machine_free(lines, second),
            neighbours: lines.awaited_ops(Backward, second),
        };
        Cost::of_path(self.block.longest_through(*timing, members, before, after))
    }

    /// Whether a path leads from the first group to the second other than along their machine.
    fn would_form_cycle(&mut self, first: usize, second: usize) -> bool {
        let shop = self.shop;
        let lines = &self.lines;
        self.forward.compute(self.timing, lines, second);
        self.pass += 1;
        self.stack.clear();
        let links = lines.members(second).iter().flat_map(|&op| shop.predecessors(op));
        self.stack.extend(links.map(|link| lines.group_of(link.op)));
        while let Some(group) = self.stack.pop() {
            if group == first {
                return true;
            }
            let is_new = std::mem::replace(&mut self.visited_in[group], self.pass) != self.pass;
            if is_new && self.forward.depths[group] > self.forward.depths[first] {
                self.work += 2 + lines.range(group).len();
                lines.for_upstream(shop, Forward, group, |other| self.stack.push(other));
            }
        }
        false
    }

    /// Drops the cached heads from `first` onward, and the cached tails from `last` backward.
    fn forget_around(&mut self, first: usize, last: usize) {
        self.forward.forget(self.shop, &self.lines, first);
        self.backward.iter_mut().for_each(|tails| tails.times.forget(self.shop, &self.lines, last));
    }

    /// Merges the two groups if that keeps `rule`.
    pub fn try_merge(&mut self, first: usize, second: usize, rule: Rule) {
        // With changeovers, the worst ends of a large group are only upper bounds, and those of the forward and the
        // backward pass can disagree. So under a limit no such group is made.
        let members = &self.lines.ops[first..self.lines.range(second).end];
        if !matches!(rule, Rule::Feasibility) && !is_exact(self.shop, members) {
            return;
        }
        if let Rule::Longest(limit) = rule
            && self.longest_if_merged(first, second) > limit
        {
            return;
        }
        let passes_deadline =
            (1..self.backward.len()).any(|objective| self.longest_towards(objective, first, second) > Cost::ZERO);
        if passes_deadline || self.would_form_cycle(first, second) {
            return;
        }
        if let (Rule::Total(sum, crowding, _), None) = (rule, self.total) {
            self.costs.fill(Cost::ZERO);
            self.total = Some(sum.constant);
            self.update_total(sum, crowding, Cost::MAX, None);
        }
        self.forget_around(first, second);
        self.lines.join(first, second);
        if let Rule::Total(sum, crowding, limit) = rule {
            let is_within_limit = self.update_total(sum, crowding, limit, Some([first, second]));
            if !is_within_limit {
                self.forget_around(first, first);
                self.lines.split(first, second);
            }
        }
    }

    /// Recomputes the costs after a merge of the groups `joined`. If their total would exceed `limit`, it returns
    /// `false` and leaves them as they were.
    ///
    /// A merge never lowers a group's cost, so the pass can stop as soon as the running total exceeds the limit.
    fn update_total(&mut self, sum: &Sum, crowding: &Crowding, limit: Cost, joined: Option<[usize; 2]>) -> bool {
        let mut changes: Vec<_> = joined.map(|[_, second]| (second, Cost::ZERO)).into_iter().collect();
        let mut total =
            self.total.unwrap_or(sum.constant) - joined.map_or(Cost::ZERO, |[_, second]| self.costs[second]);
        self.pass += 1;
        let groups_with_terms = sum.terms.iter().map(|term| self.lines.group_of(term.op));
        for group in joined.map(|[first, _]| first).into_iter().chain(groups_with_terms) {
            if std::mem::replace(&mut self.visited_in[group], self.pass) == self.pass {
                continue;
            }
            self.forward.compute(self.timing, &self.lines, group);
            let cost = crowding.cost(self.shop, self.lines.members(group), &self.forward.worst.ends);
            self.work += 2 + 2 * self.lines.range(group).len();
            total += cost - self.costs[group];
            if total > limit {
                return false;
            }
            changes.push((group, cost));
        }
        changes.into_iter().for_each(|(group, cost)| self.costs[group] = cost);
        self.total = Some(total);
        true
    }
}
