//! The four services (evaluate, advise, build and simulate), in terms of the model and not of requests.

mod advise;
mod build;
pub mod delays;
mod evaluate;
mod flexibility;
mod frozen;
mod merge;
mod outline;
mod staffing;
#[cfg(test)]
mod tests;

pub use advise::{Candidate, Estimate, advise};
pub use build::{Base, Previous};
pub use evaluate::{Evaluation, Known, Lead, Method, evaluate};
pub use flexibility::Flexibility;
pub use frozen::Frozen;
pub use merge::{Splitter, Terms, merge};
pub use outline::Outline;
pub use staffing::staff;
