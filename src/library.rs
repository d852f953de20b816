//! The Rust interface. It is small on purpose: the JSON carries everything, and the typed fields what most callers need.

use std::sync::LazyLock;
use std::time::Instant;

use crate::api::answer::{self, Bounds};
use crate::api::decimal::Number;
use crate::api::problem::Refusal;
use crate::api::{self, Call, Overrides, RequestLimits, Unattended};
use crate::settings::Settings;

/// A request that was refused.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.detail)]
pub struct Error(Refusal);

impl Error {
    /// The stable name of its kind, such as `invalid_request` or `infeasible_groups`.
    pub fn code(&self) -> &'static str {
        self.0.code.describe().0
    }

    /// The problem document that the route would answer, with every fault and its place.
    pub fn json(&self) -> String {
        json(&self.0)
    }
}

/// Both cases of a group sequence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// The least that the objective can be.
    pub best_case: Bounds,
    /// The most that it can be.
    pub worst_case: Bounds,
    /// The route's whole answer, with the permutations and the schedules.
    pub json: String,
}

impl Evaluation {
    fn of(answer: &answer::Evaluation) -> Self {
        Self { best_case: answer.best_case.bounds, worst_case: answer.worst_case.bounds, json: json(answer) }
    }

    /// No permutation is worse than this.
    pub fn guarantee(&self) -> Number {
        self.worst_case.upper_bound
    }
}

/// Does the work of `POST /evaluate`.
pub fn evaluate(request: impl AsRef<[u8]>) -> Result<Evaluation, Error> {
    with_defaults(|call| api::evaluate(request.as_ref(), call, Evaluation::of))
}

fn with_defaults<T>(route: impl FnOnce(&Call) -> Result<T, Refusal>) -> Result<T, Error> {
    static LIMITS: LazyLock<RequestLimits> = LazyLock::new(|| Settings::built_in().request);
    route(&Call { host: &Unattended, limits: &LIMITS, arrived: Instant::now(), overrides: &Overrides::default() })
        .map_err(Error)
}

fn json(answer: &impl serde::Serialize) -> String {
    String::from_utf8(api::to_json(answer)).expect("JSON is UTF-8")
}
