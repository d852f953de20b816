//! Equation 1 of the paper: times that no permutation can beat.

use crate::shop::{Direction, Goal, GroupSequence, NO_PATH, Shop, Time, Value};

/// Forward, the paper's θ, χ and γ. Backward, the same for the tails.
#[derive(Clone, Debug)]
pub struct Earliest {
    pub theta: Vec<Time>,
    pub chi: Vec<Time>,
    pub gamma: Vec<Time>,
}

impl Earliest {
    pub fn of(sequence: &GroupSequence, direction: Direction) -> Self {
        let shop = &sequence.shop;
        let mut this =
            Self { theta: vec![0; shop.len()], chi: vec![0; shop.len()], gamma: vec![0; sequence.groups.len()] };
        let mut members = Vec::new();
        for (id, group) in sequence.sweep(direction) {
            let free = group.machine_free(direction, &this.gamma);
            members.clear();
            for op in group.ops() {
                this.theta[op] = shop.ready(direction, op, &this.chi).max(free);
                this.chi[op] = this.theta[op] + shop.duration(op);
                members.push((this.theta[op], shop.duration(op)));
            }
            this.gamma[id] = gamma(&mut members);
        }
        this
    }

    /// The paper's lower bound: the largest γ for the makespan, else the objective at the χ.
    pub fn bound(&self, shop: &Shop) -> Value {
        match shop.goal {
            Goal::MinMax { floor, is_makespan: true } => self.gamma.iter().copied().fold(floor, Time::max),
            _ => shop.score(&self.chi),
        }
    }
}

/// The end of a group of `(θ, duration)` that runs in order of θ, which no other order beats.
#[inline]
pub fn gamma(members: &mut [(Time, Time)]) -> Time {
    members.sort_unstable_by_key(|&(theta, _)| theta);
    members.iter().fold(NO_PATH, |clock, &(theta, duration)| clock.max(theta) + duration)
}
