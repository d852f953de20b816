//! Accepts connections until a signal says to stop, then lets the answers under way leave.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};

use super::{Service, routes};
use crate::settings::Settings;

/// How long answers get to leave once the port is closed.
const LAST_ANSWERS: Duration = Duration::from_secs(4);

/// How long the runtime's threads get to end after that.
const LAST_LOG_LINES: Duration = Duration::from_millis(200);

/// Serves until SIGTERM or Ctrl-C.
pub fn serve(service: Arc<Service>) -> io::Result<()> {
    let settings = &service.settings;
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(settings.workers.div_ceil(2))
        .max_blocking_threads(settings.max_requests.get() as usize)
        .enable_all()
        .build()?;
    let served = runtime.block_on(async { tokio::spawn(accept(service)).await? });
    runtime.shutdown_timeout(LAST_LOG_LINES);
    served
}

async fn accept(service: Arc<Service>) -> io::Result<()> {
    let settings = &service.settings;
    let router = TowerToHyperService::new(routes::router(&service).map_err(io::Error::other)?);
    let signal = stop_signal()?;
    let cannot_listen = |error| {
        io::Error::other(format!("cannot listen on {}: {error}; choose another with --listen", settings.listen))
    };
    let listener = TcpListener::bind(&settings.listen).await.map_err(cannot_listen)?;
    tracing::info!(workers = settings.workers, "listening on http://{}", listener.local_addr()?);

    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(Duration::from_millis(settings.header_timeout_ms.get().into()));
    let connections = GracefulShutdown::new();
    let mut closing = std::pin::pin!(async {
        signal.await;
        tracing::info!("stopping");
        service.workers.stop();
        tokio::time::sleep(Duration::from_millis(settings.shutdown_delay_ms.into())).await;
    });
    loop {
        tokio::select! {
            () = &mut closing => break,
            accepted = listener.accept() => match accepted {
                Ok((stream, _)) => {
                    tune(&stream, settings);
                    tokio::spawn(connections.watch(http.serve_connection(TokioIo::new(stream), router.clone())));
                }
                // Most likely out of file descriptors, which passes as connections end.
                Err(error) => {
                    tracing::warn!(%error, "cannot accept a connection");
                    tokio::time::sleep(Duration::from_millis(50)).await;
                }
            },
        }
    }
    drop(listener);
    if tokio::time::timeout(LAST_ANSWERS, connections.shutdown()).await.is_err() {
        tracing::warn!("stopped with connections still open");
    }
    Ok(())
}

/// A socket that refuses these options still works.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
fn tune(stream: &TcpStream, settings: &Settings) {
    let _ = stream.set_nodelay(true);
    // Ends a connection whose caller leaves its answer unread.
    #[cfg(target_os = "linux")]
    let _ = socket2::SockRef::from(stream)
        .set_tcp_user_timeout(Some(Duration::from_millis(settings.body_timeout_ms.get().into())));
}

/// The handlers are in place when this returns. As process 1 of a container, a signal without one does nothing.
#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
