//! The forms that an answer can take, and which one a caller accepts.

use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Media {
    Json,
    Csv,
    Svg,
    Events,
}

impl Media {
    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "application/json",
            Self::Csv => "text/csv",
            Self::Svg => "image/svg+xml",
            Self::Events => "text/event-stream",
        }
    }

    /// The first of those that the caller likes best; JSON if it names none.
    pub fn accepted(headers: &HeaderMap) -> Self {
        let entry = |entry: &str| {
            let mut parts = entry.split(';').map(str::trim);
            let name = parts.next().map(|name| if name == "*/*" { Self::Json.name() } else { name })?;
            let media = [Self::Json, Self::Csv, Self::Svg, Self::Events]
                .into_iter()
                .find(|media| name.eq_ignore_ascii_case(media.name()))?;
            let quality = parts.find_map(|part| part.strip_prefix("q=")?.parse::<f32>().ok()).unwrap_or(1.0);
            (quality > 0.0).then_some((media, quality))
        };
        let entries = headers
            .get_all(header::ACCEPT)
            .iter()
            .filter_map(|value| value.to_str().ok())
            .flat_map(|value| value.split(','));
        entries.filter_map(entry).min_by(|a, b| b.1.total_cmp(&a.1)).map_or(Self::Json, |(media, _)| media)
    }

    pub fn response(self, body: Vec<u8>) -> Response {
        let content_type = if self == Self::Csv { "text/csv; charset=utf-8" } else { self.name() };
        ([(header::CONTENT_TYPE, content_type)], body).into_response()
    }
}
