//! The work that is left, before any order is chosen on the machines.

use std::sync::Arc;

use super::calendars::Calendars;
use super::changeovers::{Changeovers, Family, MachineState};
use super::direction::Direction;
use super::ids::{CalendarId, JobId, MachineId, OpId, OperatorId};
use super::lists::Lists;
use super::modes::{Assignment, Mode};
use super::objective::{Goal, Sum, Term};
use super::topology::topological_order;
use super::units::{ClockTime, NO_PATH, Time, is_path};

/// An operation that has yet to start. Its times are in the working time of its calendar.
#[derive(Clone, Copy, Debug, Default)]
pub struct Operation {
    pub job: JobId,
    pub machine: MachineId,
    pub operator: Option<OperatorId>,
    pub calendar: CalendarId,
    pub family: Family,
    pub duration: Time,
    /// The earliest start, never negative. It accounts for everything that has already started or ended in the shop.
    pub release: Time,
    /// A min-max objective is at least the operation's end plus its delivery: 0 for the makespan, and minus the due
    /// date for lateness. [`NO_PATH`] if the objective ignores this end.
    pub delivery: Time,
}

impl Operation {
    #[inline]
    pub fn mode(&self) -> Mode {
        let Self { machine, operator, calendar, family, duration, release, .. } = *self;
        Mode { machine, operator, calendar, family, duration, release }
    }

    /// The same operation, done in another mode.
    #[inline]
    pub fn in_mode(self, Mode { machine, operator, calendar, family, duration, release }: Mode) -> Self {
        Self { machine, operator, calendar, family, duration, release, ..self }
    }
}

/// `after` starts at least `lag` after the end of `before`. The lag is clock time, so it also runs while machines are
/// closed.
#[derive(Clone, Copy, Debug)]
pub struct Precedence {
    pub before: OpId,
    pub after: OpId,
    pub lag: Time,
}

/// A precedence as one of its two operations stores it. `op` is the other operation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Link {
    pub op: OpId,
    pub lag: Time,
}

/// A list of all operations that fixes a schedule. Each comes after its predecessors, and each machine runs its
/// operations in the order of the list.
///
/// In an order of a [`GroupSequence`](super::GroupSequence), each group's operations stand at the indices
/// [`Group::range`](super::Group::range).
pub type Order = Vec<OpId>;

/// The operations that are yet to start, with their precedences, their machines and the objective.
///
/// No search changes the shop that it is given. One that tries other machines works on a copy of its own.
#[derive(Clone, Debug)]
pub struct Shop {
    pub operations: Vec<Operation>,
    /// The number of machines.
    pub machines: usize,
    /// The number of operators whose order of work is open. Each then follows the [`Order`], as a machine does. It is 0
    /// in a group sequence, where [`Self::staffed`] has turned the rosters into precedences.
    pub operators: usize,
    /// Where operators are to be chosen: the same shop as it would be if no operation needed one.
    pub unstaffed: Option<Arc<Shop>>,
    /// Whether the modes leave out some operators who may do the work. What holds for all modes is then no bound.
    pub omits_operators: bool,
    /// Once the rosters are precedences, by machine: the one that it was cut from, or else itself. Empty before.
    pub(super) wholes: Vec<MachineId>,
    pub goal: Goal,
    /// The ends that a base should keep before all else; at most one for each operation. Groups know nothing of them.
    pub promises: Vec<Term>,
    predecessors: Lists<Link>,
    successors: Lists<Link>,
    /// `None` if no machine ever closes.
    pub calendars: Option<Arc<Calendars>>,
    /// Whether some precedence may need a conversion to clock time, because it has a lag or joins two calendars.
    pub has_crossings: bool,
    /// Whether two operations that follow each other on a machine with changeovers may differ in calendar, because
    /// their operators do. Such a place is a *handover*.
    pub has_handovers: bool,
    /// Whether an end is converted to clock time before its delivery is added. If not, deliveries are in working time.
    pub delivers_on_clock: bool,
    /// `None` if no changeover takes any time.
    pub changeovers: Option<Arc<Changeovers>>,
    /// With changeovers: each machine's state before its first operation. While [`Self::operators`] are open, its
    /// time is on the clock.
    pub openings: Vec<MachineState>,
    /// By operation: the machines that it can choose from. `None` if no operation has a choice.
    modes: Option<Arc<Lists<Mode>>>,
    assignment: Assignment,
}

impl Shop {
    pub fn new(operations: Vec<Operation>, precedences: &[Precedence], machines: usize, goal: Goal) -> Self {
        let count = operations.len();
        let incoming = precedences.iter().map(|p| (p.after.index(), Link { op: p.before, lag: p.lag }));
        let outgoing = precedences.iter().map(|p| (p.before.index(), Link { op: p.after, lag: p.lag }));
        Self {
            operations,
            machines,
            operators: 0,
            unstaffed: None,
            omits_operators: false,
            wholes: Vec::new(),
            goal,
            promises: Vec::new(),
            predecessors: Lists::collect(count, incoming),
            successors: Lists::collect(count, outgoing),
            calendars: None,
            has_crossings: false,
            has_handovers: false,
            delivers_on_clock: false,
            changeovers: None,
            openings: Vec::new(),
            modes: None,
            assignment: Vec::new(),
        }
    }

    /// `openings` are by machine. Call this before [`Self::with_calendars`].
    pub fn with_changeovers(self, changeovers: Changeovers, openings: Vec<MachineState>) -> Self {
        match changeovers.longest() {
            0 => self,
            _ => Self { changeovers: Some(Arc::new(changeovers)), openings, ..self },
        }
    }

    /// Adds a choice of machines. An operation without a choice has an empty list in `modes`. The operations must
    /// already be in the modes of `assignment`. Call this before [`Self::with_calendars`].
    pub fn with_modes(self, modes: Lists<Mode>, assignment: Assignment) -> Self {
        if modes.items().is_empty() { self } else { Self { modes: Some(Arc::new(modes)), assignment, ..self } }
    }

    /// The same shop, in which every operation has to stay on its present machine.
    pub fn without_choice(&self) -> Self {
        Self { modes: None, assignment: Vec::new(), ..self.clone() }
    }

    /// Adds calendars, and converts the releases and the machines' openings from clock time to working time.
    pub fn with_calendars(mut self, calendars: Arc<Calendars>) -> Self {
        let in_working_time = |mode: &Mode| Mode {
            calendar: calendars.id(mode.machine, mode.operator),
            release: calendars.of(mode.machine, mode.operator).worked_by(ClockTime(mode.release)),
            ..*mode
        };
        for operation in &mut self.operations {
            *operation = operation.in_mode(in_working_time(&operation.mode()));
        }
        self.modes = self.modes.map(|modes| Arc::new(modes.map(in_working_time)));
        if self.operators == 0 {
            for (machine, opening) in self.openings.iter_mut().enumerate().filter(|(_, opening)| is_path(opening.free))
            {
                opening.free = calendars.of(MachineId::new(machine), None).worked_by(ClockTime(opening.free));
            }
        }
        if self.goal.as_sum().is_none() {
            // Every delivery costs a calendar look-up in each pass, so drop those that cannot affect the objective.
            let outlasted: Vec<OpId> = self.ids().filter(|&op| self.is_outlasted(op)).collect();
            outlasted.into_iter().for_each(|op| self.operations[op].delivery = NO_PATH);
            self.delivers_on_clock = true;
        }
        self.has_crossings = calendars.distinct.len() > 1 || self.precedences().any(|link| link.lag > 0);
        self.calendars = Some(calendars);
        self
    }

    /// Replaces the objective.
    pub fn set_sum(&mut self, sum: Sum) {
        self.goal = Goal::Sum(sum);
        self.delivers_on_clock = false;
        self.operations.iter_mut().for_each(|operation| operation.delivery = NO_PATH);
    }

    /// Gives each operation on a machine without a limit a machine of its own, so that it waits for no other. Also
    /// returns the machine that each one stands for. Call this after [`Self::with_calendars`].
    pub fn with_private_machines(mut self, is_unlimited: impl Fn(MachineId) -> bool) -> (Self, Vec<MachineId>) {
        let mut real: Vec<MachineId> = (0..self.machines).map(MachineId::new).collect();
        let mut make_private = |mode: &Mode| match is_unlimited(mode.machine) {
            true => {
                real.push(mode.machine);
                Mode { machine: MachineId::new(real.len() - 1), ..*mode }
            }
            false => *mode,
        };
        self.modes = self.modes.map(|modes| Arc::new(modes.map(&mut make_private)));
        for (op, operation) in self.operations.iter_mut().enumerate() {
            let chosen = self.modes.as_ref().and_then(|modes| modes.of(op).get(self.assignment[op] as usize));
            *operation = operation.in_mode(chosen.copied().unwrap_or_else(|| make_private(&operation.mode())));
        }
        self.machines = real.len();
        (self, real)
    }

    /// The same shop with other `operations` and `precedences`, and without a choice.
    pub(super) fn rebuilt(&self, operations: Vec<Operation>, precedences: &[Precedence], machines: usize) -> Self {
        Self {
            calendars: self.calendars.clone(),
            has_crossings: self.has_crossings,
            has_handovers: self.has_handovers,
            delivers_on_clock: self.delivers_on_clock,
            changeovers: self.changeovers.clone(),
            openings: self.openings.clone(),
            ..Self::new(operations, precedences, machines, self.goal.clone())
        }
    }

    /// Whether there are operators whose order of work is open.
    #[inline]
    pub fn has_operators(&self) -> bool {
        self.operators > 0
    }

    pub fn has_calendars(&self) -> bool {
        self.calendars.is_some()
    }

    #[inline]
    pub fn has_changeovers(&self) -> bool {
        self.changeovers.is_some()
    }

    /// Whether this is the paper's model, which has neither calendars nor changeovers.
    pub fn is_classic(&self) -> bool {
        !self.has_calendars() && !self.has_changeovers()
    }

    pub fn len(&self) -> usize {
        self.operations.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = OpId> + ExactSizeIterator + Clone + use<> {
        (0..self.len()).map(OpId::new)
    }

    #[inline]
    pub fn duration(&self, op: OpId) -> Time {
        self.operations[op].duration
    }

    pub fn mean_duration(&self) -> f64 {
        self.operations.iter().map(|op| op.duration).sum::<Time>() as f64 / self.len().max(1) as f64
    }

    #[inline]
    pub fn predecessors(&self, op: OpId) -> &[Link] {
        self.predecessors.of(op.index())
    }

    #[inline]
    pub fn successors(&self, op: OpId) -> &[Link] {
        self.successors.of(op.index())
    }

    /// What `op` waits for when time runs in `direction`.
    #[inline]
    pub fn upstream(&self, direction: Direction, op: OpId) -> &[Link] {
        match direction {
            Direction::Forward => self.predecessors(op),
            Direction::Backward => self.successors(op),
        }
    }

    pub fn precedences(&self) -> impl Iterator<Item = Precedence> + Clone {
        self.ids().flat_map(|after| {
            self.predecessors(after).iter().map(move |link| Precedence { before: link.op, after, lag: link.lag })
        })
    }

    pub fn precedence_count(&self) -> usize {
        self.predecessors.items().len()
    }

    /// Whether a min-max objective can ignore the end of `op`: it has no delivery, or a successor has one at least as
    /// large.
    pub fn is_outlasted(&self, op: OpId) -> bool {
        let delivery = |op: OpId| self.operations[op].delivery;
        delivery(op) == NO_PATH || self.successors(op).iter().any(|link| delivery(link.op) >= delivery(op))
    }

    /// Each machine's operations, as they stand in `order`.
    pub fn lines(&self, order: &[OpId]) -> Lists<OpId> {
        Lists::collect(self.machines, order.iter().map(|&op| (self.operations[op].machine.index(), op)))
    }

    /// Some order that follows the precedences.
    pub fn order_by_precedence(&self) -> Order {
        let successors = self.successors.map(|link| link.op.index() as u32);
        let order = topological_order(&successors).expect("the precedences of a shop form no cycle");
        order.into_iter().map(|op| OpId::new(op as usize)).collect()
    }

    pub fn has_choice(&self) -> bool {
        self.modes.is_some()
    }

    /// Empty for an operation without a choice.
    #[inline]
    pub fn modes(&self, op: OpId) -> &[Mode] {
        self.modes.as_ref().map_or(&[], |modes| modes.of(op.index()))
    }

    /// The modes of `op`, or its present one if it has no choice.
    pub fn ways(&self, op: OpId) -> impl Iterator<Item = Mode> {
        let modes = self.modes(op);
        modes.iter().copied().chain(modes.is_empty().then(|| self.operations[op].mode()))
    }

    pub fn assignment(&self) -> &[u32] {
        &self.assignment
    }

    /// Moves `op` to the machine of `self.modes(op)[mode]`.
    #[inline]
    pub fn assign(&mut self, op: OpId, mode: u32) {
        self.operations[op] = self.operations[op].in_mode(self.modes(op)[mode as usize]);
        self.assignment[op] = mode;
    }

    pub fn assign_all(&mut self, assignment: &[u32]) {
        for (op, &mode) in self.ids().zip(assignment) {
            if self.assignment[op] != mode {
                self.assign(op, mode);
            }
        }
    }

    /// Keeps `op` from starting before `instant`, in whichever mode.
    pub fn hold_until(&mut self, op: OpId, instant: ClockTime) {
        let calendars = self.calendars.clone();
        let release_in =
            |id: CalendarId| calendars.as_ref().map_or(instant.0, |all| all.distinct[id].worked_by(instant));
        let operation = &mut self.operations[op];
        operation.release = operation.release.max(release_in(operation.calendar));
        if let Some(modes) = &mut self.modes {
            for mode in Arc::make_mut(modes).of_mut(op.index()) {
                mode.release = mode.release.max(release_in(mode.calendar));
            }
        }
    }

    /// The same shop with new operation ids: the new operation `n` is the old `origin[n]`. It has no choice of
    /// machines, and no promises.
    pub fn renumbered(&self, origin: &[OpId]) -> Self {
        let new_id = OpId::inverse(origin);
        let carry = |lists: &Lists<Link>| lists.rearranged(origin, |link| Link { op: new_id[link.op], ..link });
        Self {
            operations: origin.iter().map(|&op| self.operations[op]).collect(),
            unstaffed: None,
            wholes: self.wholes.clone(),
            goal: self.goal.renumbered(&new_id),
            promises: Vec::new(),
            predecessors: carry(&self.predecessors),
            successors: carry(&self.successors),
            calendars: self.calendars.clone(),
            changeovers: self.changeovers.clone(),
            openings: self.openings.clone(),
            modes: None,
            assignment: Vec::new(),
            ..*self
        }
    }
}
