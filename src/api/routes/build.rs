//! POST /build, from the body to the answer.

use std::time::Duration;

use super::base_search::BaseSearch;
use super::call::Call;
use super::chance_search::search_with_chance;
use super::earlier_plan::EarlierPlan;
use super::grouping::time_for_days;
use super::reporter::Reporter;
use crate::api::answer::{AnswerWriter, Base, Built, Echo, Phase, Previous, Status};
use crate::api::messages::{FaultCode, Findings, Refusal};
use crate::api::model::{Draft, Model, PostedBase, PostedGroups, PromiseChance, Promiser};
use crate::api::reading::{Decimal, read_json, text};
use crate::api::request::{BuildRequest, Detail, Guarantee};
use crate::plan::{self, Frozen, Known, Lead};
use crate::shop::Lists;

fn posted_base(request: &BuildRequest, draft: &Draft, findings: &mut Findings) -> Option<PostedBase> {
    match (&request.schedule, &request.sequence) {
        (Some(rows), None) => Some(PostedBase::of_schedule(draft, rows, findings)),
        (None, Some(sequence)) => Some(PostedBase::of_sequence(draft, sequence, "/sequence", findings)),
        (Some(_), Some(_)) => {
            findings.fault(
                FaultCode::ConflictingFields,
                "/sequence",
                "give the base as \"schedule\" or as \"sequence\", not as both",
            );
            None
        }
        (None, None) => None,
    }
}

pub fn build<T>(body: &[u8], call: &Call, render: impl FnOnce(&Built) -> T) -> Result<T, Refusal> {
    let text = text::decode(body, call.charset)?;
    let mut findings = Findings::default();
    let request: BuildRequest = read_json(&text, call.limits, &mut findings)?;
    let mut draft = Draft::new(request.common(), call.objective(request.common()), &mut findings);
    let given = posted_base(&request, &draft, &mut findings);
    let posted_groups =
        request.groups.as_ref().map(|_| PostedGroups::read_earlier(&draft, request.common(), &mut findings));
    if request.rosters.is_some() && request.groups.is_none() {
        let detail = "\"rosters\" need the \"groups\" that they are made of; give both or neither";
        findings.fault(FaultCode::MissingField, "/groups", detail);
    }
    draft.open_operators(|number| given.as_ref()?.operator_of(number));
    let frozen_until =
        draft.instant(call.overrides.frozen_until.or(request.frozen_until), "/frozen_until", &mut findings);
    let common = call.with_delays(request.common());
    let chance = PromiseChance::read_with_days(&draft, common, &mut findings);
    let mut model = Model::new(draft.finish(&mut findings)?, &mut findings);
    let choices = call.choices(request.common(), &model, &mut findings)?;
    let mut promiser = Promiser::new(common, &model.checked, chance, choices.runs())?;
    let limits = &choices.limits;

    model.checked.check_reach_of_shop(&model.shop)?;
    let guarantee =
        call.overrides.guarantee.or(request.guarantee).unwrap_or(Guarantee::TolerancePercent(Decimal::ZERO));
    let earlier = posted_groups
        .map(|groups| EarlierPlan::new(groups, &model, frozen_until, limits, &mut findings))
        .transpose()?;
    let nothing = Frozen::default();
    let frozen = earlier.as_ref().map_or(&nothing, |earlier| &earlier.frozen);
    let largest = call.overrides.max_group_size.or(request.max_group_size.map(|size| size.0));
    let largest_group = largest.and_then(|size| size.try_into().ok()).unwrap_or(usize::MAX);
    let earlier = earlier.as_ref();
    let has_dates_with_chance = promiser.has_chance() && model.checked.has_promised_dates();
    let for_grouping = if has_dates_with_chance { Duration::ZERO } else { time_for_days(&model, &promiser, guarantee) };
    let search = BaseSearch {
        call,
        choices: &choices.leaving(for_grouping),
        earlier,
        frozen,
        guarantee,
        largest_group,
        minds_promises: common.minds_promises(),
    };
    let (base, grouped) = match &given {
        Some(given) => (given.base(&mut model, frozen)?, None),
        None if has_dates_with_chance => search_with_chance(&search, &mut model, &mut promiser)?,
        None => (search.run(&mut model, &mut promiser)?, None),
    };
    model.assign(&base.assignment);

    let previous = earlier.map(EarlierPlan::guarantee);
    let grouper = search.grouper(&model, &base);
    let (limit, most) = grouper.limit(previous.flatten(), &mut findings)?.unzip();
    let posted = earlier.filter(|_| given.is_none()).and_then(|earlier| earlier.groups_on(&base));
    let grouped = match grouped {
        Some(grouped) => grouped,
        None => grouper.group(most, posted, &mut promiser, limits)?,
    };
    grouped.warn_if_cut(&mut findings);
    promiser.warn_if_cut(&grouped.promises, &mut findings);
    let shop = &model.shop;
    let checked = &model.checked;
    let singles = PostedGroups::of(&model, &Lists::collect(shop.len(), base.order.iter().copied().enumerate()));
    model.replay(&singles, base.order.iter().map(|&op| model.numbers[op]), base.value)?;

    let sequence = &grouped.sequence;
    // The base's bound is for schedules that keep the frozen order and miss no more, which not every permutation does.
    let is_bound_general = frozen.is_empty() && !has_dates_with_chance;
    let best =
        Lead { order: Some(sequence.posted_order()), bound: is_bound_general.then_some(base.lower_bound), work: None };
    let worst = Lead { bound: grouped.kept_guarantee, ..Lead::default() };
    let known = Known { cases: [best, worst], ..Known::default() };
    let reporter = Reporter::new(call, &choices, &model, Phase::Evaluation, Some(sequence));
    let found = plan::evaluate(sequence, choices.method.into(), known, &reporter.limits());
    grouped.check(most, &found.worst)?;

    let writer = AnswerWriter { model: &model, groups: &grouped.groups, sequence };
    let groups = writer.handed_out();
    let rosters = writer.rosters();
    let mut evaluation =
        writer.evaluation(&found, Some(grouped.promises.clone()), choices.method, choices.detail, Vec::new())?;
    if choices.explains {
        let plan = if common.minds_promises() { sequence.posted_order() } else { found.best_case.order };
        evaluation.explanation = Some(writer.explanation(&plan)?);
    }
    let makes_promises = call.overrides.makes_promises || request.make_promises == Some(true);
    let echo = || {
        let mut echo = Echo::new(&text, &groups, rosters.as_ref(), checked.objective);
        if makes_promises {
            echo.promise(&grouped.promises.to_make(checked));
        }
        if call.overrides.delays.is_some() || call.overrides.promise_chance.is_some() {
            echo.take_delays(common);
        }
        echo
    };
    let answered = |value| {
        let number = checked.value(value);
        (number, checked.value_stamp(number))
    };
    let (value, value_at) = answered(base.value);
    let (lower_bound, lower_bound_at) = answered(base.lower_bound);
    let status = base.status_at(grouped.promises.miss).map_or("given", |status| Status::from(status).name());
    Ok(render(&Built {
        groups: &groups,
        rosters: rosters.as_ref(),
        base: Base { status, effort: base.effort, value, lower_bound, value_at, lower_bound_at },
        limit,
        limit_at: limit.and_then(|limit| checked.value_stamp(limit)),
        previous: previous.map(|guarantee| {
            let (guarantee, guarantee_at) = guarantee.map(answered).unzip();
            Previous { guarantee, guarantee_at: guarantee_at.flatten(), kept: grouped.kept_guarantee.is_some() }
        }),
        frozen: frozen_until.map(|_| frozen.ops().iter().map(|&op| checked.operations[model.numbers[op]].id).collect()),
        evaluation,
        request: (choices.detail == Detail::Full || call.overrides.keeps_request || makes_promises).then(echo),
        warnings: call.warnings(&mut findings),
    }))
}
