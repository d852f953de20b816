//! From a schedule to a group sequence, by merging successive groups as the paper's EBJG does.
//!
//! A merge only adds permutations, so the worst case never improves: a merge that is refused once stays refused, and
//! each boundary between two groups is tried once. The order of the tries decides how many groups are left. So a second
//! phase, the *rework*, repeatedly splits some groups, merges again in another order, and keeps the result unless it
//! has more groups.

mod lines;
mod merger;
mod runs;
mod splitter;
mod times;

use lines::Lines;
use merger::{Merger, Rule};

pub use splitter::Splitter;

use super::frozen::Frozen;
use crate::bounds::Crowding;
use crate::search::{Limits, Stop, WorkCounter};
use crate::shop::{Charge, ClockTime, Cost, GroupSequence, Grouping, OpId, Shop, Sum, Term, Time, Weight};
use crate::timing::Worst;

/// Boundaries are taken in order of time, this many at once. Within a batch, the merges that make the shortest
/// worst-case paths are tried first.
const BATCH: usize = 128;

/// Testing a merge takes time in proportion to the size of the groups, so growing a group one operation at a time would
/// be quadratic. Instead each pass caps the size of groups, and the next pass raises the cap by this factor.
const SIZE_GROWTH: usize = 16;

/// The most work that the rework may take.
const REWORK: u64 = 12_000_000;
/// The most rounds of rework, for each operation of the shop.
const ROUNDS_PER_OPERATION: usize = 4;

/// A round of rework picks this many operations that start one after another, and splits their groups.
const ROUND_SPAN: std::ops::Range<usize> = 4..40;

/// The caller's conditions on the groups.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    /// The most that the guarantee may be.
    pub limit: Option<Cost>,
    /// The most operations that a group may have.
    pub largest_group: usize,
    /// Whether another schedule that is no worse may take the base's place.
    pub may_change_base: bool,
    /// Groups that stay as they are. The base must begin with them.
    pub frozen: &'a Frozen,
    /// Operations that no permutation may end later than this.
    pub deadlines: &'a [(OpId, ClockTime)],
    /// By operation: whether its group must end with it. May be empty.
    pub cuts: &'a [bool],
}

pub struct Merged {
    /// Each group lists its operations in the order of the base schedule. The groups of each machine, and those of
    /// each operator, are in their order.
    pub grouping: Grouping,
    /// Why the first phase stopped before it had tried every merge, if it did.
    pub cut_short: Option<Stop>,
    /// The rework was stopped early, so the same request may give other groups another time.
    pub is_rework_cut: bool,
}

struct Merging<'a> {
    shop: &'a Shop,
    terms: Terms<'a>,
    /// Every place in [`Lines::ops`] that is not frozen, sorted by the start of its operation in the base schedule.
    places: Vec<usize>,
    counter: WorkCounter<'a>,
    rng: fastrand::Rng,
}

/// Merges within `limits`, and then looks for fewer groups in `rework_share` of the time that is left, unless that
/// share is 0.
pub fn merge(shop: &Shop, base: &[OpId], terms: Terms, limits: &Limits, rework_share: f64) -> Merged {
    if shop.has_operators() {
        let runs = runs::Runs::of(shop, base);
        let merged = merge(&runs.shop, &runs.base, terms, limits, rework_share);
        return Merged { grouping: runs.restore(&merged.grouping), ..merged };
    }
    let mut lines = Lines::of(shop, base);
    for pair in terms.frozen.groups().flat_map(|group| group.windows(2)) {
        lines.join(lines.group_of(pair[0]), lines.group_of(pair[1]));
    }
    let ends = shop.ends_of(base);
    let mut places: Vec<usize> = (0..base.len()).filter(|&place| !terms.frozen.contains(lines.ops[place])).collect();
    let start = |op| shop.clock_start(op, ends[op] - shop.duration(op));
    places.sort_by_cached_key(|&place| start(lines.ops[place]));
    let rng = fastrand::Rng::with_seed(limits.seed);
    let mut merging = Merging { shop, terms, places, counter: WorkCounter::new(*limits), rng };
    let deadlines = (!terms.deadlines.is_empty()).then(|| shop.with_lateness_to(terms.deadlines.iter().copied()));
    let mut merger = match (terms.limit, &deadlines) {
        (None, Some(deadlines)) => Merger::new(deadlines.timing(Cost::ZERO), None, lines),
        (limit, deadlines) => Merger::new(shop.timing(limit.unwrap_or_default()), deadlines.as_ref(), lines),
    };

    let mut sum = shop.goal.as_sum().cloned();
    if let Some(sum) = &mut sum {
        sum.terms.sort_by_key(|term| shop.clock_end(term.op, ends[term.op]));
    }
    let crowding = shop.goal.as_sum().map(|sum| Crowding::new(shop, sum));
    let rule = match (terms.limit, sum.as_ref().zip(crowding.as_ref())) {
        (None, _) if deadlines.is_some() => Rule::Longest(Cost::ZERO),
        (None, _) => {
            merger.ignore_times();
            Rule::Feasibility
        }
        (Some(limit), None) => Rule::Longest(limit),
        (Some(limit), Some((sum, crowding))) => {
            let worst_ends = if terms.frozen.is_empty() { ends.clone() } else { worst_ends(shop, &merger.lines) };
            if shop.score(&worst_ends) <= limit {
                merger.lines = merging.merge_by_deadlines(merger.lines, sum, limit, &worst_ends, deadlines.as_ref());
            }
            Rule::Total(sum, crowding, limit)
        }
    };
    let cut_short = merging.merge_all(&mut merger, rule).err();
    let mut is_rework_cut = false;
    if cut_short.is_none() && rework_share > 0.0 {
        let effort = std::mem::replace(&mut merging.counter, WorkCounter::new(limits.for_share(rework_share))).work();
        if effort < REWORK / 20 {
            is_rework_cut = merging.rework(&mut merger, rule, shop.score(&ends)).is_err();
        }
    }
    Merged { grouping: merger.lines.grouping(), cut_short, is_rework_cut }
}

/// By operation of `shop`.
fn worst_ends(shop: &Shop, lines: &Lines) -> Vec<Time> {
    let sequence = GroupSequence::new(shop, &lines.grouping()).expect("merging forms no cycle");
    let ends = Worst::heads(&sequence).ends;
    OpId::inverse(&sequence.origin).into_iter().map(|op| ends[op]).collect()
}

impl Merging<'_> {
    /// A quick first pass for a sum, where the exact test of a merge has to visit all later jobs.
    ///
    /// The gap between the cost at the present worst `ends` and `limit` is shared out among the jobs as deadlines. Merges
    /// that keep those, and the caller's `deadlines`, are then found with the cheap test of a min-max objective.
    fn merge_by_deadlines(
        &mut self,
        lines: Lines,
        sum: &Sum,
        limit: Cost,
        ends: &[Time],
        deadlines: Option<&Shop>,
    ) -> Lines {
        let weight: Weight = sum.terms.iter().map(|term| term.weight).sum();
        let allowed_delay = (limit - self.shop.score(ends)).0 / weight.max(1);
        let end = |term: &Term| self.shop.clock_end(term.op, ends[term.op]);
        let deadline = |term: &Term| match sum.charge {
            Charge::PerTick => Some(end(term).max(term.due) + allowed_delay),
            Charge::Once => Some(term.due).filter(|&due| end(term) <= due),
        };
        let deadline_shop = self.shop.with_deadlines(sum, deadline);
        let mut merger = Merger::new(deadline_shop.timing(Cost::ZERO), deadlines, lines);
        // If a limit stops this pass, it also stops the next one, which reports it.
        let _ = self.merge_all(&mut merger, Rule::Longest(Cost::ZERO));
        merger.lines
    }

    /// Tries every boundary.
    fn merge_all(&mut self, merger: &mut Merger, rule: Rule) -> Result<(), Stop> {
        let mut boundaries = self.places.clone();
        let mut largest = SIZE_GROWTH;
        while !boundaries.is_empty() {
            let mut deferred = Vec::new();
            for batch in boundaries.chunks_mut(BATCH) {
                if let Rule::Longest(_) = rule {
                    batch.sort_by_cached_key(|&second| {
                        merger.lines.before(second).map(|first| merger.longest_if_merged(first, second))
                    });
                }
                for &second in &*batch {
                    if !self.try_boundary(merger, second, rule, largest)? {
                        deferred.push(second);
                    }
                }
            }
            boundaries = deferred;
            largest = largest.saturating_mul(SIZE_GROWTH);
        }
        Ok(())
    }

    /// Tries to merge the group `second` with the one before it. Returns `false` if the try has to wait for a later
    /// pass, because the merged group would be larger than `largest`.
    fn try_boundary(&mut self, merger: &mut Merger, second: usize, rule: Rule, largest: usize) -> Result<bool, Stop> {
        let Some(first) = merger.lines.before(second) else { return Ok(true) };
        let operator = |group: usize| self.shop.operations[merger.lines.ops[group]].operator;
        let is_cut = self.terms.cuts.get(merger.lines.ops[second - 1].index()) == Some(&true);
        if is_cut || self.terms.frozen.contains(merger.lines.ops[first]) || operator(first) != operator(second) {
            return Ok(true);
        }
        let size = merger.lines.range(second).end - first;
        if size <= largest.min(self.terms.largest_group) {
            self.counter.spend(merger.take_work())?;
            merger.try_merge(first, second, rule);
        }
        Ok(size <= largest || size > self.terms.largest_group)
    }

    /// Runs rounds of splitting and merging again. Even when it is stopped, `merger` ends with the best result of a
    /// finished round, in which no further merge is possible.
    fn rework(&mut self, merger: &mut Merger, rule: Rule, base_value: Cost) -> Result<(), Stop> {
        let mut best = merger.lines.clone();
        for _ in 0..ROUNDS_PER_OPERATION * self.places.len() {
            let outcome = self.round(merger, rule, base_value);
            // If the group count is back where it was, then every split was followed by a merge, and a merge checks the
            // guarantee.
            if outcome == Ok(true) && merger.lines.groups <= best.groups {
                best.clone_from(&merger.lines);
            } else {
                merger.lines.clone_from(&best);
            }
            outcome?;
            if self.counter.work() > REWORK {
                break;
            }
        }
        Ok(())
    }

    /// Splits the groups in a random span of time, and merges again. Returns `false` if shuffling those groups made the
    /// base schedule worse than `base_value`.
    fn round(&mut self, merger: &mut Merger, rule: Rule, base_value: Cost) -> Result<bool, Stop> {
        let count = self.places.len();
        let lines = &mut merger.lines;
        let span = self.rng.usize(ROUND_SPAN).min(count);
        let start = self.rng.usize(..count + span).saturating_sub(span).min(count - span);
        let mut boundaries = self.places[start..start + span].to_vec();
        let mut reopened = Vec::new();
        for &place in &boundaries {
            let group = lines.range(lines.group_of(lines.ops[place]));
            if self.terms.may_change_base {
                self.rng.shuffle(&mut lines.ops[group.clone()]);
            }
            for second in group.clone().skip(1).rev() {
                lines.split(group.start, second);
                reopened.push(second);
            }
        }
        // If the limit equals the base's value, no permutation of the groups is worse, and the check is needless.
        if self.terms.may_change_base && self.terms.limit != Some(base_value) {
            let sequence = GroupSequence::new(self.shop, &lines.grouping()).expect("splits form no cycle");
            self.counter.spend(20 * count)?;
            if sequence.shop.value(&sequence.posted_order()) > base_value {
                return Ok(false);
            }
        }
        merger.forget_all();
        boundaries.extend(reopened);
        self.rng.shuffle(&mut boundaries);
        for second in boundaries {
            self.try_boundary(merger, second, rule, usize::MAX)?;
        }
        for index in 0..count {
            self.try_boundary(merger, self.places[index], rule, usize::MAX)?;
        }
        self.counter.spend(count).map(|()| true)
    }
}
