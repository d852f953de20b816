//! Shops too large to enumerate, where unsound pruning shows, against the Aries solver.

#[path = "../../benches/aries/peer.rs"]
mod aries;

use std::time::Duration;

use serde_json::{Value, json};

use crate::support::*;

/// A flow shop as Aries takes it, with windows that owe nothing to the service.
fn instance(request: &Value, jobs: usize, machines: usize, wave: usize) -> aries::Instance {
    let horizon = 100 * (jobs * machines) as i32;
    let operation = |number: usize| {
        let (job, step) = (&request["jobs"][number / machines], number % machines);
        let due = if request["objective"] == "makespan" { 0 } else { integer(&job["due"]) as i32 };
        aries::Operation {
            duration: integer(&job["operations"][step]["duration"]) as i32,
            earliest: 0,
            latest: horizon,
            after: (step > 0).then(|| (number - 1, 0)).into_iter().collect(),
            due: (step + 1 == machines).then_some(due),
        }
    };
    let line = |machine| {
        let numbers: Vec<usize> = (0..jobs).map(|job| job * machines + machine).collect();
        numbers.chunks(wave).map(<[_]>::to_vec).collect()
    };
    let operations = (0..jobs * machines).map(operation).collect();
    aries::Instance { operations, machines: (0..machines).map(line).collect(), least: -horizon, most: horizon }
}

#[test]
fn the_best_case_is_the_one_that_aries_proves() {
    for seed in 1..=20 {
        let (jobs, machines, wave) = (12, 4, 4 + seed as usize % 2);
        let objective = ["makespan", "max_lateness"][seed as usize / 2 % 2];
        let request = with(&shops::flow_shop(seed * 98_765_431, jobs, machines, wave), json!({"objective": objective}));
        let theirs = aries::minimise(&instance(&request, jobs, machines, wave), false, Duration::from_secs(3600));
        let ours = &ask("/evaluate", &request)["best_case"];
        assert_eq!((&ours["status"], &ours["value"]), (&json!("optimal"), &json!(theirs.value)), "seed {seed}");
    }
}
