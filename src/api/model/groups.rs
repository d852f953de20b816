//! Checks the posted groups, and spells out the cycle of those that are infeasible.

use super::draft::Draft;
use super::reduce::Model;
use super::rosters::PostedRosters;
use crate::api::messages::{Code, FaultCode, Findings, Problem, Quoted, Refusal, Segment, WarningCode};
use crate::api::request::Common;
use crate::shop::{Cycle, GroupSequence, Grouping, Lists, OpId};

/// The groups as posted, without the operations that have started. Groups that become empty are dropped.
/// Operations on a machine without a limit are in none.
#[derive(Clone)]
pub struct PostedGroups {
    /// The operation numbers in each group. Each machine's groups are in their order.
    members: Lists<usize>,
    /// By operation number: the index of its group in its machine's posted list.
    indices: Vec<Option<u32>>,
    rosters: PostedRosters,
}

impl PostedGroups {
    pub fn read(draft: &Draft, request: Common, findings: &mut Findings) -> Self {
        Self::read_plan(draft, request, false, findings)
    }

    /// Reads groups that were made before some operations or operators came and others went. Call [`Self::append_new`]
    /// next.
    pub fn read_earlier(draft: &Draft, request: Common, findings: &mut Findings) -> Self {
        Self::read_plan(draft, request, true, findings)
    }

    fn read_plan(draft: &Draft, request: Common, is_earlier: bool, findings: &mut Findings) -> Self {
        let count = draft.operations.len();
        let mut this = Self {
            members: Lists::with_capacity(count, count),
            indices: vec![None; count],
            rosters: PostedRosters::default(),
        };
        let Some(groups) = request.groups else { return this };
        let mut is_mentioned = vec![false; draft.operations.len()];
        let mut members = Vec::new();
        let mut elsewhere = Vec::new();
        for (machine, index, group) in
            groups.0.iter().flat_map(|(m, list)| list.iter().enumerate().map(move |(i, group)| (m, i, group)))
        {
            for (place, id) in group.iter().enumerate() {
                let at = format_args!("/groups/{}/{index}/{place}", Segment(machine));
                let name = Quoted(&id.0);
                if is_earlier && !draft.operation_numbers.contains_key(name.0) {
                    let detail =
                        format_args!("{name} stands in the groups but is no longer in the jobs, and was left out");
                    findings.warn(WarningCode::UnknownOperation, detail).about([name.0]);
                    continue;
                }
                let Some(number) = draft.operation(&id.0, at, findings) else { continue };
                is_mentioned[number] = true;
                if !draft.can_run_on(number, machine, at, findings) {
                    continue;
                } else if draft.operations[number].execution.is_none()
                    && draft.machines[draft.operations[number].machine].is_unlimited
                {
                    let detail = format_args!(
                        "{} has no limit, so {name} stands in no group there; leave it out",
                        Quoted(machine)
                    );
                    findings.fault(FaultCode::UnlimitedMachine, at, detail).about([name.0]);
                } else if let Some(first) = this.indices[number].replace(index as u32) {
                    findings
                        .fault(
                            FaultCode::ListedTwice,
                            at,
                            format_args!("{name} already stands in /groups/{}/{first}", Segment(machine)),
                        )
                        .about([name.0]);
                } else if draft.operations[number].execution.is_none() {
                    members.push(number);
                } else if draft.machines[draft.operations[number].machine].id != machine {
                    elsewhere.push(number);
                }
            }
            if !members.is_empty() {
                this.members.push(members.drain(..));
            }
        }
        // An operation that started on an alternative machine belongs to none of that machine's groups.
        elsewhere.into_iter().for_each(|number| this.indices[number] = None);
        for number in draft.unstarted().filter(|&number| !is_mentioned[number] && !is_earlier) {
            let operation = &draft.operations[number];
            if draft.machines[operation.machine].is_unlimited {
                continue;
            }
            let machine = draft.machines[operation.machine].id;
            let detail = format_args!("{} stands in no group of its machine {}", Quoted(operation.id), Quoted(machine));
            findings
                .fault(FaultCode::NotListed, format_args!("/groups/{}", Segment(machine)), detail)
                .about([operation.id]);
        }
        this.rosters = PostedRosters::read(draft, request.rosters, &this.members, is_earlier, findings);
        this
    }

    /// Gives each new operation a group of its own at the end of its machine and its roster, and returns by operation
    /// whether it is new. One that waits for a new one counts as new too, since its old place could form a cycle.
    pub fn append_new(&mut self, model: &Model, findings: &mut Findings) -> Vec<bool> {
        let shop = &model.shop;
        let is_grouped = |number: usize| self.indices[number].is_some() || model.checked.is_unlimited(number);
        let mut is_new: Vec<bool> =
            model.numbers.iter().map(|&number| !is_grouped(number) || self.rosters.is_unstaffed(number)).collect();
        if !is_new.contains(&true) {
            return is_new;
        }
        let mut appended = Vec::new();
        for op in shop.order_by_precedence() {
            let number = model.numbers[op];
            let cause = match is_new[op] {
                true if is_grouped(number) => "does not have the operator that it needs",
                true => "stands in no group",
                false => "waits for a new operation",
            };
            is_new[op] |= shop.predecessors(op).iter().any(|link| is_new[link.op]);
            if is_new[op] && !model.checked.is_unlimited(number) {
                let id = model.checked.operations[number].id;
                let detail = format_args!("{} {cause}, and was planned as new", Quoted(id));
                findings.warn(WarningCode::NewOperation, detail).about([id]);
                appended.push(number);
            }
        }
        // By posted group: its index among those that are left.
        let mut places = Vec::with_capacity(self.members.len());
        let posted = std::mem::take(&mut self.members);
        for group in (0..posted.len()).map(|group| posted.of(group)) {
            let mut kept =
                group.iter().copied().filter(|&number| model.ids[number].is_some_and(|op| !is_new[op])).peekable();
            places.push(kept.peek().is_some().then_some(self.members.len() as u32));
            if kept.peek().is_some() {
                self.members.push(kept);
            }
        }
        let first_free = self.indices.iter().flatten().max().map_or(0, |index| index + 1);
        let operators = appended.iter().map(|&number| model.checked.operations[number].operator);
        self.rosters.extend(&places, operators.zip(self.members.len() as u32..));
        for (number, index) in appended.into_iter().zip(first_free..) {
            self.indices[number] = Some(index);
            self.members.push([number]);
        }
        is_new
    }

    /// The groups that /build has made. `grouping` has those of each machine, and those of each operator, in their order.
    pub fn of(model: &Model, grouping: &Grouping) -> Self {
        let checked = &model.checked;
        let numbers = |group: usize| grouping.of(group).iter().map(|&op| model.numbers[op]);
        let first = |group: usize| &checked.operations[model.numbers[grouping.of(group)[0]]];
        let mut this = Self {
            members: Lists::default(),
            indices: vec![None; checked.operations.len()],
            rosters: PostedRosters::default(),
        };
        let lines = Lists::collect(
            checked.machines.len(),
            (0..grouping.len()).map(|group| (first(group).machine.index(), group)),
        );
        let mut places = vec![0; grouping.len()];
        for machine in (0..lines.len()).filter(|&machine| !checked.machines[machine].is_unlimited) {
            for (&group, index) in lines.of(machine).iter().zip(0..) {
                places[group] = this.members.len() as u32;
                numbers(group).for_each(|number| this.indices[number] = Some(index));
                this.members.push(numbers(group));
            }
        }
        if model.shop.has_operators() {
            let rosters = model.shop.rosters_along(grouping);
            this.rosters.turns = vec![None; checked.operations.len()];
            for (&group, turn) in (0..rosters.len()).flat_map(|operator| rosters.of(operator).iter().zip(0..)) {
                numbers(group as usize).for_each(|number| this.rosters.turns[number] = Some(turn));
            }
            this.rosters.groups = rosters.map(|&group| places[group as usize]);
        }
        this
    }

    /// The number of groups. In a sequence, a group whose `origin` is less than this is one of them. The others are hidden:
    /// an operation on a machine without a limit, or a fence between rosters.
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// By operator: the `origin` of each of their groups.
    pub fn rosters(&self) -> &Lists<u32> {
        &self.rosters.groups
    }

    /// The index of an operation's group in its operator's roster.
    pub fn turn_of(&self, number: usize) -> Option<u32> {
        self.rosters.turns.get(number).copied().flatten()
    }

    pub fn index_of(&self, number: usize) -> Option<u32> {
        self.indices[number]
    }

    pub fn sequence(&self, model: &Model, findings: &mut Findings) -> Result<GroupSequence, Refusal> {
        self.warn_of_disorder(model, findings);
        let mut grouping =
            self.members.map(|&number| model.ids[number].expect("started operations have left their groups"));
        if grouping.items().len() < model.shop.len() {
            model
                .shop
                .ids()
                .filter(|&op| model.checked.is_unlimited(model.numbers[op]))
                .for_each(|op| grouping.push([op]));
        }
        let sequence = if model.shop.has_operators() {
            let staffed = model.shop.staffed(&grouping, &self.rosters.groups);
            GroupSequence::new(&staffed.shop, &staffed.completed(grouping.clone()))
        } else {
            GroupSequence::new(&model.shop, &grouping)
        };
        let sequence = sequence.map_err(|cycle| self.explain(model, &grouping, cycle))?;
        model.checked.check_reach_of_sequence(&sequence).map(|()| sequence)
    }

    fn warn_of_disorder(&self, model: &Model, findings: &mut Findings) {
        if model.history.is_empty() {
            return;
        }
        // For each machine: of the operations that have started so far, the one in the latest group.
        let mut furthest = vec![None; model.shop.machines];
        for (number, index) in
            model.history.iter().chain(&model.numbers).filter_map(|&number| Some((number, self.indices[number]?)))
        {
            let operation = &model.checked.operations[number];
            let span = model.checked.span(number);
            let is_start_unknown = operation.execution.is_some_and(|fact| !fact.has_start);
            match furthest[operation.machine] {
                // If two operations of no duration started at the same instant, their order is unknown.
                Some((later, other, its_span)) if later > index && its_span != span && !is_start_unknown => {
                    let other = Quoted(other);
                    let this = Quoted(operation.id);
                    findings
                        .warn(
                            WarningCode::OutOfGroupOrder,
                            format_args!("{other} started before {this}, which is in an earlier group"),
                        )
                        .about([other.0, this.0]);
                }
                Some((later, ..)) if later > index => {}
                _ if span.is_some() => furthest[operation.machine] = Some((index, operation.id, span)),
                _ => {}
            }
        }
    }

    fn explain(&self, model: &Model, grouping: &Grouping, Cycle(mut groups): Cycle) -> Refusal {
        // The groups after those of `grouping` are fences.
        groups.retain(|&group| group < grouping.len());
        let shop = &model.shop;
        let mut group_of = vec![0; shop.len()];
        (0..grouping.len()).for_each(|group| grouping.of(group).iter().for_each(|&op| group_of[op] = group));
        // The precedence from each group to the next; none where they only follow each other on a machine or in a roster.
        let precedence = |(place, &group): (usize, &usize)| {
            let mut links =
                grouping.of(group).iter().flat_map(|&op| shop.successors(op).iter().map(move |link| (op, link.op)));
            links.find(|&(_, later)| group_of[later] == groups[(place + 1) % groups.len()])
        };
        let steps: Vec<Option<(OpId, OpId)>> = groups.iter().enumerate().map(precedence).collect();
        let id = |op: OpId| model.checked.operations[model.numbers[op]].id;
        let place_of = |op: OpId| {
            let machine = model.checked.operations[model.numbers[op]].machine;
            format!(
                "group {} of {}",
                self.indices[model.numbers[op]].unwrap_or(0),
                Quoted(model.checked.machines[machine].id)
            )
        };

        let mut cycle = Vec::new();
        let mut to_split = None;
        let mut to_move = None;
        for (place, &group) in groups.iter().enumerate() {
            let entry = steps[(place + groups.len() - 1) % groups.len()].map(|(_, later)| later);
            let exit = steps[place].map(|(earlier, _)| earlier);
            cycle.push(entry.or(exit).unwrap_or(grouping.of(group)[0]));
            match (entry, exit) {
                (Some(entry), Some(exit)) if entry != exit => {
                    cycle.push(exit);
                    to_split.get_or_insert((entry, exit));
                }
                (None, Some(exit)) => to_move = Some(exit),
                _ => {}
            }
        }
        // The last step of the cycle that only a roster makes.
        let by_roster = (0..groups.len()).rev().find_map(|place| {
            let [earlier, later] = [place, (place + 1) % groups.len()].map(|place| grouping.of(groups[place])[0]);
            let [first, second] = [earlier, later].map(|op| model.numbers[op]);
            let is_on_machine = shop.operations[earlier].machine == shop.operations[later].machine
                && self.indices[first] < self.indices[second];
            let operator = model.checked.operator_of(second).filter(|_| steps[place].is_none() && !is_on_machine)?;
            Some(format!(
                "in the roster of {}, put the group of {} before that of {}",
                Quoted(operator),
                Quoted(id(later)),
                Quoted(id(earlier))
            ))
        });
        let remedy = match (by_roster, to_split) {
            (Some(remedy), _) => remedy,
            (None, Some((entry, exit))) => {
                format!("split {} so that {} comes before {}", place_of(exit), Quoted(id(exit)), Quoted(id(entry)))
            }
            (None, None) => to_move.map_or_else(String::new, |op| {
                format!("move {} from {} to an earlier place", Quoted(id(op)), place_of(op))
            }),
        };
        let names: Vec<String> =
            cycle.iter().chain(&cycle[..1]).take(12).map(|&op| Quoted(id(op)).to_string()).collect();
        let names = names.join(" before ");
        let rest = if cycle.len() >= 12 { ", and so on" } else { "" };
        let detail =
            format!("the groups allow an order that can never finish, {names}{rest}: {remedy} (groups count from 0)");
        let mut problem = Problem::new(Code::InfeasibleGroups, detail);
        problem.cycle = cycle.into_iter().map(|op| id(op).to_owned()).collect();
        problem
    }
}
