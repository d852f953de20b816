//! POST /evaluate, from the body to the answer.

use super::call::Call;
use super::reporter::Reporter;
use crate::api::answer::{AnswerWriter, Evaluation, Phase};
use crate::api::messages::{Findings, Refusal};
use crate::api::model::{Draft, Model, PostedBase, PostedGroups, PromiseChance, Promiser, posted_plan};
use crate::api::reading::{read_json, text};
use crate::api::request::EvaluateRequest;
use crate::plan::{self, Known};

/// With a chance, the share of the time limit that the days for the promises may take.
const PROMISES_SHARE: f64 = 0.5;

/// Evaluates a request, and hands the answer to `render`, since the answer borrows its ids from the body.
pub fn evaluate<T>(body: &[u8], call: &Call, render: impl FnOnce(&Evaluation) -> T) -> Result<T, Refusal> {
    let text = text::decode(body, call.charset)?;
    let mut findings = Findings::default();
    let request: EvaluateRequest = read_json(&text, call.limits, &mut findings)?;
    let draft = Draft::new(request.common(), call.objective(request.common()), &mut findings);
    let groups = PostedGroups::read(&draft, request.common(), &mut findings);
    let start =
        request.start_from.as_ref().map(|start| PostedBase::of_sequence(&draft, start, "/start_from", &mut findings));
    let common = call.with_delays(request.common());
    let chance = PromiseChance::read_with_days(&draft, common, &mut findings);
    let model = Model::new(draft.finish(&mut findings)?, &mut findings);
    let sequence = groups.sequence(&model, &mut findings)?;
    let choices = call.choices(request.common(), &model, &mut findings)?;

    let plan = posted_plan(start.as_ref(), common, &model, &sequence);
    let mut promiser = Promiser::new(common, &model.checked, chance, choices.runs())?;
    let mut promises = None;
    if let Some(plan) = plan.as_ref().filter(|_| promiser.has_chance()) {
        let limits = choices.limits.for_share(PROMISES_SHARE);
        let drawn = promises.insert(promiser.promises(&model, &sequence, plan, limits.seed, &limits));
        promiser.warn_if_cut(drawn, &mut findings);
    }
    // With no search, the schedule to show is the one that the promises rest on.
    let insists_on_lead = common.minds_promises() && choices.limits.nodes == Some(0);
    let known = Known { insists_on_lead, ..Known::starting_from(plan.clone()) };
    let reporter = Reporter::new(call, &choices, &model, Phase::Evaluation, Some(&sequence));
    let found = plan::evaluate(&sequence, choices.method.into(), known, &reporter.limits());
    let writer = AnswerWriter { model: &model, groups: &groups, sequence: &sequence };
    let mut answer =
        writer.evaluation(&found, promises, choices.method, choices.detail, call.warnings(&mut findings))?;
    if choices.explains {
        let promised_plan = if common.minds_promises() { plan.as_ref() } else { None };
        answer.explanation = Some(writer.explanation(promised_plan.unwrap_or(&found.best_case.order))?);
    }
    Ok(render(&answer))
}
