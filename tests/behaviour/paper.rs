//! The paper's two worked examples, to the node.

use serde_json::json;

use crate::support::*;

#[test]
fn the_three_jobs_have_the_times_of_table_2() {
    let answer = ask("/evaluate", &example("three-jobs.json"));
    let column = |name: &str| list(&answer["operations"]).iter().map(|row| integer(&row[name])).collect::<Vec<_>>();
    assert_eq!(column("earliest_start"), [0, 1, 5, 0, 4, 7, 0, 2, 9]);
    assert_eq!(column("earliest_end"), [1, 5, 9, 4, 7, 8, 2, 5, 11]);
    assert_eq!(
        [&answer["search"]["root_bound"], &answer["best_case"]["value"], &answer["worst_case"]["value"]],
        [11, 12, 14]
    );
    assert_eq!(
        answer["flexibility"],
        json!({"operations": 9, "groups": 7, "schedules": 4, "log10_schedules": 0.602, "ratio": 0.333})
    );
}

#[test]
fn the_flow_shop_takes_10_7_and_6_nodes_under_the_three_orders() {
    let groups = [("M1", 0), ("M3", 0), ("M2", 0), ("M3", 1), ("M2", 1)];
    for (method, (order, nodes)) in
        METHODS.into_iter().zip([([1, 2, 3, 4, 5], 10), ([3, 2, 1, 4, 5], 7), ([2, 3, 1, 4, 5], 6)])
    {
        let answer = ask("/evaluate", &with(&example("flow-shop.json"), json!({"options": {"method": method}})));
        let search = &answer["search"];
        let places = order.map(|group| json!({"machine": groups[group - 1].0, "index": groups[group - 1].1}));
        assert_eq!(search["branching_order"], json!(places), "{method}");
        assert_eq!([&search["root_bound"], &search["nodes_to_best"], &search["nodes"]], [19, 5, nodes], "{method}");
        assert_eq!([&answer["best_case"]["value"], &answer["worst_case"]["value"]], [21, 31]);
    }
}
