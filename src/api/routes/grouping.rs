//! For /build: from a base to groups that keep the limit, the promised dates and the frozen groups.

use std::time::Duration;

use crate::api::messages::{Code, Findings, Problem, Refusal, WarningCode};
use crate::api::model::{Ceilings, Model, PostedGroups, Promiser, Promises, limit_of, required_of_base};
use crate::api::reading::Number;
use crate::api::request::Guarantee;
use crate::bounds;
use crate::plan::{self, Base, Frozen, Splitter, Terms};
use crate::search::{Limits, Stop, job_shop};
use crate::shop::{Cost, GroupSequence, Grouping, OpId};
use crate::timing::Worst;

/// What merging leaves, for each operation, to the first bounds of the evaluation.
const TIME_TO_EVALUATE: Duration = Duration::from_nanos(600);

/// The share of the time left after merging that may go to finding fewer groups.
const REWORK_SHARE: f64 = 0.7;

/// With a chance, the share of the time that may go to the days of the posted groups. They come first, since on fewer days
/// than last time, promises that the groups still hold would seem to be at risk.
const POSTED_DAYS_SHARE: f64 = 0.6;
/// With a chance, the share of the time that may go to the days of the base. Each set of groups then takes as long.
const BASE_DAYS_SHARE: f64 = 0.1;
/// With a chance, the share of the rest that may go to merging, and then to the days of the groups.
const MERGING_SHARE: f64 = 0.5;
const DAYS_SHARE: f64 = 0.9;

/// About what one operation takes on one simulated day.
const TIME_TO_SIMULATE: Duration = Duration::from_nanos(15);

/// What the search for a base should leave for the days of the groups. A promise that rests on fewer days than the
/// next request's would seem to be at risk by chance alone.
pub fn time_for_days(model: &Model, promiser: &Promiser, guarantee: Guarantee) -> Duration {
    if !promiser.has_chance() {
        return Duration::ZERO;
    }
    let has_ceilings = Ceilings::exist(&model.checked, matches!(guarantee, Guarantee::DueDates));
    let share = if has_ceilings { BASE_DAYS_SHARE } else { MERGING_SHARE };
    TIME_TO_SIMULATE.mul_f64(model.shop.len() as f64 * promiser.runs as f64 / share)
}

fn withheld(what: &str) -> Refusal {
    Problem::new(Code::Internal, format!("the answer was withheld: its groups {what}"))
}

pub fn sequence_of(model: &Model, grouping: &Grouping) -> Result<(PostedGroups, GroupSequence), Refusal> {
    let groups = PostedGroups::of(model, grouping);
    match groups.sequence(model, &mut Findings::default()) {
        Ok(sequence) => Ok((groups, sequence)),
        Err(problem) if problem.code == Code::InfeasibleGroups => Err(withheld("form a cycle")),
        Err(problem) => Err(problem),
    }
}

/// The posted groups, followed by each new operation alone.
pub struct Posted {
    pub grouping: Grouping,
    /// `None` if there are new operations.
    pub guarantee: Option<Cost>,
}

/// Groups with the promises that they hold.
#[derive(Clone)]
pub struct Grouped {
    pub groups: PostedGroups,
    pub sequence: GroupSequence,
    pub promises: Promises,
    /// The guarantee of the posted groups, if these are they.
    pub kept_guarantee: Option<Cost>,
    /// Why some merges were never tried, if so.
    merging_cut: Option<Stop>,
    is_rework_cut: bool,
}

/// What the groups are made from. `model` must be on the machines of `base`.
pub struct Grouper<'a> {
    pub model: &'a Model<'a>,
    pub base: &'a Base,
    pub frozen: &'a Frozen,
    pub guarantee: Guarantee,
    pub largest_group: usize,
}

impl Grouper<'_> {
    /// [`limit_of`], raised to what the frozen groups need.
    pub fn limit(&self, previous: Option<Cost>, findings: &mut Findings) -> Result<Option<(Number, Cost)>, Refusal> {
        let Self { model, base, frozen, guarantee, .. } = *self;
        let scale = model.checked.value_scale;
        if frozen.is_empty() {
            return limit_of(guarantee, scale, base, previous);
        }
        let id = |&op: &OpId| model.checked.operations[model.numbers[op]].id;
        for group in frozen.groups().filter(|group| group.len() > self.largest_group) {
            let detail = format_args!("a frozen group has {} operations, more than max_group_size", group.len());
            findings.warn(WarningCode::FrozenBreaksLimit, detail).about(group.iter().map(id));
        }
        let asked = match (guarantee, required_of_base(guarantee, scale)) {
            // Only a limit that no schedule meets, frozen or not, is refused.
            (Guarantee::WorstCase(limit), Some(most)) if most >= job_shop::lower_bound(&model.shop) => {
                Some((limit.number(), most))
            }
            _ => limit_of(guarantee, scale, base, previous)?,
        };
        let Some((limit, most)) = asked else { return Ok(None) };
        let (_, narrowest) = sequence_of(model, &frozen.narrowest(&base.order))?;
        let needed = bounds::guarantee(&narrowest, &Worst::heads(&narrowest));
        if needed <= most {
            return Ok(asked);
        }
        let raised = model.checked.value(needed);
        let detail = format_args!("the limit was raised from {limit} to {raised}, which the frozen groups need");
        findings.warn_apart(WarningCode::FrozenBreaksLimit, detail);
        Ok(Some((raised, needed)))
    }

    /// Returns the `posted` groups if they hold all the work and keep every limit. Otherwise it merges the base.
    pub fn group(
        &self,
        limit: Option<Cost>,
        posted: Option<Posted>,
        promiser: &mut Promiser,
        limits: &Limits,
    ) -> Result<Grouped, Refusal> {
        let limits = &limits.leaving(TIME_TO_EVALUATE * self.model.shop.len() as u32);
        if let Some(posted) = posted.filter(|posted| posted.guarantee.is_some())
            && let Some(kept) = self.if_within_limits(posted, limit, promiser, limits)?
        {
            return Ok(kept);
        }
        self.merged(limit, promiser, limits)
    }

    /// One quick pass that merges all but the `cuts`, and minds no job's date. `None` if time runs out.
    pub fn merged_up_to(&self, cuts: &[bool], limit: Option<Cost>, limits: &Limits) -> Option<Grouping> {
        let Self { model, base, frozen, largest_group, .. } = *self;
        let terms = Terms { limit, largest_group, may_change_base: false, frozen, deadlines: &[], cuts };
        let merged = plan::merge(&model.shop, &base.order, terms, limits, 0.0);
        merged.cut_short.is_none().then_some(merged.grouping)
    }

    fn minds_due_dates(&self) -> bool {
        matches!(self.guarantee, Guarantee::DueDates)
    }

    /// The posted groups, unless they break a limit or a job's date.
    pub fn if_within_limits(
        &self,
        Posted { grouping, guarantee }: Posted,
        limit: Option<Cost>,
        promiser: &mut Promiser,
        limits: &Limits,
    ) -> Result<Option<Grouped>, Refusal> {
        let Self { frozen, largest_group, .. } = *self;
        let is_too_large = |group: &[OpId]| group.len() > largest_group && !frozen.contains(group[0]);
        if (0..grouping.len()).any(|group| is_too_large(grouping.of(group)))
            || limit.is_some_and(|limit| guarantee > Some(limit))
        {
            return Ok(None);
        }
        let tried = self.tried(&grouping, promiser, &limits.for_share(POSTED_DAYS_SHARE))?;
        let grouped = Grouped { kept_guarantee: guarantee, ..tried };
        if limit.is_some() && grouped.check(limit, &Worst::heads(&grouped.sequence)).is_err() {
            return Ok(None);
        }
        // With no time for the days of the base, there is none for better groups either.
        let is_within = self.keeps_ceilings(&grouped, promiser, limits)?.unwrap_or(grouped.promises.miss == Cost::ZERO);
        Ok(is_within.then_some(grouped))
    }

    /// Whether no job's promise is past its ceiling. `None` if there is no time to tell.
    pub fn keeps_ceilings(
        &self,
        grouped: &Grouped,
        promiser: &mut Promiser,
        limits: &Limits,
    ) -> Result<Option<bool>, Refusal> {
        if grouped.promises.miss == Cost::ZERO && !self.minds_due_dates() {
            return Ok(Some(true));
        }
        let runs = promiser.runs;
        promiser.runs = grouped.promises.days.unwrap_or(runs);
        let narrowest = self.tried(&self.frozen.narrowest(&self.base.order), promiser, &limits.for_share(DAYS_SHARE));
        promiser.runs = runs;
        let of_base = narrowest?.promises;
        let ceilings = Ceilings::new(self.model, &of_base, self.minds_due_dates());
        Ok((of_base.days == grouped.promises.days).then(|| ceilings.passed_by(&grouped.promises).is_empty()))
    }

    fn merged(&self, limit: Option<Cost>, promiser: &mut Promiser, limits: &Limits) -> Result<Grouped, Refusal> {
        let Self { model, base, frozen, largest_group, .. } = *self;
        let has_chance = promiser.has_chance();
        let minds_due_dates = self.minds_due_dates();
        let mut narrowest = None;
        if Ceilings::exist(&model.checked, minds_due_dates) {
            let grouped = self.tried(&frozen.narrowest(&base.order), promiser, &limits.for_share(BASE_DAYS_SHARE))?;
            // Promises compare only if they come from the same days.
            promiser.runs = grouped.promises.days.unwrap_or(promiser.runs);
            narrowest = Some(grouped);
        }
        let ceilings = narrowest.as_ref().map(|base| Ceilings::new(model, &base.promises, minds_due_dates));
        let runs = promiser.runs;
        let is_cut = |grouped: &Grouped| ceilings.is_some() && grouped.promises.days.is_some_and(|days| days < runs);
        let too_late =
            |grouped: &Grouped| ceilings.as_ref().map_or(Vec::new(), |ceilings| ceilings.passed_by(&grouped.promises));

        let deadlines = match &ceilings {
            Some(ceilings) if !has_chance => ceilings.deadlines(),
            _ => Vec::new(),
        };
        // Promises and ceilings are those of the base in its own order.
        let may_change_base = base.status.is_some() && ceilings.is_none() && !has_chance && frozen.is_empty();
        let terms = Terms { limit, largest_group, may_change_base, frozen, deadlines: &deadlines, cuts: &[] };
        let merged = match has_chance {
            // Splitting would undo the search for fewer groups.
            true if ceilings.is_some() => {
                plan::merge(&model.shop, &base.order, terms, &limits.for_share(MERGING_SHARE), 0.0)
            }
            true => plan::merge(&model.shop, &base.order, terms, &limits.for_share(MERGING_SHARE), REWORK_SHARE),
            false => plan::merge(&model.shop, &base.order, terms, limits, REWORK_SHARE),
        };
        let mut merging_cut = merged.cut_short;
        let is_rework_cut = merged.is_rework_cut;

        let limits = &limits.for_share(DAYS_SHARE);
        let mut grouping = merged.grouping;
        let mut splitter = None;
        loop {
            let grouped = Grouped { merging_cut, is_rework_cut, ..self.tried(&grouping, promiser, limits)? };
            let late = too_late(&grouped);
            if late.is_empty() && !is_cut(&grouped) {
                let Some(splitter) = &splitter else { return Ok(grouped) };
                let is_allowed = |grouped: &Grouped| !is_cut(grouped) && too_late(grouped).is_empty();
                return self.rejoined(splitter, grouping, grouped, is_allowed, promiser, limits);
            } else if !has_chance {
                return Err(withheld("pass a job's date"));
            } else if is_cut(&grouped) || limits.poll().is_err() {
                merging_cut = Some(limits.poll().err().unwrap_or(Stop::TimeLimit));
                break;
            }
            let splitter = splitter.get_or_insert_with(|| Splitter::new(&model.shop, &base.order, frozen, &grouping));
            let Some(split) = splitter.split(&grouping, &late) else { break };
            grouping = split;
        }
        Ok(Grouped { merging_cut, ..narrowest.expect("only ceilings can be passed") })
    }

    /// Takes back the splits that prove needless. Each makes a machine wait for one operation, which delays all others.
    fn rejoined(
        &self,
        splitter: &Splitter,
        mut grouping: Grouping,
        mut grouped: Grouped,
        is_allowed: impl Fn(&Grouped) -> bool,
        promiser: &mut Promiser,
        limits: &Limits,
    ) -> Result<Grouped, Refusal> {
        for second in (1..grouping.len()).rev().take_while(|_| limits.poll().is_ok()) {
            let Some(joined) = splitter.rejoined(&grouping, second) else { continue };
            let tried = self.tried(&joined, promiser, limits)?;
            if is_allowed(&tried) {
                grouped = tried.cut_like(&grouped);
                grouping = joined;
            }
        }
        Ok(grouped)
    }

    /// The groups with their promises on the days of `limits.seed`.
    pub fn tried(&self, grouping: &Grouping, promiser: &mut Promiser, limits: &Limits) -> Result<Grouped, Refusal> {
        let (groups, sequence) = sequence_of(self.model, grouping)?;
        let promises = promiser.promises(self.model, &sequence, &sequence.posted_order(), limits.seed, limits);
        Ok(Grouped { groups, sequence, promises, kept_guarantee: None, merging_cut: None, is_rework_cut: false })
    }
}

impl Grouped {
    /// The last check of the limit, with the worst times of the evaluation.
    pub fn check(&self, limit: Option<Cost>, worst: &Worst) -> Result<(), Refusal> {
        let guarantee = || self.kept_guarantee.unwrap_or_else(|| bounds::guarantee(&self.sequence, worst));
        if limit.is_some_and(|limit| guarantee() > limit) { Err(withheld("break the guarantee")) } else { Ok(()) }
    }

    /// Groups that were made from `source` have its untried merges too.
    pub fn cut_like(self, source: &Self) -> Self {
        Self { merging_cut: source.merging_cut, is_rework_cut: source.is_rework_cut, ..self }
    }

    pub fn warn_if_cut(&self, findings: &mut Findings) {
        if let Some(stop) = self.merging_cut {
            let cause = if stop == Stop::TimeLimit { "time ran out" } else { "the work was stopped" };
            let detail = format_args!(
                "{cause} before every merge was tried; the guarantee holds, but fewer groups may be possible"
            );
            findings.warn(WarningCode::MergingCutShort, detail);
        }
        if self.is_rework_cut {
            let detail = "time ran out in the search for fewer groups, so the same request may give other groups and \
                          dates; more time lets that search end";
            findings.warn(WarningCode::RegroupingCutShort, detail);
        }
    }
}
