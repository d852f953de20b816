//! API keys and CORS.

use crate::support::server::{Server, binary, send};
use crate::support::*;

#[test]
fn with_keys_the_working_routes_need_one_and_the_probes_do_not() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "# the terminals\r\nfrom-file\r\n\r\n").unwrap();
    let server = Server::start(&[("api_keys", "first, second"), ("api_keys_file", file.path().to_str().unwrap())]);
    for route in ["/evaluate", "/advise", "/build", "/import"] {
        for wrong in [
            &[][..],
            &[("Authorization", "Bearer firs")],
            &[("Authorization", "Bearer ")],
            &[("Authorization", "Basic first")],
        ] {
            let reply = server.send(route, wrong, "{}");
            reply.assert_problem(401, "unauthorized");
            assert_eq!(reply.headers["www-authenticate"], "Bearer");
        }
    }
    for key in ["Bearer first", "bearer second", "Bearer from-file"] {
        assert_eq!(server.send("/evaluate", &[("Authorization", key)], example_text("three-jobs.json")).status, 200);
    }
    assert_eq!(["/health", "/ready", "/metrics"].map(|probe| server.get(probe).status), [200; 3]);
}

#[test]
fn a_key_file_without_keys_does_not_leave_the_service_open() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let output =
        binary().args(["--listen", "127.0.0.1:0"]).env("GROUPSEQ_API_KEYS_FILE", file.path()).output().unwrap();
    assert!(output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("holds no key"));
}

#[test]
fn cors_is_off_unless_origins_are_set() {
    let allowed = |server: &Server, origin| {
        let reply = send(
            &server.address,
            "OPTIONS",
            "/evaluate",
            &[("Origin", origin), ("Access-Control-Request-Method", "POST")],
            b"",
        );
        reply.headers.get("access-control-allow-origin").is_some_and(|allowed| allowed == origin)
    };
    let (own, other) = ("https://mes.example.com", "https://other.example.com");
    let server = Server::start(&[("cors_origins", own)]);
    assert_eq!(
        [allowed(&Server::start(&[]), own), allowed(&server, own), allowed(&server, other)],
        [false, true, false]
    );
}
