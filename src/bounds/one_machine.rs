//! One machine with heads and tails: Jackson's preemptive bound, and Schrage's order.

use std::collections::BinaryHeap;

use super::Earliest;
use crate::shop::{GroupSequence, NO_PATH, OpId, Time, Value};

#[derive(Clone, Copy, Debug, Default)]
pub struct Task {
    pub op: OpId,
    pub head: Time,
    pub duration: Time,
    pub tail: Time,
}

/// A machine's tasks, with working space that is kept from one use to the next.
#[derive(Default)]
pub struct OneMachine {
    pub tasks: Vec<Task>,
    /// `(tail, index)` of the tasks that have arrived.
    waiting: BinaryHeap<(Time, usize)>,
}

impl OneMachine {
    /// The least end plus tail when tasks may be interrupted. It uses up the tasks' durations.
    pub fn preemptive_bound(&mut self) -> Value {
        self.tasks.sort_unstable_by_key(|task| task.head);
        let (mut clock, mut bound) = (NO_PATH, NO_PATH);
        for arrived in 0..self.tasks.len() {
            clock = clock.max(self.tasks[arrived].head);
            self.waiting.push((self.tasks[arrived].tail, arrived));
            let next_arrival = self.tasks.get(arrived + 1).map_or(Time::MAX, |task| task.head);
            while let Some(&(tail, index)) = self.waiting.peek() {
                let left = &mut self.tasks[index].duration;
                if clock + *left > next_arrival {
                    *left -= next_arrival - clock;
                    break;
                }
                clock += *left;
                bound = bound.max(clock + tail);
                self.waiting.pop();
            }
        }
        bound
    }

    /// Runs the waiting task of longest tail whenever the machine is free, and tells `run` each one with its end.
    pub fn dispatch(&mut self, mut run: impl FnMut(OpId, Time)) {
        self.tasks.sort_unstable_by_key(|task| task.head);
        let (mut clock, mut arrived) = (NO_PATH, 0);
        for _ in 0..self.tasks.len() {
            if self.waiting.is_empty() {
                clock = clock.max(self.tasks[arrived].head);
            }
            while let Some(task) = self.tasks.get(arrived).filter(|task| task.head <= clock) {
                self.waiting.push((task.tail, arrived));
                arrived += 1;
            }
            let (_, index) = self.waiting.pop().expect("a task has arrived");
            clock += self.tasks[index].duration;
            run(self.tasks[index].op, clock);
        }
    }
}

/// The best preemptive bound of any group, for a min-max objective.
///
/// It also bounds each whole machine, since θ and the tails already carry the machine's other groups.
pub fn preemptive_bound(sequence: &GroupSequence, heads: &Earliest, tails: &Earliest) -> Value {
    let shop = &sequence.shop;
    let mut bound = shop.goal.floor();
    let mut machine = OneMachine::default();
    for group in &sequence.groups {
        let task = |op| Task { op, head: heads.theta[op], duration: shop.duration(op), tail: tails.theta[op] };
        machine.tasks.clear();
        machine.tasks.extend(group.ops().map(task));
        bound = bound.max(machine.preemptive_bound());
    }
    bound
}
