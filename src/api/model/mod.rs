//! Checks what a request means, and reduces it to the shop that the searches work on.
//!
//! A [`Draft`] resolves the ids and collects the faults. If it has none, it becomes [`Checked`]: the same request with
//! its times in ticks. A [`Model`] holds that together with the shop that is derived from it.
//!
//! In this folder an operation's *number* is its index in the request, counted job after job.

mod base;
mod calendars;
mod ceilings;
mod chance;
mod changeover_times;
mod changeovers;
mod check;
mod checked;
mod days;
mod draft;
mod forecast;
mod groups;
mod history;
mod hours;
mod inference;
mod limit;
mod modes;
mod operators;
mod pairs;
mod promises;
mod qualifications;
mod reach;
mod reduce;
mod replay;
mod rosters;
mod shared_hours;
mod state;
mod ticks;
mod variation;
mod working_periods;

pub use base::{PostedBase, posted_plan};
pub use ceilings::Ceilings;
pub use chance::PromiseChance;
pub use check::{Size, check_jobs};
pub use checked::Checked;
pub use days::DayModel;
pub use draft::Draft;
pub use forecast::in_typical_steps;
pub use groups::PostedGroups;
pub use limit::{limit_of, required_of_base};
pub use promises::{Promiser, Promises};
pub use reduce::Model;
pub use replay::Replayed;
pub use variation::Variation;
