//! One function for each route, from the body to the answer.

mod advise;
mod base_search;
mod build;
mod call;
mod chance_search;
mod earlier_plan;
mod evaluate;
mod grouping;
mod misses;
mod rehearsal;
mod reporter;
mod simulate;

pub use advise::advise;
pub use build::build;
pub use call::{Call, Listener, Overrides};
pub use evaluate::evaluate;
pub use simulate::simulate;
