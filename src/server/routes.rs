//! The routes, and the layers around them.

use std::sync::Arc;
use std::time::Instant;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use axum::{Json, Router, middleware};
use serde::Serialize;
use tower_http::CompressionLevel;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::SizeAbove;
use tower_http::compression::{CompressionLayer, DefaultPredicate, Predicate};
use utoipa::ToSchema;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;
use utoipa_swagger_ui::{Config, SwaggerUi};

use super::workers::{self, Admitted};
use super::{Service, access, body, metrics, observe, openapi, problems};
use crate::api::answer::Evaluation;
use crate::api::problem::{Problem, Refusal};
use crate::api::request::EvaluateRequest;
use crate::api::{self, to_json};
use crate::settings::SettingsError;

/// The routes that the OpenAPI document describes.
pub fn documented() -> OpenApiRouter<Arc<Service>> {
    OpenApiRouter::new()
        .routes(routes!(evaluate))
        .routes(routes!(health))
        .routes(routes!(ready))
        .routes(routes!(prometheus))
}

pub fn router(service: &Arc<Service>) -> Result<Router, SettingsError> {
    let docs = SwaggerUi::new("/docs")
        .url("/openapi.json", openapi::document())
        .config(Config::from("../openapi.json").validator_url("none"));
    let compression = CompressionLayer::new()
        .quality(CompressionLevel::Fastest)
        .compress_when(DefaultPredicate::new().and(SizeAbove::new(1024)));
    let mut router = Router::from(documented())
        .merge(Router::from(docs).route_layer(middleware::from_fn(problems::missing_file)))
        .fallback(problems::not_found)
        .method_not_allowed_fallback(problems::method_not_allowed)
        .layer((CatchPanicLayer::custom(problems::panicked), compression));
    if let Some(cors) = access::cors(&service.settings)? {
        router = router.layer(cors);
    }
    Ok(router.layer(middleware::from_fn_with_state(service.clone(), observe::observe)).with_state(service.clone()))
}

/// Checks a request's headers, the last of them by `expect`, and receives its body.
async fn admit(
    service: &Service,
    request: Request,
    expect: fn(&HeaderMap) -> Result<(), Refusal>,
) -> Result<Admitted, Refusal> {
    let (head, mut stream) = request.into_parts();
    let admitted = async {
        service.keys.check(&head.headers)?;
        expect(&head.headers)?;
        let (is_gzipped, permit) = (body::is_gzipped(&head.headers)?, service.workers.admit()?);
        let mut memory = service.workers.memory.reservation();
        let body = body::receive(&mut stream, &service.settings, &mut memory).await?;
        Ok(Admitted { _permit: permit, memory, body, is_gzipped, arrived: Instant::now() })
    };
    let admitted = admitted.await;
    if admitted.is_err() {
        body::discard(stream);
    }
    admitted
}

fn json(body: Vec<u8>) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], body).into_response()
}

/// Evaluate a group sequence
///
/// Gives the worst case, which is the guarantee, the best case, and the permutations that attain them. The guarantee
/// holds while durations are as posted and no machine idles needlessly. A limit that is reached is still a 200, with a
/// schedule and both bounds.
#[utoipa::path(post, path = "/evaluate", tag = "scheduling", request_body = EvaluateRequest,
    responses((status = 200, description = "Both cases", body = Evaluation)))]
async fn evaluate(State(service): State<Arc<Service>>, request: Request) -> Result<Response, Refusal> {
    let admitted = admit(&service, request, body::expect_json).await?;
    let answer = workers::run(service.clone(), admitted, move |body, call| {
        api::evaluate(body, call, |answer| {
            service.metrics.count_search("best", &answer.best_case.bounds);
            service.metrics.count_search("worst", &answer.worst_case.bounds);
            to_json(answer)
        })
    });
    answer.await.map(json)
}

/// The answer of a probe.
#[derive(Serialize, ToSchema)]
struct Health {
    #[schema(example = "ok")]
    status: &'static str,
    version: &'static str,
}

const HEALTHY: Json<Health> = Json(Health { status: "ok", version: env!("CARGO_PKG_VERSION") });

/// Whether the process is alive
#[utoipa::path(get, path = "/health", tag = "operations", responses((status = 200, description = "It is", body = Health)))]
async fn health() -> Json<Health> {
    HEALTHY
}

/// Whether it takes new requests
#[utoipa::path(get, path = "/ready", tag = "operations", responses(
    (status = 200, description = "It does", body = Health),
    (status = 503, description = "It is stopping", body = Problem, content_type = "application/problem+json")))]
async fn ready(State(service): State<Arc<Service>>) -> Result<Json<Health>, Refusal> {
    service.workers.check_ready().map(|()| HEALTHY)
}

/// Metrics for Prometheus
#[utoipa::path(get, path = "/metrics", tag = "operations", operation_id = "metrics",
    responses((status = 200, description = "The metrics", body = String, content_type = "application/openmetrics-text")))]
async fn prometheus(State(service): State<Arc<Service>>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], metrics::encode(&service))
}
