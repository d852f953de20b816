//! The floor under any HTTP service: it parses the posted JSON and writes it back. Usage: `echo ADDRESS`.

use axum::serve::ListenerExt;
use axum::{Json, Router, routing};
use serde_json::Value;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[tokio::main]
async fn main() -> std::io::Result<()> {
    let address = std::env::args().nth(1).ok_or_else(|| std::io::Error::other("usage: echo ADDRESS"))?;
    let listener = tokio::net::TcpListener::bind(address).await?.tap_io(|stream| drop(stream.set_nodelay(true)));
    axum::serve(listener, Router::new().route("/evaluate", routing::post(async |body: Json<Value>| body))).await
}
