//! Solves the instance on standard input with Aries, and prints what it found.

mod peer;

use std::time::Duration;

#[derive(serde::Deserialize)]
struct Order {
    instance: peer::Instance,
    seconds: f64,
    edge_finding: bool,
}

fn main() -> std::io::Result<()> {
    let order: Order = serde_json::from_str(&std::io::read_to_string(std::io::stdin())?)?;
    let found = peer::minimise(&order.instance, order.edge_finding, Duration::from_secs_f64(order.seconds));
    Ok(serde_json::to_writer(std::io::stdout(), &found)?)
}
