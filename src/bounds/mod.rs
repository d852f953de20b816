//! The linear sweeps along the topological order of groups.

mod earliest;
mod one_machine;
mod worst;

pub use earliest::{Earliest, gamma};
pub use one_machine::{OneMachine, Task, preemptive_bound};
pub use worst::{TwoLargest, Worst, slacks};
