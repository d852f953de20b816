//! Topological order, or the cycle that prevents it.

use super::Lists;

/// Nodes of which each comes before the next, and the last before the first.
#[derive(Debug)]
pub struct Cycle(pub Vec<usize>);

/// Orders the nodes breadth first, except that a node's `follower` goes right behind it where it can.
pub fn topological_order(
    successors: &Lists<u32>,
    follower: impl Fn(usize) -> Option<usize>,
) -> Result<Vec<u32>, Cycle> {
    let count = successors.len();
    let mut waiting = vec![0u32; count];
    for &node in successors.items() {
        waiting[node as usize] += 1;
    }
    let mut queue = Vec::with_capacity(count);
    queue.extend((0..count as u32).filter(|&node| waiting[node as usize] == 0));
    let mut order = Vec::with_capacity(count);
    let mut taken = 0;
    while taken < queue.len() {
        let mut next = Some(queue[taken]);
        taken += 1;
        while let Some(node) = next.take() {
            order.push(node);
            let follower = follower(node as usize);
            for &successor in successors.of(node as usize) {
                waiting[successor as usize] -= 1;
                if waiting[successor as usize] > 0 {
                } else if follower == Some(successor as usize) {
                    next = Some(successor);
                } else {
                    queue.push(successor);
                }
            }
        }
    }
    if order.len() == count { Ok(order) } else { Err(short_cycle(successors, &waiting)) }
}

/// Finds a node on a cycle by walking back among those still waiting, then the shortest cycle through it.
fn short_cycle(successors: &Lists<u32>, waiting: &[u32]) -> Cycle {
    let mut stuck = (0..waiting.len()).filter(|&node| waiting[node] > 0);
    let mut waits_for = vec![0; waiting.len()];
    for node in stuck.clone() {
        for &successor in successors.of(node) {
            waits_for[successor as usize] = node;
        }
    }
    let mut start = stuck.next().expect("a node is left out of the order");
    for _ in 0..waiting.len() {
        start = waits_for[start];
    }

    let mut reached_from = vec![None; waiting.len()];
    let mut queue = std::collections::VecDeque::from([start]);
    while reached_from[start].is_none() {
        let node = queue.pop_front().expect("the start is on a cycle");
        for &successor in successors.of(node) {
            if reached_from[successor as usize].is_none() {
                reached_from[successor as usize] = Some(node);
                queue.push_back(successor as usize);
            }
        }
    }
    let back = std::iter::successors(reached_from[start], |&node| reached_from[node].filter(|_| node != start));
    let mut cycle: Vec<usize> = back.collect();
    cycle.reverse();
    Cycle(cycle)
}
