//! Requests and answers, and their way to and from the model. Ids and decimals end here.

pub mod answer;
mod call;
pub mod clock;
pub mod decimal;
mod evaluate;
mod findings;
mod posted;
pub mod problem;
mod read;
pub mod request;
mod scalars;
pub mod text;

pub use call::{Call, Overrides, RequestLimits, Unattended};
pub use evaluate::evaluate;

/// The JSON of an answer.
pub fn to_json(answer: &impl serde::Serialize) -> Vec<u8> {
    let mut json = Vec::with_capacity(8192);
    serde_json::to_writer(&mut json, answer).expect("answers have only text keys and finite numbers");
    json
}
