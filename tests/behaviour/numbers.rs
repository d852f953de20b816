//! Decimals are exact, and what could overflow is refused.

use crate::support::*;

fn evaluate(objective: &str, job: &str, durations: [&str; 2]) -> Result<groupseq::Evaluation, groupseq::Error> {
    let [first, second] = durations;
    groupseq::evaluate(format!(
        r#"{{"objective": "{objective}", "groups": {{"M": [["a"], ["b"]]}}, "jobs": [{{"id": 1, {job} "operations": [
            {{"id": "a", "machine": "M", "duration": {first}}}, {{"id": "b", "machine": "M", "duration": {second}}}]}}]}}"#
    ))
}

#[test]
fn results_are_exact() {
    for (objective, job, durations, value) in [
        ("makespan", "", ["0.1", "\"0.2\""], "0.3"),
        ("makespan", "", ["1.5", "2.50"], "4"),
        ("makespan", r#""release": 9999999999999,"#, ["1", "1e3"], "10000000001000"),
        ("max_lateness", r#""due": -0.000001,"#, ["1", "0"], "1.000001"),
        ("total_completion", r#""weight": 0.000003,"#, ["1", "0.000001"], "0.000003000003"),
        ("tardy_jobs", r#""weight": 2.5, "due": 0.3,"#, ["0.1", "0.2"], "0"),
    ] {
        let answer = evaluate(objective, job, durations).unwrap();
        assert_eq!(answer.guarantee().to_string(), value);
        assert!(answer.json.contains(&format!("\"value\":{value},")), "{}", answer.json);
    }
}

#[test]
fn a_seventh_decimal_is_rounded_with_a_warning() {
    let answer = evaluate("makespan", "", ["0.1234567", "1"]).unwrap();
    assert_eq!(
        (answer.guarantee().to_string(), warnings(&parse(&answer.json))),
        ("1.123457".into(), vec!["rounded".into()])
    );
}

#[test]
fn what_could_overflow_is_refused() {
    assert!(evaluate("makespan", "", ["1e13", "0.000001"]).unwrap_err().to_string().contains("overflow"));
    let mut request = with(&example("three-jobs.json"), serde_json::json!({"objective": "total_completion"}));
    request["jobs"][0]["weight"] = 1e17.into();
    assert_refused(&ask("/evaluate", &request), "invalid_request", &["/objective", "overflow"]);
}

#[test]
fn flow_times_are_small_however_late_the_releases() {
    let job = r#""release": 1790000000001, "weight": 0.333333,"#;
    assert_eq!(evaluate("total_flow_time", job, ["1", "2"]).unwrap().guarantee().to_string(), "0.999999");
}
