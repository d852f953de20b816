//! The planner's page, built into the binary.

use axum::Router;
use axum::http::header;
use axum::routing::get;

/// The page loads nothing from elsewhere, runs no inline code, and cannot turn text into markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

/// Lists files of a folder as `(path, content)`.
macro_rules! files {
    ($folder:literal as $path:literal: $($name:literal)*) => {
        [$((concat!($path, $name), include_str!(concat!($folder, $name)))),*]
    };
}

pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let parts = files!("../page/" as "/page/": "style.css" "icon.svg" "app.js" "charts.js" "day.js" "dom.js" "floor.js"
        "gantt.js" "messages.js" "operations.js" "plan.js" "planner.js" "service.js" "summary.js");
    let examples =
        files!("../../examples/" as "/page/examples/": "three-jobs.json" "workshop.csv" "job-shop-20x15.txt");
    let files = [("/", include_str!("../page/index.html"))].into_iter().chain(parts).chain(examples);
    files.fold(Router::new(), |router, (path, content)| {
        let content_type = match path.rsplit('.').next() {
            Some("/") => "text/html; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("js") => "text/javascript; charset=utf-8",
            Some("svg") => "image/svg+xml",
            _ => "text/plain; charset=utf-8",
        };
        let headers = [
            (header::CONTENT_TYPE, content_type),
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::CACHE_CONTROL, "no-cache"),
        ];
        router.route(path, get(move || async move { (headers, content) }))
    })
}
