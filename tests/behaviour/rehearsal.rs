//! Planning anew when the promised dates have a chance. The oracle replays each scenario.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::promises::{miss, on_scenarios, shop_with_scenarios};
use crate::replanning::{any_guarantee, build, is_within_ceilings, remaining, singles};
use crate::support::oracle::{Groups, Oracle, groups};
use crate::support::*;

/// With each operation on the machine that `plan` gives it.
fn promises_of(request: &Value, plan: &Groups) -> Vec<i64> {
    on_scenarios(&with(request, json!({"groups": plan})), plan)
}

/// Adds a heavy order, and returns the posted plan with that behind all other work.
fn add_rush_order(request: &mut Value) -> Groups {
    let step = json!({"id": "new", "machine": "M0", "duration": 3, "family": "b", "alternatives": [{"machine": "M1"}]});
    let job = json!({"id": "N", "due": 0, "weight": 9, "promised": null, "operations": [step]});
    request["jobs"].as_array_mut().unwrap().push(job);
    let mut plan = remaining(request, &request["groups"]);
    plan.entry("M0".into()).or_default().push(vec!["new".into()]);
    plan
}

#[test]
fn a_new_plan_keeps_every_limit_and_misses_no_more_than_the_posted_one_with_new_orders_last() {
    let rng = &mut Rng::with_seed(46);
    let mut sooner = 0;
    for _ in 0..300 {
        let mut request = shop_with_scenarios(rng);
        let posted = add_rush_order(&mut request);
        let guarantee = any_guarantee(rng);
        let built = build(&request, json!({"guarantee": guarantee}));

        let plan = remaining(&request, &built["groups"]);
        let promises = promises_of(&request, &plan);
        let answered: Vec<i64> =
            list(&built["evaluation"]["jobs"]).iter().map(|job| integer(&job["promise"])).collect();
        assert_eq!(answered, promises, "{request} {guarantee}");
        let is_allowed = |plan: &Groups, promises: &[i64]| {
            is_within_ceilings(&request, &guarantee, &promises_of(&request, &singles(plan)), promises)
        };
        assert!(is_allowed(&plan, &promises), "{request} {guarantee}");
        let oracle = Oracle::new(&built["request"]);
        let limit = built["limit"].as_f64().unwrap_or(f64::MAX);
        assert!(oracle.outcomes(&plan).unwrap().iter().all(|ends| oracle.score(ends) as f64 <= limit), "{request}");

        let former = promises_of(&request, &posted);
        if guarantee.is_string() && is_allowed(&posted, &former) {
            assert!(miss(&request, &promises) <= miss(&request, &former), "{request} {guarantee}");
            sooner += usize::from(promises.last() < former.last());
        }
    }
    assert!(sooner > 30, "only {sooner} rush orders went ahead of anything");
}

#[test]
fn frozen_groups_stay_as_they_are() {
    let rng = &mut Rng::with_seed(47);
    let mut frozen_groups = 0;
    for _ in 0..150 {
        let mut request = shop_with_scenarios(rng);
        let posted = add_rush_order(&mut request);
        let built = build(&request, json!({"guarantee": any_guarantee(rng), "frozen_until": rng.i64(0..15)}));
        let plan = groups(&built["groups"]);
        for (machine, line) in &posted {
            let count = line.iter().take_while(|group| list(&built["frozen"]).contains(&json!(group[0]))).count();
            assert!(count == 0 || plan[machine][..count] == line[..count], "{request}\n{built}");
            frozen_groups += count;
        }
    }
    assert!(frozen_groups > 100, "{frozen_groups}");
}

#[test]
fn a_new_order_avoids_the_machine_whose_work_tends_to_overrun() {
    // As planned, the new order ends at 20 behind the old one, and at 25 on the other saw. But the old one really takes 100.
    let old = json!({"id": "old", "promised": 100, "operations": [{"id": "a", "machine": "Saw", "duration": 10}]});
    let step =
        json!({"id": "b", "machine": "Saw", "duration": 10, "alternatives": [{"machine": "Slow", "duration": 25}]});
    let request = json!({
        "jobs": [old, {"id": "new", "operations": [step]}],
        "groups": {"Saw": [["a"]]},
        "objective": "total_flow_time",
        "scenarios": [{"a": 100}],
        "delays": {"promise_chance_percent": 90},
    });
    let built = build(&request, json!({"guarantee": "none"}));
    let promises: Vec<i64> = list(&built["evaluation"]["jobs"]).iter().map(|job| integer(&job["promise"])).collect();
    assert_eq!(promises, [100, 25], "{built}");
    assert_ne!(built["base"]["status"], "optimal");
}
