//! `config/nginx.conf`, run for real in front of two instances.

use std::process::{Child, Command};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use serde_json::json;

use crate::support::server::{Server, eventually, send, signal};
use crate::support::*;

struct Proxy(Child, String);

impl Proxy {
    /// Only the addresses differ from the file.
    fn start(folder: &std::path::Path, instances: &[Server]) -> Self {
        let address = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
        let original = include_str!("../../config/nginx.conf");
        let line = original.lines().find(|line| line.contains("server replica:8080")).unwrap();
        let lines: String = instances.iter().map(|instance| line.replace("replica:8080", &instance.address)).collect();
        let changed = original.replace(line, &lines).replace("listen 8080", &format!("listen {address}"));
        std::fs::write(folder.join("nginx.conf"), changed.replace("/tmp/", &format!("{}/", folder.display()))).unwrap();
        let mut command = Command::new("nginx");
        command.args(["-e", "stderr", "-g", "daemon off;", "-c"]).arg(folder.join("nginx.conf"));
        // It logs every attempt on the instance that is gone.
        command.stderr(std::process::Stdio::null());
        let proxy = Self(command.spawn().unwrap(), address);
        eventually(|| std::net::TcpStream::connect(&proxy.1).is_ok());
        proxy
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        signal(&self.0, "TERM");
        self.0.wait().unwrap();
    }
}

#[test]
#[ignore = "needs nginx"]
fn no_request_is_lost_when_one_of_two_instances_is_killed_or_stopped() {
    let slow = with(&shops::endless(), json!({"options": {"time_limit_ms": 50}})).to_string();
    for fate in ["KILL", "TERM"] {
        // nginx's workers may run as another user.
        let folder = tempfile::Builder::new()
            .permissions(std::os::unix::fs::PermissionsExt::from_mode(0o755))
            .tempdir()
            .unwrap();
        let instances = [Server::start(&[]), Server::start(&[])];
        let (proxy, answered) = (Proxy::start(folder.path(), &instances), AtomicU32::new(0));
        let quick = example_text("three-jobs.json");
        std::thread::scope(|scope| {
            for body in [&slow, &quick].repeat(3) {
                let (address, answered) = (&proxy.1, &answered);
                scope.spawn(move || {
                    for _ in 0..if body.len() > 9999 { 30 } else { 500 } {
                        let reply = send(address, "POST", "/evaluate", &[], body.as_bytes());
                        assert!(
                            reply.status == 200 && reply.json()["best_case"]["value"].is_number(),
                            "{}",
                            reply.text()
                        );
                        answered.fetch_add(1, Relaxed);
                    }
                });
            }
            eventually(|| answered.load(Relaxed) > 100 && instances[0].metric("requests_in_hand") > Some(0.0));
            signal(&instances[0].process, fate);
        });
        assert_eq!(answered.into_inner(), 1590);
        drop(instances);
        send(&proxy.1, "POST", "/evaluate", &[], b"{}").assert_problem(503, "overloaded");
    }
}
