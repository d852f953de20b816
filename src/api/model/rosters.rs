//! Checks the posted rosters against the groups.

use super::draft::Draft;
use crate::api::messages::{FaultCode, Findings, Quoted, Segment};
use crate::api::request::Rosters;
use crate::shop::{Lists, OperatorId};

/// The rosters without the operations that have started. It is empty in a shop without operators.
#[derive(Clone, Default)]
pub struct PostedRosters {
    /// By operator: their groups in order, as indices into the groups that are left.
    pub groups: Lists<u32>,
    /// By operation number: the index of its group in its operator's posted list.
    pub turns: Vec<Option<u32>>,
    /// In an earlier plan, by operation number: whether it lacks an operator who may do it now.
    unstaffed: Vec<bool>,
}

impl PostedRosters {
    /// `members` has the operations that have not started in each group of a machine. An earlier plan may name
    /// operations and operators that are gone, and give work to those who may no longer do it.
    pub fn read(
        draft: &Draft,
        rosters: Option<&Rosters>,
        members: &Lists<usize>,
        is_earlier: bool,
        findings: &mut Findings,
    ) -> Self {
        let rosters = rosters.map_or(&[][..], |rosters| &rosters.0);
        if draft.operators.is_empty() && rosters.is_empty() {
            return Self::default();
        }
        let mut group_of = vec![None; draft.operations.len()];
        (0..members.len())
            .for_each(|group| members.of(group).iter().for_each(|&number| group_of[number] = Some(group)));
        let mut turns = vec![None; draft.operations.len()];
        let mut unstaffed = vec![false; draft.operations.len()];
        let mut entries = Vec::new();
        let mut is_compared = vec![false; members.len()];
        for (name, roster) in
            rosters.iter().filter(|(name, _)| !is_earlier || draft.operator_numbers.contains_key(&**name))
        {
            let operator = draft.operator(name, format_args!("/rosters/{}", Segment(name)), findings);
            for (turn, ids) in roster.iter().enumerate() {
                let at = format_args!("/rosters/{}/{turn}", Segment(name));
                let faults = findings.fault_count();
                let mut waiting = Vec::new();
                for (place, id) in ids.iter().enumerate() {
                    let at = format_args!("{at}/{place}");
                    if is_earlier && !draft.operation_numbers.contains_key(&*id.0) {
                        continue;
                    }
                    let Some(number) = draft.operation(&id.0, at, findings) else { continue };
                    let operation = &draft.operations[number];
                    if turns[number].replace(turn as u32).is_some() {
                        let detail = format_args!("{} already stands in a roster", Quoted(&id.0));
                        findings.fault(FaultCode::ListedTwice, at, detail).about([&*id.0]);
                    } else if operation.execution.is_none() {
                        waiting.extend(group_of[number].map(|_| number));
                        match operator {
                            Some(operator) if draft.qualifications.allows(number, operation.machine, operator) => {}
                            Some(_) if is_earlier => unstaffed[number] = true,
                            Some(operator) => draft.refuse_operator(number, operator, at, findings),
                            None => {}
                        }
                    }
                }
                // An operation that is in no group of a machine is dealt with among the groups.
                let Some(group) = waiting.first().and_then(|&number| group_of[number]) else { continue };
                if findings.fault_count() > faults {
                    continue;
                }
                let is_taken = std::mem::replace(&mut is_compared[group], true);
                if is_taken {
                    // The first roster with a part of this group has been refused.
                    continue;
                }
                match difference(draft, &waiting, members.of(group)) {
                    None => entries.extend(operator.map(|operator| (operator.index(), group as u32))),
                    Some((other, cause)) => {
                        let first = &draft.operations[waiting[0]];
                        let machine = Quoted(draft.machines[first.machine].id);
                        let detail = format_args!(
                            "a roster's group has to be one whole group of a machine, but on {machine} the group of {} {cause} {}",
                            Quoted(first.id),
                            Quoted(other)
                        );
                        findings.fault(FaultCode::NotAGroup, at, detail).about([first.id, other]);
                    }
                }
            }
        }
        for number in draft.unstarted().filter(|&number| turns[number].is_none()) {
            let operation = &draft.operations[number];
            unstaffed[number] = !draft.qualifications.of(number, operation.machine).is_empty();
            if unstaffed[number] && !is_earlier {
                let machine = draft.machines[operation.machine].id;
                let detail = format_args!(
                    "{} needs an operator on {}, and stands in no roster",
                    Quoted(operation.id),
                    Quoted(machine)
                );
                findings.fault(FaultCode::NeedsOperator, "/rosters", detail).about([operation.id, machine]);
            }
        }
        Self { groups: Lists::collect(draft.operators.len(), entries.into_iter()), turns, unstaffed }
    }

    pub fn is_unstaffed(&self, number: usize) -> bool {
        self.unstaffed.get(number) == Some(&true)
    }

    /// Gives the groups their new `places`, drops those without one, and puts the `added` ones at the ends.
    pub fn extend(&mut self, places: &[Option<u32>], added: impl Iterator<Item = (Option<OperatorId>, u32)> + Clone) {
        let of = |operator: usize| {
            self.groups.of(operator).iter().filter_map(move |&group| Some((operator, places[group as usize]?)))
        };
        let added = added.filter_map(|(operator, group)| Some((operator?.index(), group)));
        self.groups = Lists::collect(self.groups.len(), (0..self.groups.len()).flat_map(of).chain(added));
    }
}

/// An operation that only one of the two groups has, with the words for what the machine's group does about it.
fn difference<'r>(draft: &Draft<'r>, of_roster: &[usize], of_machine: &[usize]) -> Option<(&'r str, &'static str)> {
    let lacking = |group: &[usize], other: &[usize]| {
        let group: foldhash::HashSet<usize> = group.iter().copied().collect();
        other.iter().find(|number| !group.contains(number)).map(|&number| draft.operations[number].id)
    };
    let further = lacking(of_roster, of_machine).map(|id| (id, "also has"));
    further.or_else(|| Some((lacking(of_machine, of_roster)?, "does not have")))
}
