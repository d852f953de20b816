//! Bounds for all the candidates of a min-max objective at once, without a search or a sweep for each.

use std::cmp::Reverse;

use crate::bounds::{Bundle, Earliest, Stretch, Task, Worst, bypasses, without_each};
use crate::shop::{Direction::*, Group, GroupId, GroupSequence, NO_PATH, OpId, Value};

/// Each task's operation, with the longest path when it goes first and the others keep their order.
fn each_first(tasks: &[Task]) -> impl Iterator<Item = (OpId, Value)> {
    let parts: Vec<Stretch> = tasks.iter().copied().map(Stretch::of).collect();
    let others = without_each(&parts, Stretch::EMPTY, Stretch::then);
    tasks.iter().zip(others).map(|(&task, others)| (task.op, Stretch::of(task).then(others).longest))
}

/// The value of `order` with each operation of the groups `firsts` moved to the front of its group.
pub fn values(sequence: &GroupSequence, firsts: &[GroupId], order: &[OpId], mut tell: impl FnMut(OpId, Value)) {
    let shop = &sequence.shop;
    let (ends, tails) = (shop.ends(Forward, order), shop.ends(Backward, order));
    let bypasses = bypasses(sequence, &ends, &tails);
    for &id in firsts {
        let group = &sequence.groups[id];
        let onward = group.next.map_or(NO_PATH, |next| tails[order[sequence.groups[next].range().start]]);
        let task = |&op| {
            let (head, tail) = (shop.ready(Forward, op, &ends), shop.ready(Backward, op, &tails).max(onward));
            Task { op, head, duration: shop.duration(op), tail }
        };
        let tasks: Vec<Task> = order[group.range()].iter().map(task).collect();
        each_first(&tasks).for_each(|(op, through)| tell(op, through.max(bypasses[id])));
    }
}

/// A lower bound with each operation first: the others follow it at once, those of longest tail leading.
pub fn lower_bounds(
    sequence: &GroupSequence,
    group: &Group,
    [heads, tails]: [&Earliest; 2],
    mut tell: impl FnMut(OpId, Value),
) {
    let task = |op| Task { op, head: NO_PATH, duration: sequence.shop.duration(op), tail: tails.theta[op] };
    let mut tasks: Vec<Task> = group.ops().map(task).collect();
    tasks.sort_unstable_by_key(|task| Reverse(task.tail));
    let parts: Vec<Stretch> = tasks.iter().copied().map(Stretch::of).collect();
    for (task, others) in tasks.iter().zip(without_each(&parts, Stretch::EMPTY, Stretch::then)) {
        tell(task.op, Stretch::of(Task { head: heads.theta[task.op], ..*task }).then(others).longest);
    }
}

/// The exact worst case with each operation of the groups `firsts` first.
pub fn worst_cases(sequence: &GroupSequence, firsts: &[GroupId], heads: &Worst, mut tell: impl FnMut(OpId, Value)) {
    let tails = Worst::of(sequence, Backward);
    let bypasses = bypasses(sequence, &heads.ends, &tails.ends);
    for &id in firsts {
        let task = |op| Task { op, head: heads.tau[op], duration: sequence.shop.duration(op), tail: tails.tau[op] };
        let parts: Vec<Bundle> = sequence.groups[id].ops().map(task).map(Bundle::of).collect();
        for (op, others) in sequence.groups[id].ops().zip(without_each(&parts, Bundle::EMPTY, Bundle::with)) {
            tell(op, Stretch::of(task(op)).then(others.at_worst()).longest.max(bypasses[id]));
        }
    }
}
