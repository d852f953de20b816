//! Looks for the place at which an operation would cost least, by the prices of the operations that it would delay.

use crate::shop::Direction::{self, Backward, Forward};
use crate::shop::{CalendarId, ClockTime, Mode, Time};

use super::nodes::{KEYS_PER_TICK, Key, Node, NodeId, Timeline, Times};
use super::rosters::Line;

/// On each machine, so many places are compared from the earliest one on.
const PLACES: usize = 8;
/// While all of them would break a promise, the search goes on up to so many.
const MOST_PLACES: usize = 100;

/// Where to put an operation, and when it would end there.
pub struct Insertion {
    pub mode: usize,
    pub key: Key,
    pub end: ClockTime,
}

/// A place between two neighbours, on a machine or in a roster.
#[derive(Clone, Copy)]
struct Gap {
    line: Line,
    before: NodeId,
    after: NodeId,
}

/// The operation that is to be inserted.
#[derive(Clone, Copy)]
struct Arrival {
    node: NodeId,
    /// When its job is there, and the least key that keeps it behind its predecessors.
    at: ClockTime,
    least_key: Key,
    /// The energy of each tick until it ends.
    urgency: f32,
}

impl Timeline<'_> {
    /// The place that seems cheapest for `node`, if its job arrives `at` that instant and each tick of its own end has
    /// an energy of `urgency`.
    pub fn cheapest_insertion(&mut self, node: NodeId, at: ClockTime, urgency: f32) -> Option<Insertion> {
        let least_key = self.upstream(Forward, node).iter().map(|link| self.key(link.op)).max().unwrap_or(-1) + 1;
        let arrival = Arrival { node, at, least_key, urgency };
        let mut best = None;
        let mut least_cost = f32::MAX;
        for mode in self.modes(node) {
            if let Some((cost, insertion)) = self.cheapest_in_mode(arrival, mode, least_cost) {
                least_cost = cost;
                best = Some(insertion);
            }
        }
        best
    }

    /// Walks along the machine of a mode and along its roster at once. `None` unless a place costs less than `least_cost`.
    #[inline]
    fn cheapest_in_mode(&mut self, arrival: Arrival, index: usize, mut least_cost: f32) -> Option<(f32, Insertion)> {
        let Arrival { node, at, least_key, urgency } = arrival;
        let mode = self.modes.items()[index];
        let calendar = self.shop.calendar(mode.calendar);
        let ready = calendar.worked_by(at).max(mode.release);
        let first_gap = |line| self.first_gap(line, arrival, index, calendar.start_of(ready));
        let mut on_machine = first_gap(Line::Machine);
        let mut in_roster = (self.has_rosters() && mode.operator.is_some()).then(|| first_gap(Line::Roster));
        // What runs after its old place on this machine gains the time that it took there.
        let old_key = if index == self.mode(node) && in_roster.is_none() { self.key(node) } else { Key::MAX };
        let gain = |other: &Node| if other.times.key > old_key { mode.duration } else { 0 };

        let mut best = None;
        let mut is_blocked = true;
        for tried in 1..=MOST_PLACES {
            let Gap { before, after, .. } = on_machine;
            let changeover = self.shop.changeover(Forward, self.nodes[before].mode.family, mode.family);
            let set = self.end_in(mode.calendar, before) - gain(&self.nodes[before]) + changeover;
            let attended = in_roster.map_or(ready, |gap| self.end_in(mode.calendar, gap.before));
            let end = ready.max(set).max(attended) + mode.duration;
            let clock_end = calendar.end_of(end);
            let mut cost = urgency * (clock_end - at) as f32;
            if cost >= least_cost {
                break;
            }

            cost += self.stakes.per_work as f32 * (mode.duration + changeover) as f32;
            let mut breaks_promise = false;
            for gap in [on_machine].into_iter().chain(in_roster.filter(|gap| gap.after != after)) {
                let next = &self.nodes[gap.after];
                let mut start = end;
                if self.has_handovers && next.mode.calendar != mode.calendar {
                    start = self.shop.calendar(next.mode.calendar).worked_by(clock_end);
                }
                if gap.line == Line::Machine {
                    start += self.shop.changeover(Forward, mode.family, next.mode.family);
                }
                let former_end = next.times.end - gain(next);
                let delayed_end = former_end.max(start + next.mode.duration);
                cost += self.prices[gap.after].of_change(former_end, delayed_end);
                breaks_promise |= delayed_end > self.prices[gap.after].hard.end;
            }

            let roster_gap = in_roster.unwrap_or(on_machine);
            let first_key = least_key.max(self.key(before).max(self.key(roster_gap.before)) + 1);
            let next_key = self.key(after).min(self.key(roster_gap.after));
            if cost < least_cost && (self.has_groups || first_key < next_key) {
                least_cost = cost;
                let key = (KEYS_PER_TICK * clock_end.0).max(first_key).min(next_key - 1);
                best = Some((cost, Insertion { mode: index, key, end: clock_end }));
            }

            is_blocked &= breaks_promise;
            let is_last = !self.may_pass(node, after) && !self.may_pass(node, roster_gap.after);
            if is_last || !is_blocked && tried >= PLACES {
                break;
            }
            for gap in [&mut on_machine].into_iter().chain(&mut in_roster) {
                if self.key(gap.after) == next_key {
                    *gap = self.gap_after(gap.line, node, gap.after);
                }
            }
            self.work += if in_roster.is_some() { 4 } else { 2 };
        }
        self.work += 4;
        best
    }

    /// The end of `node` in the working time of `calendar`.
    #[inline]
    fn end_in(&self, calendar: CalendarId, node: NodeId) -> Time {
        let Node { times, mode, .. } = &self.nodes[node];
        let is_handover = self.has_handovers && mode.calendar != calendar;
        if is_handover { self.shop.calendar(calendar).worked_by(times.clock_end) } else { times.end }
    }

    /// On the `line` of `mode`, the gap behind all that has ended by `start`, or that the arrival may not go ahead of.
    #[inline]
    fn first_gap(&self, line: Line, Arrival { node, least_key, .. }: Arrival, mode: usize, start: ClockTime) -> Gap {
        let Mode { machine, operator, .. } = self.modes.items()[mode];
        let mut before = match operator {
            Some(operator) if line == Line::Roster => self.rosters.recent[operator],
            _ if machine == self.machine(node) => node,
            _ => self.hint(mode),
        };
        let stays_ahead = |other: NodeId| {
            let Times { key, clock_end, .. } = self.nodes[other].times;
            other != node && (clock_end <= start || key <= least_key)
        };
        while self.key(before) == Key::MAX || self.may_pass(node, before) && !stays_ahead(before) {
            before = self.neighbour_without(line, node, before, Forward);
        }
        let mut gap = self.gap_after(line, node, before);
        while self.may_pass(node, gap.after) && stays_ahead(gap.after) {
            gap = self.gap_after(line, node, gap.after);
        }
        gap
    }

    #[inline]
    fn gap_after(&self, line: Line, node: NodeId, before: NodeId) -> Gap {
        Gap { line, before, after: self.neighbour_without(line, node, before, Backward) }
    }

    /// The neighbour of `from` on a `line`, if `node` were not there.
    #[inline]
    fn neighbour_without(&self, line: Line, node: NodeId, from: NodeId, direction: Direction) -> NodeId {
        let neighbour = |of: NodeId| match line {
            Line::Machine => self.nodes[of].neighbours[direction as usize],
            Line::Roster => self.rosters.neighbours[of][direction as usize],
        };
        if neighbour(from) == node { neighbour(node) } else { neighbour(from) }
    }
}
