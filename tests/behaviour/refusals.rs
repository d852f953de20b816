//! A mistake in a request gets an error that names its place and its cause.

use serde_json::{Value, json};

use crate::support::*;

fn refusal(body: impl AsRef<[u8]>) -> Value {
    parse(&groupseq::evaluate(body).map(|answer| answer.json).unwrap_err().json())
}

fn edited(from: &str, to: &str) -> Value {
    refusal(example_text("three-jobs.json").replacen(from, to, 1))
}

#[test]
fn each_fault_has_its_pointer_and_names_what_is_involved() {
    let first = "/jobs/0/operations/0";
    for (from, to, pointer, mention) in [
        (r#""duration": 1"#, r#""duration": -1"#, &*format!("{first}/duration"), "O1"),
        (r#""duration": 1"#, r#""duration": "soon""#, &format!("{first}/duration"), "soon"),
        (r#""duration": 1"#, r#""duration": 1, "duration": 2"#, &format!("{first}/duration"), "repeated"),
        (r#""duration": 1"#, r#""duration": 1, "after": ["O77"]"#, &format!("{first}/after/0"), "O77"),
        (r#""duration": 1"#, r#""duration": 1, "after": ["O3"]"#, &format!("{first}/after"), "cycle"),
        (r#""id": "J1""#, r#""id": "J1", "deu": 3"#, "/jobs/0/deu", "due"),
        (r#""id": "J1""#, r#""id": "J2""#, "/jobs/1/id", "J2"),
        (r#""id": "J1""#, &format!(r#""id": "{}""#, "x".repeat(2000)), "/jobs/0/id", "1024"),
        (r#", ["O6"]"#, "", "/groups/M1", "O6"),
        (r#"["O6"]"#, r#"["O6", "O9"]"#, "/groups/M1/1/1", "M3"),
        (r#""groups""#, r#""objective": "tardy_jobs", "groups""#, "/objective", "due"),
        (r#""groups""#, r#""options": {"threads": 0}, "groups""#, "/options/threads", "from 1"),
    ] {
        let problem = edited(from, to);
        assert_refused(&problem, "invalid_request", &[mention]);
        assert_eq!(problem["errors"][0]["pointer"], pointer, "{problem}");
    }
}

#[test]
fn all_faults_come_at_once_up_to_a_hundred() {
    assert_eq!(list(&refusal(example_text("three-jobs.json").replace("\": 4", "\": -4"))["errors"]).len(), 3);
    let problem = refusal(shops::flow_shop(1, 50, 5, 5).to_string().replace("\"duration\":", "\"duration\":-"));
    assert_eq!(list(&problem["errors"]).len(), 100);
    assert_refused(&problem, "invalid_request", &["250"]);
}

#[test]
fn infeasible_groups_get_their_cycle_and_a_remedy() {
    let problem = edited(r#""O7"], ["O6""#, r#""O7", "O6""#);
    assert_refused(&problem, "infeasible_groups", &["split group 0"]);
    let mut cycle: Vec<String> = list(&problem["cycle"]).iter().map(text).collect();
    let first = cycle.iter().position(|id| id == "O7").unwrap();
    cycle.rotate_left(first);
    assert_eq!(cycle, ["O7", "O8", "O5", "O6"]);
}

#[test]
fn a_body_that_is_not_json_gets_its_line_and_column() {
    assert_refused(&edited("\"J2\",", "\"J2\""), "malformed_body", &["line 13 column"]);
    assert_refused(&refusal(b"{\n\"jobs\": \"\xfc\"}"), "malformed_body", &["line 2 column 10"]);
    assert_refused(&refusal(""), "malformed_body", &[]);
    assert_refused(&refusal("[".repeat(100_000)), "malformed_body", &[]);
}

#[test]
fn ordinary_spellings_are_accepted() {
    let plain = example_text("three-jobs.json");
    let loose =
        plain.replace("\"duration\": 4", r#""duration": "4", "lag": null, "meta": [{}]"#).replace("\"O2\"", "2");
    let padded =
        with(&parse(&plain), json!({"meta": 1, "state": null})).to_string().replace("[\"O6\"]", "[], [\"O6\"]");
    for body in [format!("\u{feff}{plain}").into_bytes(), utf16(&plain), loose.into(), padded.into()] {
        assert_eq!(groupseq::evaluate(body).unwrap().guarantee().to_f64(), 14.0);
    }
}
