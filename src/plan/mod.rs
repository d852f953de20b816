//! What users ask for, in terms of the model.

mod evaluate;

pub use evaluate::{Evaluation, Flexibility, Method, evaluate};
