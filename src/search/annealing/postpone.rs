//! Makes room early in a schedule, by reordering it so that all work could be as late as its dates allow.
//!
//! A job with time to spare often stands ahead of one with none, and then nothing can go before either. Here the
//! operations are booked from the last to the first, each in the latest gap that it fits. None has to go earlier than it
//! was, since its own place is still free.

use crate::search::{Limits, WorkCounter};
use crate::shop::Direction::Forward;
use crate::shop::{ClockTime, Family, OpId, Order, Shop, Sum, Time};

#[derive(Clone, Copy)]
struct Booking {
    start: ClockTime,
    end: ClockTime,
    /// [`Family::NONE`] in a roster.
    family: Family,
}

/// The bookings of a machine or an operator, the latest first.
#[derive(Clone, Default)]
struct Bookings(Vec<Booking>);

/// `order` rearranged. No job costs or misses more in it, unless its changeovers have become longer. `None` if time runs out.
pub fn postponed(shop: &Shop, sum: &Sum, order: &[OpId], limits: &Limits) -> Option<Order> {
    let mut counter = WorkCounter::new(*limits);
    let ends = shop.ends_of(order);
    let clock_end = |op: OpId| shop.clock_end(op, ends[op]);
    let mut deadlines = vec![shop.horizon(); shop.len()];
    for term in sum.terms.iter().chain(&shop.promises) {
        deadlines[term.op] = deadlines[term.op].min(term.due.max(clock_end(term.op)));
    }
    let mut order = order.to_vec();
    order.sort_by_cached_key(|&op| clock_end(op));

    let mut lines = vec![Bookings::default(); shop.machines + shop.operators];
    // By operation: its start and its end.
    let mut spans = vec![(ClockTime(0), ClockTime(0)); shop.len()];
    for &op in order.iter().rev() {
        let operation = &shop.operations[op];
        let on_machine = (operation.machine.index(), operation.family);
        let in_roster = operation.operator.map(|operator| (shop.machines + operator.index(), Family::NONE));
        let own_lines = || [on_machine].into_iter().chain(in_roster);
        let needed = shop.successors(op).iter().map(|link| spans[link.op].0 - link.lag);
        let deadline = needed.fold(deadlines[op], ClockTime::min).max(ClockTime(0));

        let mut end = shop.latest_end(op, deadline);
        while let Some(earlier) = own_lines().find_map(|(line, family)| lines[line].clash(shop, op, family, end)) {
            end = earlier;
            counter.spend(8).ok()?;
        }
        // Longer changeovers can push it before the beginning of time.
        let end = end.max(operation.duration);
        let start = shop.clock_start(op, end - operation.duration).min(deadline);
        let end = shop.clock_end(op, end).min(deadline);
        spans[op] = (start, end);
        for (line, family) in own_lines() {
            let moved = lines[line].add(Booking { start, end, family });
            counter.spend(8 + moved / 16).ok()?;
        }
    }
    order.sort_by_key(|&op| spans[op]);
    Some(order)
}

impl Bookings {
    /// If `op` cannot end at this `end` of its working time: the latest end before the booking that is in its way.
    fn clash(&self, shop: &Shop, op: OpId, family: Family, end: Time) -> Option<Time> {
        let calendar = shop.calendar_of(op);
        let first_earlier = self.0.partition_point(|other| calendar.worked_by(other.start) >= end);
        let end_before =
            |other: &Booking| calendar.worked_by(other.start) - shop.changeover(Forward, family, other.family);
        let start_after =
            |other: &Booking| calendar.worked_by(other.end) + shop.changeover(Forward, other.family, family);
        let next = self.0[..first_earlier].last().filter(|next| end_before(next) < end);
        let former = self.0.get(first_earlier).filter(|former| start_after(former) > end - shop.duration(op));
        next.or(former).map(end_before)
    }

    /// Returns how many bookings it had to move in memory.
    fn add(&mut self, booking: Booking) -> usize {
        let place = self.0.partition_point(|other| (other.start, other.end) >= (booking.start, booking.end));
        self.0.insert(place, booking);
        self.0.len() - place
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples;
    use crate::shop::{Charge, Cost, Term};

    #[test]
    fn no_job_becomes_late_or_later() {
        let rng = &mut fastrand::Rng::with_seed(16);
        let mut reordered = 0;
        for case in 0..300 {
            let (mut shop, order) = samples::shop(rng, 6, 3);
            let clock_end = |shop: &Shop, order: &[OpId], op: OpId| shop.clock_end(op, shop.ends_of(order)[op]);
            let lasts = shop.ids().filter(|&op| shop.successors(op).is_empty());
            let term = |op| Term { op, due: clock_end(&shop, &order, op) + rng.i64(-10..30), weight: 1 };
            let sum = Sum { charge: Charge::PerTick, constant: Cost::ZERO, terms: lasts.map(term).collect() };
            shop.set_sum(sum.clone());

            let new_order = postponed(&shop, &sum, &order, &Limits::none()).unwrap();
            samples::assert_valid(&shop, &new_order);
            reordered += u32::from(shop.lines(&order).items() != shop.lines(&new_order).items());
            for term in sum.terms.iter().filter(|_| !shop.has_changeovers()) {
                let allowed = term.due.max(clock_end(&shop, &order, term.op));
                assert!(clock_end(&shop, &new_order, term.op) <= allowed, "case {case}");
            }
        }
        assert!(reordered > 100, "only {reordered} were reordered");
    }
}
