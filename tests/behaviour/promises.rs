//! Each job's promise, and the advice that minds it, against enumeration.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::oracle::{Ends, Groups, Oracle, Orders, groups};
use crate::support::*;

/// A small shop, perhaps under way, in which most jobs have a promised date.
pub fn promised_shop(rng: &mut Rng) -> Value {
    let shop = shops::small(rng, 8);
    let mut request = if rng.bool() { shops::under_way(rng, &shop) } else { shop };
    for (place, job) in request["jobs"].as_array_mut().unwrap().iter_mut().enumerate() {
        job["promised"] = json!((place == 0 || rng.u8(..4) > 0).then(|| rng.i64(5..45)));
    }
    request
}

/// For each job, the end of this rank among those of `outcomes`, counted from 1.
pub fn dates(request: &Value, outcomes: &[Ends], rank: usize) -> Vec<i64> {
    let date = |job: &Value| {
        let last = text(&list(&job["operations"]).last().unwrap()["id"]);
        let mut ends: Vec<i64> = outcomes.iter().map(|ends| ends[&last]).collect();
        ends.sort_unstable();
        ends[rank - 1]
    };
    list(&request["jobs"]).iter().map(date).collect()
}

pub fn miss(request: &Value, dates: &[i64]) -> i64 {
    let term =
        |(job, date): (&Value, &i64)| Some(integer(&job["weight"]).max(1) * (date - job["promised"].as_i64()?).max(0));
    list(&request["jobs"]).iter().zip(dates).filter_map(term).sum()
}

#[track_caller]
fn assert_promises(request: &Value, answer: &Value, dates: &[i64]) {
    let mut at_risk = Vec::new();
    assert_eq!(list(&answer["jobs"]).len(), dates.len());
    for ((job, row), &date) in list(&request["jobs"]).iter().zip(list(&answer["jobs"])).zip(dates) {
        let kept = job["promised"].as_i64().map(|promised| date <= promised);
        assert_eq!((integer(&row["promise"]), row["kept"].as_bool()), (date, kept), "{request}");
        at_risk.extend((kept == Some(false)).then(|| job["id"].clone()));
    }
    assert_eq!(list(&answer["promises_at_risk"]), at_risk, "{request}");
}

/// `expected` gives the miss if an operation goes next on a machine.
#[track_caller]
fn assert_ranked_by_misses(request: &Value, expected: impl Fn(&str, &str) -> i64) {
    for decision in list(&ask("/advise", request)["decisions"]) {
        let machine = text(&decision["machine"]);
        let mut ranks = Vec::new();
        for candidate in list(&decision["candidates"]) {
            assert_eq!(candidate["missed"], expected(&machine, &text(&candidate["operation"])), "{request}");
            ranks.push([integer(&candidate["missed"]), integer(&candidate["best_case"]["value"])]);
        }
        assert!(ranks.is_sorted(), "{request}");
    }
}

#[test]
fn without_a_chance_a_promise_is_the_latest_end_of_any_permutation() {
    let rng = &mut Rng::with_seed(31);
    for _ in 0..300 {
        let request = with(&promised_shop(rng), json!({"scenarios": [{}]}));
        let oracle = Oracle::new(&request);
        let latest = |plan: &Value, is_allowed: &dyn Fn(&Orders) -> bool| {
            let permutations = oracle.permutations(&groups(plan)).into_iter().filter(is_allowed);
            let outcomes: Vec<Ends> = permutations.map(|orders| oracle.run(&orders).unwrap()).collect();
            dates(&request, &outcomes, outcomes.len())
        };
        let promises = latest(&request["groups"], &|_| true);
        assert_promises(&request, &ask("/evaluate", &request), &promises);
        assert_promises(&request, &ask("/simulate", &request), &promises);
        assert_ranked_by_misses(&request, |machine, first| {
            miss(&request, &latest(&request["groups"], &|orders| orders[machine][0] == first))
        });
        let built = ask("/build", &with(&request, json!({"max_group_size": 2, "options": {"node_limit": 50}})));
        assert_promises(&request, &built["evaluation"], &latest(&built["groups"], &|_| true));
    }
}

/// The promises with the request's chance, from its scenarios, where `plan` breaks the ties.
pub fn on_scenarios(request: &Value, plan: &Groups) -> Vec<i64> {
    let day = |scenario: &Value| {
        let mut oracle = Oracle::new(request);
        for (id, duration) in scenario.as_object().unwrap() {
            oracle.operations.get_mut(id).unwrap().duration = integer(duration);
        }
        oracle.run(&oracle.first_ready(plan)).unwrap()
    };
    let outcomes: Vec<Ends> = list(&request["scenarios"]).iter().map(day).collect();
    let percent = integer(&request["delays"]["promise_chance_percent"]) as usize;
    dates(request, &outcomes, (outcomes.len() * percent).div_ceil(100))
}

pub fn shop_with_scenarios(rng: &mut Rng) -> Value {
    let mut request = promised_shop(rng);
    // The oracle finds `first_ready` hour by hour, which does not order work of no duration as the plan does.
    for step in shops::steps(&mut request) {
        step["duration"] = integer(&step["duration"]).max(1).into();
        step["alternatives"].as_array_mut().into_iter().flatten().for_each(|mode| mode["duration"] = 3.into());
    }
    let oracle = Oracle::new(&request);
    let unstarted: Vec<&String> = oracle.operations.keys().filter(|id| !oracle.facts.contains_key(*id)).collect();
    let scenario = |rng: &mut Rng| -> Value {
        let differing = rng.choose_multiple(&unstarted, 3);
        differing.into_iter().map(|&id| (id.clone(), rng.i64(1..15))).collect()
    };
    request["scenarios"] = (0..rng.usize(1..8)).map(|_| scenario(rng)).collect();
    request["delays"] = json!({"promise_chance_percent": rng.choice([1, 50, 75, 90, 100])});
    request
}

#[test]
fn with_a_chance_a_promise_is_met_on_that_share_of_the_days() {
    let rng = &mut Rng::with_seed(32);
    for round in 0..200 {
        let request = shop_with_scenarios(rng);
        let mut plan = groups(&request["groups"]);
        let mut asked = request.clone();
        if round % 2 == 0 {
            plan.values_mut().flatten().for_each(|group| rng.shuffle(group));
            asked["start_from"] = json!(oracle::flattened(&plan));
        }
        let promises = on_scenarios(&request, &plan);
        assert_promises(&asked, &ask("/evaluate", &asked), &promises);
        assert_promises(&asked, &ask("/simulate", &asked), &promises);
        assert_ranked_by_misses(&asked, |machine, first| {
            let mut led = plan.clone();
            let line = led.get_mut(machine).unwrap();
            line.iter_mut().for_each(|group| group.retain(|id| id != first));
            line.insert(0, vec![first.to_owned()]);
            miss(&request, &on_scenarios(&request, &led))
        });
        let built = ask("/build", &with(&request, json!({"options": {"node_limit": 50}})));
        assert_promises(&request, &built["evaluation"], &on_scenarios(&built["request"], &groups(&built["groups"])));
    }
}

#[test]
fn drawn_promises_are_the_same_on_every_route_and_hold_once_they_are_promised() {
    let rng = &mut Rng::with_seed(33);
    let promises = |answer: &Value| list(&answer["jobs"]).iter().map(|job| job["promise"].clone()).collect::<Vec<_>>();
    for _ in 0..40 {
        let delays = json!({"spread_percent": 30, "promise_chance_percent": 90});
        let shop = with(&shops::small(rng, 9), json!({"delays": delays, "options": {"runs": 50, "node_limit": 50}}));
        let built = ask("/build", &shop);
        let mut request = built["request"].clone();
        let simulated = ask("/simulate", &request);
        assert_eq!(promises(&built["evaluation"]), promises(&simulated), "{shop}");
        assert!(list(&simulated["jobs"]).iter().all(|job| job["promise"] == job["first_ready"]["p90_end"]));
        for (job, promise) in request["jobs"].as_array_mut().unwrap().iter_mut().zip(promises(&simulated)) {
            job["promised"] = promise;
        }
        let evaluated = ask("/evaluate", &request);
        assert_eq!(promises(&evaluated), promises(&simulated), "{request}");
        assert!(evaluated["runs"] == 50 && list(&evaluated["promises_at_risk"]).is_empty());
    }
}

fn one_operation(job: Value, changes: Value) -> Value {
    let job = with(&json!({"id": "A", "operations": [{"id": "a", "machine": "M", "duration": 100}]}), job);
    with(&json!({"jobs": [job], "groups": {"M": [["a"]]}}), changes)
}

#[test]
fn a_drawn_promise_is_the_quantile_of_the_law() {
    let delays = json!({"spread_percent": 50, "promise_chance_percent": 82.5});
    let request = one_operation(json!({}), json!({"delays": delays, "options": {"runs": 20_000}}));
    // Uniform from 50 to 150. The standard error of this quantile is 0.27.
    assert!((ask("/evaluate", &request)["jobs"][0]["promise"].as_f64().unwrap() - 132.5).abs() < 1.0);
}

#[test]
fn a_promise_that_was_rounded_is_kept_when_it_is_posted_back() {
    let clock = json!({"origin": "2026-03-02T06:00:00Z", "unit": "hour"});
    let changes = json!({"clock": clock, "state": {"now": "2026-03-02T06:20:00Z"}});
    for (promised, is_kept) in
        [(json!(100.333333), true), (json!(100.333332), false), (json!("2026-03-06T10:20:00Z"), true)]
    {
        let row = &ask("/evaluate", &one_operation(json!({"promised": promised}), changes.clone()))["jobs"][0];
        assert!(row["promise"] == 100.333333 && row["kept"] == is_kept, "{row}");
        assert_eq!(row["promise_at"], "2026-03-06T10:20:00+00:00");
    }
}

#[test]
fn a_summary_and_the_library_name_the_promises_at_risk() {
    let request = one_operation(json!({"promised": 99.5, "weight": 0.5}), json!({"options": {"detail": "summary"}}));
    assert_eq!(groupseq::evaluate(request.to_string()).unwrap().promises_at_risk, ["A"]);
    let advice = groupseq::advise(request.to_string()).unwrap();
    assert_eq!(advice.decisions[0].candidates[0].missed.unwrap().to_string(), "0.25");
    assert_eq!(parse(&advice.json)["promises_at_risk"], json!(["A"]));
}

#[test]
fn with_no_time_there_are_still_promises_and_warnings_that_say_so() {
    let mut request = with(&shops::flow_shop(7, 300, 10, 30), json!({"options": {"time_limit_ms": 0}}));
    request["jobs"][0]["promised"] = 1.into();
    for delays in [Value::Null, json!({"spread_percent": 10, "promise_chance_percent": 90})] {
        let request = with(&request, json!({"delays": delays}));
        assert_eq!(warnings(&ask("/evaluate", &request)).contains(&"runs_cut".to_owned()), delays.is_object());
        let advice = ask("/advise", &request);
        assert!(warnings(&advice).contains(&"candidates_untried".to_owned()));
        assert!(
            advice["promises_at_risk"] == json!(["0"]) && advice["decisions"][0]["candidates"][0]["missed"].is_number()
        );
    }
}

#[test]
fn a_wrong_chance_or_date_is_refused_at_its_place() {
    let chance = |percent: Value| one_operation(json!({}), json!({"delays": {"promise_chance_percent": percent}}));
    // A single weight is its own unit, so it takes two to overflow.
    let mut huge = one_operation(json!({"promised": 0.000001, "weight": 1e15}), json!({"delays": {}}));
    let light = json!({"id": "B", "promised": 1, "operations": [{"id": "b", "machine": "M", "duration": 1}]});
    huge["jobs"].as_array_mut().unwrap().push(light);
    huge["groups"]["M"] = json!([["a", "b"]]);
    for (request, pointer) in [
        (chance(json!(0)), "/delays/promise_chance_percent"),
        (chance(json!(100.5)), "/delays/promise_chance_percent"),
        (chance(json!(-1)), "/delays/promise_chance_percent"),
        (with(&chance(json!(90)), json!({"scenarios": [{"b": 1}]})), "/scenarios/0/b"),
        (one_operation(json!({"promised": "Friday"}), json!({"delays": {}})), "/jobs/0/promised"),
        (one_operation(json!({"promised": "2026-03-06T10:20:00Z"}), json!({"delays": {}})), "/jobs/0/promised"),
        (huge, "/jobs"),
    ] {
        for route in ["/evaluate", "/advise", "/simulate", "/build"] {
            let problem = ask(route, &request);
            assert!(problem["status"] == 422 && list(&problem["errors"]).len() == 1, "{problem}");
            assert_eq!(problem["errors"][0]["pointer"], pointer);
        }
    }
}

#[test]
fn with_no_search_the_best_case_is_the_order_that_the_promises_rest_on() {
    let rng = &mut Rng::with_seed(48);
    for _ in 0..200 {
        let request = with(&promised_shop(rng), json!({"options": {"node_limit": 0}}));
        let answer = ask("/evaluate", &request);
        let unstarted = |plan: &Value| crate::replanning::remaining(&request, plan);
        assert_eq!(unstarted(&answer["best_case"]["permutations"]), unstarted(&request["groups"]), "{request}");
    }
}
