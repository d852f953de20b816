//! A plan that goes on: orders come and go, groups are frozen, and merging spends no promise. Against enumeration.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::promises::{dates, miss, on_scenarios, promised_shop, shop_with_scenarios};
use crate::support::oracle::{Groups, Oracle, flattened, groups};
use crate::support::*;

pub fn build(request: &Value, changes: Value) -> Value {
    let request = with(&with(request, json!({"options": {"node_limit": 200}})), changes);
    let built = ask("/build", &request);
    assert!(built["code"].is_null(), "{request}\n{built}");
    built
}

pub fn any_guarantee(rng: &mut Rng) -> Value {
    let choices =
        [json!("none"), json!("due_dates"), json!({"tolerance_percent": 0}), json!({"tolerance_percent": 40})];
    rng.choice(choices).unwrap()
}

/// Each job's latest end; `None` if the groups allow an order that cannot run.
fn worst_ends(request: &Value, plan: &Groups) -> Option<Vec<i64>> {
    let outcomes = Oracle::new(&with(request, json!({"groups": plan}))).outcomes(plan)?;
    Some(dates(request, &outcomes, outcomes.len()))
}

pub fn singles(plan: &Groups) -> Groups {
    let alone = |ids: Vec<String>| ids.into_iter().map(|id| vec![id]).collect();
    flattened(plan).into_iter().map(|(machine, ids)| (machine, alone(ids))).collect()
}

/// Without what has started.
pub fn remaining(request: &Value, plan: &Value) -> Groups {
    let mut plan = groups(plan);
    for line in plan.values_mut() {
        line.iter_mut().for_each(|group| group.retain(|id| request["state"]["operations"][id].is_null()));
        line.retain(|group| !group.is_empty());
    }
    plan.retain(|_, line| !line.is_empty());
    plan
}

pub fn is_within_ceilings(request: &Value, guarantee: &Value, base: &[i64], promises: &[i64]) -> bool {
    list(&request["jobs"]).iter().zip(base).zip(promises).all(|((job, &own), &promise)| {
        let due = (guarantee == "due_dates").then(|| job["due"].as_i64().unwrap_or(*base.iter().max().unwrap()));
        due.into_iter().chain(job["promised"].as_i64()).all(|date| promise <= date.max(own))
    })
}

#[test]
fn merging_goes_as_far_as_the_dates_and_the_limit_allow() {
    let rng = &mut Rng::with_seed(41);
    let mut merges = 0;
    for _ in 0..300 {
        let request = promised_shop(rng);
        let guarantee = any_guarantee(rng);
        let base = singles(&groups(&request["groups"]));
        let built = build(&request, json!({"groups": null, "sequence": flattened(&base), "guarantee": guarantee}));
        let base_ends = worst_ends(&request, &base).unwrap();
        let keeps_dates = |plan: &Groups| {
            worst_ends(&request, plan).is_some_and(|ends| is_within_ceilings(&request, &guarantee, &base_ends, &ends))
        };
        let plan = remaining(&request, &built["groups"]);
        assert!(keeps_dates(&plan), "{request} {guarantee}");
        assert_eq!(singles(&plan), remaining(&request, &json!(base)));
        assert_eq!(built["limit"].is_null(), guarantee.is_string());
        let oracle = Oracle::new(&request);
        let limit = built["limit"].as_f64().unwrap_or(f64::MAX);
        assert!(oracle.outcomes(&plan).unwrap().iter().all(|ends| oracle.score(ends) as f64 <= limit));
        for (machine, line) in &plan {
            merges += line.iter().filter(|group| group.len() > 1).count();
            for second in (1..line.len()).filter(|&second| line[second - 1].len() + line[second].len() <= 5) {
                let mut merged = plan.clone();
                let line = merged.get_mut(machine).unwrap();
                let joined = line.remove(second);
                line[second - 1].extend(joined);
                let could_merge = keeps_dates(&merged) && oracle.guarantee(&merged).unwrap() as f64 <= limit;
                assert!(!could_merge, "{request} {guarantee} {merged:?}");
            }
        }
    }
    assert!(merges > 100, "{merges}");
}

#[test]
fn with_a_chance_no_merge_lifts_a_promise_past_its_date() {
    let rng = &mut Rng::with_seed(42);
    let mut splits = 0;
    for _ in 0..300 {
        let request = shop_with_scenarios(rng);
        let guarantee = any_guarantee(rng);
        let base = singles(&groups(&request["groups"]));
        let changes = json!({"groups": null, "sequence": flattened(&base), "guarantee": guarantee});
        let built = build(&request, changes.clone());
        let promises = on_scenarios(&request, &groups(&built["groups"]));
        assert!(is_within_ceilings(&request, &guarantee, &on_scenarios(&request, &base), &promises), "{request}");
        if guarantee == "none" {
            let mut unpromised = request.clone();
            unpromised["jobs"].as_array_mut().unwrap().iter_mut().for_each(|job| job["promised"] = Value::Null);
            splits += usize::from(build(&unpromised, changes)["groups"] != built["groups"]);
        }
    }
    assert!(splits > 2, "only {splits} cases needed a split");
}

#[test]
fn new_orders_break_no_promise_and_leave_frozen_groups_alone() {
    let rng = &mut Rng::with_seed(43);
    for _ in 0..300 {
        let mut request = promised_shop(rng);
        let posted = remaining(&request, &request["groups"]);
        let before = ask("/evaluate", &request);
        let promises = worst_ends(&request, &posted).unwrap();
        let jobs = request["jobs"].as_array_mut().unwrap();
        jobs.iter_mut().zip(promises).for_each(|(job, promise)| job["promised"] = promise.into());
        let step =
            json!({"id": "new", "machine": "M0", "duration": 3, "family": "b", "alternatives": [{"machine": "M1"}]});
        let due = rng.choice([0, 5000]).unwrap();
        jobs.push(json!({"id": "N", "due": due, "weight": 9, "promised": null, "operations": [step]}));
        request["groups"]["Scrapped"] = json!([["gone"]]);
        let until = rng.i64(0..20);
        let changes = json!({"guarantee": any_guarantee(rng), "frozen_until": until, "make_promises": true});
        let built = build(&request, changes);

        let plan = remaining(&request, &built["groups"]);
        let ends = worst_ends(&request, &plan).unwrap();
        assert_eq!(miss(&request, &ends), 0, "{request} {until}");
        assert_eq!(built["previous"], json!({"guarantee": null, "kept": false}));
        let made: Vec<i64> = list(&built["request"]["jobs"]).iter().map(|job| integer(&job["promised"])).collect();
        let given =
            list(&request["jobs"]).iter().map(|job| job["promised"].as_i64().unwrap_or(due.max(ends[ends.len() - 1])));
        assert_eq!(made, given.collect::<Vec<_>>());
        for (code, id) in [("new_operation", "new"), ("unknown_operation", "gone")] {
            assert!(
                list(&built["warnings"]).iter().any(|warning| warning["code"] == code && warning["ids"] == json!([id]))
            );
        }
        let is_early = |id: &String| {
            list(&before["operations"]).iter().any(|row| row["id"] == **id && integer(&row["earliest_start"]) < until)
        };
        for (machine, line) in &posted {
            let Some(last) = line.iter().rposition(|group| group.iter().any(is_early)) else { continue };
            assert_eq!(plan[machine][..=last], line[..=last], "{request} {until}");
            assert!(line[..=last].iter().flatten().all(|id| list(&built["frozen"]).contains(&json!(id))));
        }
    }
}

#[test]
fn behind_frozen_groups_the_base_is_bounded_by_the_best_schedule_that_begins_with_them() {
    let rng = &mut Rng::with_seed(44);
    let mut proofs = 0;
    for _ in 0..200 {
        let request = shops::small(rng, 7);
        let built = build(&request, json!({"frozen_until": rng.i64(0..10), "guarantee": any_guarantee(rng)}));
        let mut heads = flattened(&groups(&request["groups"]));
        heads.values_mut().for_each(|ids| ids.retain(|id| list(&built["frozen"]).contains(&json!(id))));
        let oracle = Oracle::new(&request);
        let schedules = oracle.assignments().into_iter().flat_map(|assignment| oracle.permutations(&assignment));
        let allowed = schedules.filter(|orders| {
            heads
                .iter()
                .all(|(machine, head)| head.is_empty() || orders.get(machine).is_some_and(|ids| ids.starts_with(head)))
        });
        let best = allowed.filter_map(|orders| Some(oracle.score(&oracle.run(&orders)?))).min().unwrap();
        let base = &built["base"];
        assert!((integer(&base["lower_bound"])..=integer(&base["value"])).contains(&best), "{request}\n{built}");
        assert_eq!(base["status"] == "optimal", base["lower_bound"] == base["value"]);
        proofs += usize::from(base["status"] == "optimal");
        let oracle = Oracle::new(&built["request"]);
        let values: Vec<i64> =
            oracle.outcomes(&groups(&built["groups"])).unwrap().iter().map(|ends| oracle.score(ends)).collect();
        assert!(integer(&built["evaluation"]["best_case"]["lower_bound"]) <= *values.iter().min().unwrap());
        assert!(*values.iter().max().unwrap() as f64 <= built["limit"].as_f64().unwrap_or(f64::MAX));
    }
    assert!(proofs > 150, "{proofs}");
}

#[test]
fn an_unbeaten_plan_comes_back_as_it_is() {
    let rng = &mut Rng::with_seed(45);
    let mut kept = 0;
    for round in 0..200 {
        let delays = (round % 4 == 0).then(|| json!({"spread_percent": 20, "promise_chance_percent": 90}));
        let shop = with(&shops::small(rng, 9), json!({"groups": null, "delays": delays}));
        let guarantee = any_guarantee(rng);
        let first = build(&shop, json!({"guarantee": guarantee, "make_promises": round % 2 == 0}));
        if first["base"]["status"] == "optimal" {
            let again = build(&first["request"], json!({"guarantee": guarantee, "options": {"node_limit": 90}}));
            assert!(
                again["groups"] == first["groups"] && again["previous"]["kept"] == true,
                "{shop} {guarantee} {round}"
            );
            kept += 1;
        }
    }
    assert!(kept > 150, "{kept}");
}

fn saw() -> Value {
    let job =
        |id: &str, duration: i64| json!({"id": id, "operations": [{"id": id, "machine": "Saw", "duration": duration}]});
    json!({"jobs": [job("a", 1), job("b", 5), job("c", 2)], "groups": {"Saw": [["a", "b"], ["c"]]}, "objective": "total_completion"})
}

#[test]
fn a_limit_that_frozen_groups_break_is_raised() {
    // With b before a, the ends are 5, 6 and 8. The best schedule has 1, 3 and 8.
    for changes in [json!({}), json!({"guarantee": {"worst_case": 13}}), json!({"sequence": {"Saw": ["c", "a", "b"]}})]
    {
        let built = build(&with(&saw(), json!({"frozen_until": 1, "max_group_size": 1})), changes);
        assert_eq!([&built["groups"], &built["limit"]], [&saw()["groups"], &json!(19)]);
        assert_eq!(warnings(&built), ["frozen_breaks_limit"; 2]);
    }
    let hopeless = with(&saw(), json!({"frozen_until": 1, "guarantee": {"worst_case": 3}}));
    assert_refused(&ask("/build", &hopeless), "invalid_request", &["/guarantee/worst_case"]);
    assert_refused(
        &ask("/build", &with(&saw(), json!({"frozen_until": "noon"}))),
        "invalid_request",
        &["/frozen_until"],
    );
}

#[test]
fn a_step_that_is_added_to_a_route_takes_its_successors_out_of_their_groups() {
    let mut request = saw();
    request["jobs"][0]["operations"]
        .as_array_mut()
        .unwrap()
        .insert(0, json!({"id": "x", "machine": "Saw", "duration": 1}));
    let built = build(&request, json!({"frozen_until": 1}));
    assert_eq!(built["warnings"][0]["ids"], json!(["x", "a"]));
    assert_eq!([&built["frozen"], &built["groups"]["Saw"][0]], [&json!(["b"]); 2]);
}

/// A light order that is promised for `promised`, and a new, heavy one. Each takes 100 on the same saw.
fn promised_and_rush(promised: i64) -> Value {
    let job =
        |id: &str| json!({"id": id, "operations": [{"id": format!("{id} cut"), "machine": "Saw", "duration": 100}]});
    json!({
        "jobs": [with(&job("old"), json!({"promised": promised})), with(&job("rush"), json!({"weight": 50}))],
        "groups": {"Saw": [["old cut"]]},
        "objective": "total_flow_time",
        "max_group_size": 1,
    })
}

#[test]
fn a_rush_order_goes_first_only_where_that_breaks_no_promise() {
    for (promised, first, value) in [(200, "rush cut", 50 * 100 + 200), (199, "old cut", 100 + 50 * 200)] {
        let built = build(&promised_and_rush(promised), json!({}));
        assert_eq!(built["groups"]["Saw"][0], json!([first]), "{built}");
        assert_eq!(built["evaluation"]["promises_at_risk"], json!([]));
        assert_eq!(built["base"]["status"], "optimal");
        assert_eq!(built["base"]["lower_bound"], value);
    }
}

#[test]
fn with_a_chance_a_rush_order_leaves_a_promise_its_buffer() {
    // Second in line, the old order ends at 200 on an average day, and by 227 on nine days in ten.
    let delays = json!({"delays": {"spread_percent": 25, "promise_chance_percent": 90}});
    for (promised, first) in [(210, "old cut"), (245, "rush cut")] {
        let built = build(&promised_and_rush(promised), delays.clone());
        assert_eq!(built["groups"]["Saw"][0], json!([first]), "{built}");
        assert_eq!(built["evaluation"]["promises_at_risk"], json!([]));
    }
}

#[test]
fn a_promise_that_cannot_be_kept_is_named_with_its_new_date() {
    let built = build(&promised_and_rush(60), json!({}));
    assert_eq!(built["evaluation"]["promises_at_risk"], json!(["old"]));
    assert_eq!(built["evaluation"]["jobs"][0]["promise"], 100);
}

#[test]
fn a_drawn_promise_holds_though_the_plan_has_moved_to_a_far_quicker_machine() {
    let operation =
        json!({"id": "a", "machine": "Slow", "duration": 900, "alternatives": [{"machine": "Quick", "duration": 9}]});
    let delays = json!({"spread_percent": 25, "promise_chance_percent": 90});
    let request = json!({"jobs": [{"id": "A", "operations": [operation]}], "delays": delays, "make_promises": true});
    let built = build(&request, json!({}));
    let job = &ask("/evaluate", &built["request"])["jobs"][0];
    assert_eq!([&job["promise"], &job["kept"]], [&built["evaluation"]["jobs"][0]["promise"], &json!(true)]);
}

#[test]
fn a_plan_that_is_better_only_on_the_days_of_the_search_does_not_replace_the_posted_one() {
    // Second in line, the old order ends by about 227 on nine days in ten. So that date is a matter of luck.
    let delays = json!({"spread_percent": 25, "promise_chance_percent": 90});
    let request =
        with(&promised_and_rush(227), json!({"delays": delays, "groups": {"Saw": [["old cut"], ["rush cut"]]}}));
    let mut kept = 0;
    for seed in 0..40 {
        let built = build(&request, json!({"options": {"seed": seed, "runs": 20, "node_limit": 200}}));
        assert_eq!(built["evaluation"]["promises_at_risk"], json!([]), "seed {seed}");
        kept += usize::from(built["previous"]["kept"] == true);
    }
    assert!((1..40).contains(&kept), "{kept}");
}
