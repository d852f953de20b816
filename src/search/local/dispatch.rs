//! The first schedule: one greedy pass.

use crate::bounds::{OneMachine, Task};
use crate::shop::{Direction::Forward, GroupSequence, Order, Time, Value};

/// Runs each group by Schrage's rule: of the operations that have arrived, the one of highest `urgency` goes first.
pub fn dispatch(sequence: &GroupSequence, urgency: &[Time]) -> (Order, Value) {
    let shop = &sequence.shop;
    let mut order = Order::with_capacity(shop.len());
    let (mut ends, mut group_ends) = (vec![0; shop.len()], vec![0; sequence.groups.len()]);
    let mut machine = OneMachine::default();
    for (id, group) in sequence.sweep(Forward) {
        let free = group.machine_free(Forward, &group_ends);
        let task = |op| Task {
            op,
            head: shop.ready(Forward, op, &ends).max(free),
            duration: shop.duration(op),
            tail: urgency[op],
        };
        machine.tasks.clear();
        machine.tasks.extend(group.ops().map(task));
        machine.dispatch(|op, end| {
            order.push(op);
            (ends[op], group_ends[id]) = (end, end);
        });
    }
    let value = shop.score(&ends);
    (order, value)
}
