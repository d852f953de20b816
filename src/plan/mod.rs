//! What users ask for, in terms of the model.

mod advise;
mod build;
mod evaluate;
mod merge;
#[cfg(test)]
mod tests;

pub use advise::{Candidate, Estimate, advise};
pub use build::Base;
pub use evaluate::{Evaluation, Flexibility, Known, Lead, Method, evaluate};
pub use merge::{Terms, merge};
