//! A group sequence with some operations pinned to the front or the back of their groups, and its worst ends.

use std::ops::Range;

use crate::bounds::TwoLargest;
use crate::shop::{Direction, Direction::Forward, GroupId, GroupSequence, NO_PATH, OpId, Order, Sum, Time, Value};

/// An end of the part of a group that is still open.
#[derive(Clone, Copy, Debug)]
pub enum End {
    Front,
    Back,
}

/// A place where the jobs' worst paths may want different things.
pub struct Dispute {
    pub group: GroupId,
    pub end: End,
    /// A guess of how much the bound overstates because of it.
    pub weight: f64,
}

/// The result of the worst-case sweep.
#[derive(Clone)]
struct Times {
    tau: Vec<Time>,
    ends: Vec<Time>,
    group_ends: Vec<Time>,
}

pub struct Split<'a> {
    pub sequence: &'a GroupSequence,
    sum: &'a Sum,
    order: Order,
    /// For each group, the places that are not pinned.
    open: Vec<Range<usize>>,
    times: Times,
    /// Space for trying a child.
    trial: Times,
    /// `times` are out of date from this group on.
    stale_from: GroupId,
}

impl<'a> Split<'a> {
    pub fn new(sequence: &'a GroupSequence, sum: &'a Sum) -> Self {
        let count = sequence.shop.len();
        let times = Times { tau: vec![0; count], ends: vec![0; count], group_ends: vec![0; sequence.groups.len()] };
        let open = sequence.groups.iter().map(|group| group.range()).collect();
        Self {
            sequence,
            sum,
            order: sequence.posted_order(),
            open,
            trial: times.clone(),
            times,
            stale_from: GroupId::new(0),
        }
    }

    pub fn bound(&self) -> Value {
        self.sum.score(&self.times.ends)
    }

    pub fn open(&self, group: GroupId) -> &[OpId] {
        &self.order[self.open[group].clone()]
    }

    /// Returns the work done.
    pub fn pin(&mut self, group: GroupId, end: End, op: OpId) -> usize {
        let open = &mut self.open[group];
        let place = open.clone().find(|&place| self.order[place] == op).expect("the operation is open");
        let pinned = match end {
            End::Front => open.next(),
            End::Back => open.next_back(),
        };
        self.order.swap(place, pinned.expect("the group is open"));
        self.sweep_from(group)
    }

    /// Takes back the latest pin. The times are out of date until the next sweep.
    pub fn unpin(&mut self, group: GroupId, end: End) {
        match end {
            End::Front => self.open[group].start -= 1,
            End::Back => self.open[group].end += 1,
        }
        self.stale_from = self.stale_from.min(group);
    }

    /// The bound with one more pin, and the work that it took.
    pub fn bound_with(&mut self, group: GroupId, end: End, op: OpId) -> (Value, usize) {
        let up_to_date = self.stale_from;
        self.trial.ends.copy_from_slice(&self.times.ends);
        self.trial.group_ends.copy_from_slice(&self.times.group_ends);
        std::mem::swap(&mut self.times, &mut self.trial);
        let work = self.pin(group, end, op);
        let bound = self.bound();
        self.unpin(group, end);
        std::mem::swap(&mut self.times, &mut self.trial);
        self.stale_from = up_to_date;
        (bound, work)
    }

    /// The worst-case sweep, with each pinned operation as a group of its own. Returns the work done.
    pub fn sweep_from(&mut self, first: GroupId) -> usize {
        let (sequence, shop) = (self.sequence, &self.sequence.shop);
        let first = first.min(std::mem::replace(&mut self.stale_from, GroupId::new(sequence.groups.len()))).index();
        let Times { tau, ends, group_ends } = &mut self.times;
        for (index, group) in sequence.groups.iter().enumerate().skip(first) {
            let (mut free, mut place) = (group.machine_free(Forward, group_ends), group.range().start);
            while place < group.range().end {
                let open = &self.open[index];
                if place == open.start && open.len() > 1 {
                    let (block, mut total) = (&self.order[open.clone()], 0);
                    let latest = TwoLargest::of(block.iter().map(|&op| {
                        tau[op] = shop.ready(Forward, op, ends).max(free);
                        total += shop.duration(op);
                        (tau[op], op)
                    }));
                    for &op in block {
                        ends[op] = latest.worst_end(op, tau[op] + shop.duration(op), total);
                        free = free.max(ends[op]);
                    }
                    place = open.end;
                } else {
                    let op = self.order[place];
                    tau[op] = shop.ready(Forward, op, ends).max(free);
                    free = tau[op] + shop.duration(op);
                    ends[op] = free;
                    place += 1;
                }
            }
            group_ends[index] = free;
        }
        10 + 2 * (shop.len() - sequence.groups[first].range().start)
    }

    /// Follows every job's worst path back, with its weight. Returns an order that pleases the heaviest paths, and
    /// both ends of every open group, weighted by the paths that the order displeases there.
    pub fn examine(&self) -> (Order, Vec<Dispute>) {
        let (sequence, shop, Times { tau, ends, .. }) = (self.sequence, &self.sequence.shop, &self.times);
        // The weight of the paths that leave by each operation's end, that enter by its start, and that go down a machine.
        let (mut leaving, mut entering) = (vec![0.0; shop.len()], vec![0.0; shop.len()]);
        let mut on_machine = vec![0.0; shop.machines];
        for term in self.sum.terms.iter().filter(|term| ends[term.op] > term.due) {
            leaving[term.op] = term.weight as f64;
        }
        let (mut order, mut disputes) = (self.order.clone(), Vec::new());
        for (id, group) in sequence.sweep(Direction::Backward) {
            let mut place = group.range().end;
            while place > group.range().start {
                let first = if place == self.open[id].end { self.open[id].start.min(place - 1) } else { place - 1 };
                let block = &mut order[first..place];
                let passing = std::mem::take(&mut on_machine[group.machine]);
                if let [op] = *block {
                    entering[op] = leaving[op] + passing;
                } else {
                    let weights = self.arrange(block, passing, &leaving, &mut entering);
                    disputes.extend(weights.map(|(end, weight)| Dispute { group: id, end, weight }));
                }
                for &op in block.iter().filter(|&&op| entering[op] > 0.0) {
                    match shop.predecessors(op).iter().find(|link| ends[link.op] + link.lag == tau[op]) {
                        Some(link) => leaving[link.op] += entering[op],
                        None if tau[op] > shop.operations[op].release => on_machine[group.machine] += entering[op],
                        None => {}
                    }
                }
                place = first;
            }
        }
        (order, disputes)
    }

    /// Orders an open block to please the paths that cross it, and hands their weight to the operations they enter by.
    fn arrange(&self, block: &mut [OpId], passing: f64, leaving: &[f64], entering: &mut [f64]) -> [(End, f64); 2] {
        let (shop, Times { tau, ends, .. }) = (&self.sequence.shop, &self.times);
        let latest = TwoLargest::of(block.iter().map(|&op| (tau[op], op)));
        let opener = block.iter().copied().max_by_key(|&op| tau[op]).expect("a block is not empty");
        entering[opener] += passing;
        for &op in block.iter() {
            let entry = if ends[op] > tau[op] + shop.duration(op) { latest.other_than(op).1 } else { op };
            entering[entry] += leaving[op];
        }
        // Smith's rule in reverse, behind the operation that most paths enter by.
        let density = |op: OpId| leaving[op] / (shop.duration(op) as f64 + 0.5);
        block.sort_by(|&a, &b| density(a).total_cmp(&density(b)));
        let lead =
            (0..block.len()).rev().max_by(|&a, &b| entering[block[a]].total_cmp(&entering[block[b]])).unwrap_or(0);
        block[..=lead].rotate_right(1);

        let (mut clock, mut loss) = (NO_PATH, 0.0);
        for &op in block.iter() {
            clock = clock.max(tau[op]) + shop.duration(op);
            loss += leaving[op] * (ends[op] - clock) as f64;
        }
        loss += passing * (block.iter().map(|&op| ends[op]).fold(clock, Time::max) - clock) as f64;
        let is_front_disputed = block[1..].iter().any(|&op| entering[op] > 0.0);
        [(End::Back, loss), (End::Front, if is_front_disputed { loss } else { loss / 8.0 })]
    }
}
