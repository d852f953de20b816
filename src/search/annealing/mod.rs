//! Simulated annealing for the sums, both for a base and within groups, and for any base that has promises to keep.
//!
//! Every job's end matters in a sum, so no single path can price a move. Each move is made on a
//! [`Timeline`](crate::timing::Timeline), timed as far as it reaches, and undone if it costs too much.
//! Several threads anneal one schedule at once, each a stretch of time that it has borrowed from the `Board`.

mod board;
mod hurry;
mod job_moves;
mod moves;
mod postpone;
mod runs;
mod tidy;
mod turns;
mod worker;

pub use board::Board;
pub use hurry::{bring_forward, hurry};
pub use tidy::tidy;
pub use worker::add_annealing;
