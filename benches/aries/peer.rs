//! The best case of a min-max objective by the Aries solver, set up as it does best on group sequences:
//! a literal for each pair of a group, branching on learning rate, and targets probed from below.

use std::time::{Duration, Instant};

use aries_solver::backtrack::Backtrack;
use aries_solver::prelude::*;
use aries_solver::reasoners::cp::no_overlap::{NoOverlapPropagator, Task};
use aries_solver::solver::search::combinators::CombinatorExt;
use aries_solver::solver::search::conflicts::{self, ConflictBasedBrancher};
use aries_solver::solver::search::{Brancher, SearchControl, lexical::Lexical};
use serde::{Deserialize, Serialize};

/// A target that is still open after this long is passed over until the others have had their turn.
const FIRST_PATIENCE: Duration = Duration::from_millis(400);

#[derive(Deserialize)]
pub struct Operation {
    pub duration: IntCst,
    pub earliest: IntCst,
    pub latest: IntCst,
    /// Each predecessor, with its lag.
    pub after: Vec<(usize, IntCst)>,
    /// Where it counts in the objective, what is taken off its end.
    pub due: Option<IntCst>,
}

#[derive(Deserialize)]
pub struct Instance {
    pub operations: Vec<Operation>,
    /// Each machine's groups.
    pub machines: Vec<Vec<Vec<usize>>>,
    /// The objective is known to lie between these.
    pub least: IntCst,
    pub most: IntCst,
}

#[derive(Serialize)]
pub struct Found {
    pub value: Option<IntCst>,
    pub bound: IntCst,
    /// Without the time to state the model.
    pub seconds: f64,
}

struct Encoding {
    model: Model,
    pairs: Vec<Lit>,
    objective: Var,
}

impl Encoding {
    fn of(instance: &Instance, edge_finding: bool) -> Self {
        let (mut model, operations) = (Model::new(), &instance.operations);
        let starts: Vec<Var> = operations.iter().map(|op| model.new_variable(op.earliest, op.latest)).collect();
        let objective = model.new_variable(instance.least, instance.most);
        let end = |op: usize, plus: IntCst| starts[op] + (operations[op].duration + plus);
        for (op, operation) in operations.iter().enumerate() {
            operation.after.iter().for_each(|&(before, lag)| model.enforce(leq(end(before, lag), starts[op])));
            operation.due.into_iter().for_each(|due| model.enforce(leq(end(op, -due), objective)));
        }
        let horizon = operations.iter().map(|op| op.latest + op.duration).max().unwrap_or(0);
        for neighbours in instance.machines.iter().flat_map(|groups| groups.windows(2)) {
            let handover = match neighbours[0][..] {
                [only] => end(only, 0),
                _ => {
                    let point = model.new_variable(0, horizon);
                    neighbours[0].iter().for_each(|&op| model.enforce(leq(end(op, 0), point)));
                    point + 0
                }
            };
            neighbours[1].iter().for_each(|&op| model.enforce(leq(handover, starts[op])));
        }
        let mut pairs = Vec::new();
        for group in instance.machines.iter().flatten() {
            for (one, other) in (0..group.len()).flat_map(|i| (0..i).map(move |j| (group[i], group[j]))) {
                let literal = model.new_variable(0, 1).geq(1);
                for (holds, earlier, later) in [(literal, one, other), (!literal, other, one)] {
                    model.enforce_if(holds, leq(end(earlier, 0), starts[later]));
                }
                pairs.push(literal);
            }
            if edge_finding && group.len() >= 3 {
                let task =
                    |&op: &usize| Task::<VarCst>::new(starts[op], operations[op].duration, end(op, 0), Lit::TRUE);
                let kind = "edge-finding".parse().expect("Aries knows this kind");
                model.enforce_user_propagator(NoOverlapPropagator::new(group.iter().map(task)).with_kind(kind));
            }
        }
        Self { model, pairs, objective }
    }
}

fn brancher(pairs: Vec<Lit>) -> Brancher<String> {
    let mut parameters = conflicts::Params {
        heuristic: conflicts::Heuristic::LearningRate,
        active: conflicts::ActiveLiterals::Reasoned,
        impact_measure: conflicts::ImpactMeasure::LBD,
        ..Default::default()
    };
    assert!(parameters.configure("+sol"), "Aries takes its values from the best solution");
    let by_conflicts: Brancher<String> = Box::new(ConflictBasedBrancher::with(pairs, parameters));
    by_conflicts.with_restarts(2000, 1.2).and_then(Lexical::with_min().clone_to_box())
}

pub fn minimise(instance: &Instance, edge_finding: bool, limit: Duration) -> Found {
    let Encoding { model, pairs, objective } = Encoding::of(instance, edge_finding);
    let started = Instant::now();
    let mut solver = Solver::new(model);
    solver.set_brancher_boxed(brancher(pairs));
    let mut found = Found { value: None, bound: instance.least, seconds: 0.0 };
    let mut patience = FIRST_PATIENCE;
    let is_over = |found: &Found| found.value == Some(found.bound) || started.elapsed() >= limit;
    while !is_over(&found) {
        // One round: up in growing strides until there is a schedule, then by halves.
        let (mut untried, mut stride) = (found.bound, 0);
        while !is_over(&found) && untried < found.value.unwrap_or(instance.most + 1) {
            let target = match found.value {
                Some(value) => untried + (value - 1 - untried) / 2,
                None => instance.most.min(untried + stride),
            };
            let until = SearchLimit::Deadline(started + limit.min(started.elapsed() + patience));
            solver.reset();
            let verdict = solver.solve_with_assumptions(&[objective.leq(target)], until);
            if let Ok(Ok(solution)) = verdict {
                found.value = solution.eval(objective);
                continue;
            }
            untried = target + 1;
            if verdict.is_ok() {
                (found.bound, stride) = (untried, (4 * stride + 3).min(instance.most - instance.least));
            } else {
                stride = (2 * stride).max(target.abs() / 50);
            }
        }
        patience *= 2;
    }
    Found { seconds: started.elapsed().as_secs_f64(), ..found }
}
