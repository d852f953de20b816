//! The best and the worst case of each operation that could go next.
//!
//! Each such operation is a *candidate*. One evaluation of the whole sequence gives bounds for every candidate, and for
//! most they already meet. The others are searched in rounds of growing work. Every schedule that is found is also
//! tried for the other candidates.

mod estimates;

use std::rc::Rc;

use super::evaluate::{Evaluation, Known, Lead, Method, evaluate};
use crate::search::{Extreme, Limits, Room, Status, Stop, WorkCounter, is_within_gap};
use crate::shop::{Cost, Direction, GroupId, GroupSequence, OpId, Order, Time};

/// The share of the time limit for evaluating the whole sequence, if some machine has more than one candidate.
const FIRST_SHARE: f64 = 0.4;

/// The work of a candidate's search in the first round, for each operation of the shop.
const FIRST_WORK: u64 = 100;
/// The factor by which that work grows from round to round.
const WORK_GROWTH: u64 = 4;

/// Each candidate keeps its own best schedules only if candidates times operations is at most this.
const MOST_KEPT: usize = 1 << 22;

/// The best case or the worst case of one candidate. Its true value lies between `value` and `bound`.
#[derive(Clone)]
pub struct Estimate {
    pub status: Status,
    pub value: Cost,
    pub bound: Cost,
    /// A schedule that has `value` once the candidate is moved to the front of its group. Further searches start from
    /// it. If memory is short, it stays that of the whole sequence.
    pub(super) start: Rc<Order>,
}

pub struct Candidate {
    pub op: OpId,
    pub earliest_start: Time,
    /// Whether its values are those of real permutations. Where the quick [`estimates`] do not apply, time can run out
    /// first.
    pub is_tried: bool,
    /// Its best case and its worst case, indexed by [`Extreme`].
    pub cases: [Estimate; 2],
}

/// Confirms that a schedule has a value.
type Check<'a, E> = &'a dyn Fn(&[OpId], Cost) -> Result<(), E>;

struct Adviser<'a, E> {
    sequence: &'a GroupSequence,
    firsts: &'a [GroupId],
    limits: &'a Limits<'a>,
    check: Check<'a, E>,
    candidates: Vec<Candidate>,
    /// For each operation of `firsts`, its place among the candidates.
    places: Vec<u32>,
    /// Whether there is room for each candidate to keep the schedules that its searches start from.
    keeps_schedules: bool,
    /// The cases that are searched until their bounds meet. A case that is not listed gets only a short search.
    searched: &'static [Extreme],
}

/// Evaluates every operation of the groups `firsts`, each of which is the first group of its machine. The candidates
/// are returned group by group. `check` is called with every schedule that a search finds, and its value.
pub fn advise<E>(
    sequence: &GroupSequence,
    firsts: &[GroupId],
    method: Method,
    known: Known,
    limits: &Limits,
    check: Check<E>,
) -> Result<Vec<Candidate>, E> {
    let has_choice = firsts.iter().any(|&group| sequence.groups[group].len() > 1);
    let share = if has_choice && limits.nodes.is_none() { FIRST_SHARE } else { 1.0 };
    let wants_guarantees = known.cases[Extreme::Worst as usize].work.is_none();
    let searched: &[Extreme] = if wants_guarantees { &Extreme::BOTH } else { &[Extreme::Best] };
    let whole = evaluate(sequence, method, known, &limits.for_share(share));
    let choices: usize = firsts.iter().map(|&group| sequence.groups[group].len()).sum();
    let kept = choices.saturating_mul(sequence.shop.len());
    let mut room = Room::new(limits.host);
    let keeps_schedules = kept <= MOST_KEPT && room.fits(Extreme::BOTH.len() * kept * size_of::<OpId>());
    let mut adviser = Adviser {
        sequence,
        firsts,
        limits,
        check,
        candidates: Vec::new(),
        places: Vec::new(),
        keeps_schedules,
        searched,
    };
    adviser.start_from(whole)?;
    let stop = adviser.refine(method)?;
    for case in adviser.candidates.iter_mut().flat_map(|candidate| &mut candidate.cases) {
        case.status = match case.value == case.bound {
            true => Status::Optimal,
            false if is_within_gap(limits.gap, case.value, case.bound) => Status::GapReached,
            false => Status::unproved(stop),
        };
    }
    Ok(adviser.candidates)
}

impl<E> Adviser<'_, E> {
    fn start_from(&mut self, whole: Evaluation) -> Result<(), E> {
        let sequence = self.sequence;
        let firsts = self.firsts;
        let outcomes = [whole.best_case, whole.worst_case];
        let least = outcomes[0].bound;
        let most = outcomes[1].bound;
        let found = outcomes.map(|outcome| (Rc::new(outcome.order), outcome.value));
        let unknown =
            |value, bound, start: &Rc<Order>| Estimate { status: Status::Optimal, value, bound, start: start.clone() };
        let cases = [unknown(most, least, &found[0].0), unknown(least, most, &found[1].0)];
        self.places = vec![0; sequence.shop.len()];
        for op in firsts.iter().flat_map(|&group| sequence.groups[group].ops()) {
            self.places[op] = self.candidates.len() as u32;
            let opening = sequence.shop.opening(Direction::Forward, sequence.shop.operations[op].machine);
            let earliest_start =
                whole.root.forward.theta[op].max(sequence.shop.set_for(Direction::Forward, opening, op));
            self.candidates.push(Candidate { op, earliest_start, is_tried: false, cases: cases.clone() });
        }
        for (order, value) in &found {
            self.share_schedule(order, *value)?;
        }
        if !estimates::apply_to(&sequence.shop) {
            self.try_each_first(&found.map(|(order, _)| order));
        } else if self.candidates.len() > firsts.len() {
            estimates::worst_cases(sequence, firsts, &whole.worst, |op, value| {
                let worst = self.case(op, Extreme::Worst);
                worst.value = value;
                worst.bound = value;
            });
            for &group in firsts {
                let root = [&whole.root.forward, &whole.root.backward];
                estimates::lower_bounds(sequence, &sequence.groups[group], root, |op, bound| {
                    self.prove(op, Extreme::Best, bound);
                });
            }
        }
        Ok(())
    }

    fn case(&mut self, op: OpId, extreme: Extreme) -> &mut Estimate {
        &mut self.candidates[self.places[op] as usize].cases[extreme as usize]
    }

    fn prove(&mut self, op: OpId, extreme: Extreme, bound: Cost) {
        let case = self.case(op, extreme);
        if extreme.signed(bound) > extreme.signed(case.bound) {
            case.bound = bound;
        }
    }

    /// Records that `order`, with `op` moved to the front, has `value`.
    fn record_value(&mut self, op: OpId, order: &Rc<Order>, value: Cost) {
        let is_kept = self.keeps_schedules;
        self.candidates[self.places[op] as usize].is_tried = true;
        for extreme in Extreme::BOTH {
            let case = self.case(op, extreme);
            if extreme.signed(value) < extreme.signed(case.value) {
                case.value = value;
                if is_kept {
                    case.start = order.clone();
                }
            }
        }
    }

    /// Records the value of `order` for every candidate for which that is cheap to work out.
    fn share_schedule(&mut self, order: &Rc<Order>, value: Cost) -> Result<(), E> {
        (self.check)(order, value)?;
        let sequence = self.sequence;
        let firsts = self.firsts;
        if estimates::apply_to(&sequence.shop) && self.candidates.len() > firsts.len() {
            estimates::values(sequence, firsts, order, |op, value| self.record_value(op, order, value));
        } else {
            firsts
                .iter()
                .for_each(|&group| self.record_value(order[sequence.groups[group].range().start], order, value));
        }
        Ok(())
    }

    /// Values each of `orders` with each candidate moved to the front, one pass at a time. This replaces the quick
    /// [`estimates`] where they do not apply. It goes round the machines, earliest candidate first, so that every
    /// machine has some result if time runs out.
    fn try_each_first(&mut self, orders: &[Rc<Order>]) {
        let mut turns = Vec::with_capacity(self.candidates.len());
        for &group in self.firsts {
            let mut ops: Vec<OpId> = self.sequence.groups[group].ops().collect();
            ops.sort_by_key(|&op| self.candidates[self.places[op] as usize].earliest_start);
            turns.extend(ops.into_iter().enumerate());
        }
        turns.sort_by_key(|&(turn, _)| turn);
        let mut counter = WorkCounter::new(*self.limits);
        for order in orders {
            for &(_, op) in &turns {
                if counter.spend(order.len()).is_err() {
                    return;
                }
                let group = self.sequence.groups[self.sequence.group_of[op]].range();
                if order[group.start] != op {
                    let mut moved = order.to_vec();
                    moved[group].sort_by_key(|&member| member != op);
                    self.record_value(op, order, self.sequence.shop.value(&moved));
                }
            }
        }
    }

    fn is_open(&self, place: usize, extremes: &[Extreme]) -> bool {
        let mut cases = extremes.iter().map(|&extreme| &self.candidates[place].cases[extreme as usize]);
        cases.any(|case| !is_within_gap(self.limits.gap, case.value, case.bound))
    }

    /// Searches the candidates whose bounds have not met, best first. Returns why it stopped.
    fn refine(&mut self, method: Method) -> Result<Stop, E> {
        let mut work = FIRST_WORK * self.sequence.shop.len().max(1000) as u64;
        // Both cases get a first round, which on a small shop is enough to prove them.
        let mut extremes: &[Extreme] = &Extreme::BOTH;
        loop {
            let mut open: Vec<usize> =
                (0..self.candidates.len()).filter(|&place| self.is_open(place, extremes)).collect();
            open.sort_by_key(|&place| self.candidates[place].cases[Extreme::Best as usize].value);
            // With a node limit there is one round, since the limit applies to each search. A single open candidate
            // needs no cap on its work either.
            let takes_turns = self.limits.nodes.is_none() && open.len() > 1;
            for &place in &open {
                if let Err(stop) = self.limits.poll() {
                    return Ok(stop);
                }
                if self.is_open(place, extremes) {
                    self.search(place, method, takes_turns.then_some(work))?;
                }
            }
            if self.limits.nodes.is_some() || open.is_empty() {
                return Ok(self.limits.poll().err().unwrap_or(Stop::NodeLimit));
            }
            work = work.saturating_mul(WORK_GROWTH);
            extremes = self.searched;
        }
    }

    fn search(&mut self, place: usize, method: Method, work: Option<u64>) -> Result<(), E> {
        let Candidate { op, ref cases, .. } = self.candidates[place];
        let split = self.sequence.with_first(op);
        let lead =
            |case: &Estimate| Lead { order: Some(split.adopt(&case.start)), bound: Some(case.bound), work: None };
        let mut known = Known { cases: cases.each_ref().map(lead), work, ..Known::default() };
        if !self.searched.contains(&Extreme::Worst) {
            known.cases[Extreme::Worst as usize].work = Some(FIRST_WORK * self.sequence.shop.len().max(1000) as u64);
        }
        let seed = self.limits.seed.wrapping_add(work.unwrap_or(0));
        let found = evaluate(&split, method, known, &Limits { observer: None, seed, ..*self.limits });
        for (extreme, outcome) in Extreme::BOTH.into_iter().zip([found.best_case, found.worst_case]) {
            self.prove(op, extreme, outcome.bound);
            if extreme.signed(outcome.value) < extreme.signed(self.case(op, extreme).value) {
                let order = self.sequence.arrange(outcome.order.iter().map(|&op| split.origin[op]));
                self.share_schedule(&Rc::new(order), outcome.value)?;
            }
        }
        Ok(())
    }
}
