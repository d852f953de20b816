//! Files in, and CSV and SVG out.

mod benchmarks;
mod encoding;
mod gantt;
mod hints;
mod import;
mod schedule_csv;
mod table;
mod written;

pub use gantt::gantt_chart;
pub use hints::{Format, Hints};
pub use import::{Imported, import, is_request};
pub use schedule_csv::schedule_csv;
pub use table::declared_size;
