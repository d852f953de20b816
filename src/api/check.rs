//! Checks a request without working on it, so that /import hands out none that cannot be read.

use super::call::RequestLimits;
use super::findings::Findings;
use super::posted::Draft;
use super::problem::Refusal;
use super::read::read;
use super::request::{AdviseRequest, BuildRequest, Common, Objective};

#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub jobs: usize,
    pub operations: usize,
    pub machines: usize,
    pub has_groups: bool,
}

/// Checks the form of every field, and the meaning of the jobs. Groups and bases are left to the routes that use them.
pub fn check_jobs(text: &str, has_groups: bool, limits: &RequestLimits) -> Result<Size, Refusal> {
    let measure = |request: Common, findings: &mut Findings| {
        let posted =
            Draft::new(request, request.objective.unwrap_or(Objective::Makespan), findings).finish(findings)?;
        Ok(Size {
            jobs: posted.jobs.len(),
            operations: posted.operations.len(),
            machines: posted.machines.len(),
            has_groups,
        })
    };
    let findings = &mut Findings::default();
    match has_groups {
        true => measure(read::<AdviseRequest>(text, limits, findings)?.common(), findings),
        false => measure(read::<BuildRequest>(text, limits, findings)?.common(), findings),
    }
}
