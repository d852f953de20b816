//! The best and the worst case of a group sequence.

use std::time::Instant;

use crate::bounds::guarantee;
use crate::search::paper::{BranchAndBound, BranchingOrder};
use crate::search::{self, Extreme, Incumbent, Kind, Limits, Outcome, Portfolio, Root, Stop};
use crate::shop::{Cost, GroupId, GroupSequence, Order};
use crate::timing::Worst;

const WORK_FOR_A_QUICK_GUARANTEE: u64 = 2_000_000;

/// How the best case is searched for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Auto,
    Paper(BranchingOrder),
}

pub struct Evaluation {
    pub best_case: Outcome,
    pub worst_case: Outcome,
    /// The heads, tails and lower bounds from before the search.
    pub root: Root,
    /// Each operation's worst-case times.
    pub worst: Worst,
    /// With one of the paper's methods: the order in which it branches on the groups.
    pub branching_order: Option<Vec<GroupId>>,
}

/// What the caller already knows of the best case or of the worst case.
#[derive(Default)]
pub struct Lead {
    /// A permutation to start from.
    pub order: Option<Order>,
    /// A bound that is already proved.
    pub bound: Option<Cost>,
    /// The work after which this case's search ends.
    pub work: Option<u64>,
}

/// What a search starts from.
#[derive(Default)]
pub struct Known {
    /// What is known of the best case and of the worst case, indexed by [`Extreme`].
    pub cases: [Lead; 2],
    /// The work to stop after, whatever the limits allow.
    pub work: Option<u64>,
    /// Whether to skip the search for the best case, because the caller does not need it.
    pub skips_best_case: bool,
    /// Whether the best case starts from its lead's order even where a dispatching rule gives a better one.
    pub insists_on_lead: bool,
}

impl Known {
    /// Nothing is known, except perhaps an `order` from which to search for the best case.
    pub fn starting_from(order: Option<Order>) -> Self {
        Self { cases: [Lead { order, ..Lead::default() }, Lead::default()], ..Self::default() }
    }

    /// Cuts the search for the worst case to a few milliseconds. The guarantee still holds, but may be loose.
    pub fn with_quick_guarantee(mut self) -> Self {
        self.cases[Extreme::Worst as usize].work = Some(WORK_FOR_A_QUICK_GUARANTEE);
        self
    }
}

pub fn evaluate(sequence: &GroupSequence, method: Method, known: Known, limits: &Limits) -> Evaluation {
    let shop = &sequence.shop;
    let started = Instant::now();
    let root = Root::of(sequence);
    let lower_bound = if method == Method::Auto { root.lower_bound } else { root.first_bound };
    let first = match &known.cases[Extreme::Best as usize].order {
        Some(order) if known.insists_on_lead => (order.clone(), shop.value(order)),
        _ => root.first_schedule(sequence),
    };
    let best_case = Incumbent::new(Extreme::Best, started, limits.gap, first, lower_bound);

    let worst = Worst::heads(sequence);
    let witness = worst.witness(sequence);
    let attained = shop.value(&witness);
    let worst_case =
        Incumbent::new(Extreme::Worst, started, limits.gap, (witness, attained), guarantee(sequence, &worst));
    for (incumbent, lead) in [&best_case, &worst_case].into_iter().zip(known.cases) {
        if let Some(order) = &lead.order {
            incumbent.offer_even_if_level(order, shop.value(order));
        }
        if let Some(bound) = lead.bound {
            incumbent.prove(bound);
        }
        if let Some(work) = lead.work {
            incumbent.limit_work(work);
        }
        limits.observe(incumbent);
    }

    let mut branching_order = None;
    if method != Method::Auto || !best_case.is_settled() || !worst_case.is_settled() {
        branching_order = match method {
            Method::Auto => None,
            Method::Paper(order) => Some(order.of(sequence, &root.forward, limits)),
        };
        let mut portfolio = Portfolio::new(shop, limits);
        match &branching_order {
            _ if known.skips_best_case => {}
            None => {
                search::add_best_case(&mut portfolio, sequence, &root, &best_case);
                search::add_for_hard_cases(&mut portfolio, sequence, &root, &best_case);
            }
            Some(order) => {
                portfolio.add(Kind::Paper, &best_case, 0, BranchAndBound::new(sequence, &root.forward, order))
            }
        }
        search::add_worst_case(&mut portfolio, sequence, &worst_case);
        portfolio.run(known.work.unwrap_or(u64::MAX));
    }
    // A search that has not ended yet was stopped by `known.work`. That is reported as a time limit.
    best_case.end(Stop::TimeLimit);
    worst_case.end(Stop::TimeLimit);
    Evaluation {
        best_case: best_case.into_outcome(),
        worst_case: worst_case.into_outcome(),
        root,
        worst,
        branching_order,
    }
}
