//! The searches for the best case, and for the worst case where one pass over the groups does not give it exactly.
//!
//! A search is an [`Incumbent`] and the [`Technique`]s that improve it. A [`Portfolio`] runs the techniques of one or
//! more searches in turns, until their bounds meet or the [`Limits`] end them.

mod annealing;
mod auto;
mod exact;

mod hard_cases;
mod incumbent;
pub mod job_shop;
mod lemmas;
mod limits;
mod local;
mod meter;
mod nested;
mod pace;
pub mod paper;
mod parts;
mod portfolio;
mod room;
mod root;
mod stop;
mod techniques;
#[cfg(test)]
mod tests;
mod worst_case;

pub use annealing::{bring_forward, tidy};
pub use auto::{add_best_case, add_worst_case};
pub use hard_cases::add_for_hard_cases;
pub use incumbent::{Effort, Extreme, Incumbent, Outcome, Status};
use lemmas::Lemmas;
pub use limits::{Host, Limits, Observer, Unattended};
pub use meter::{Meter, WorkCounter};
use pace::Pace;
use portfolio::Lazy;
pub use portfolio::{Portfolio, Technique, Turn};
pub use room::Room;
pub use root::Root;
pub use stop::{Stop, is_within_gap};
pub use techniques::{Kind, Switches};
