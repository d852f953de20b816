//! The commands that do a route's work on a file.

use std::io::{self, Read, Write};
use std::path::Path;
use std::time::Instant;

use super::arguments::WorkFlags;
use super::{Failure, summary};
use crate::api::problem::Refusal;
use crate::api::{self, Call, Unattended, text, to_json};
use crate::settings::Settings;

pub fn evaluate(settings: &Settings, flags: &WorkFlags) -> Result<(), Failure> {
    run(settings, flags, |body, call| {
        api::evaluate(
            body,
            call,
            |answer| if flags.json { to_json(answer) } else { summary::evaluation(answer).into() },
        )
    })
}

fn run(
    settings: &Settings,
    flags: &WorkFlags,
    route: impl FnOnce(&[u8], &Call) -> Result<Vec<u8>, Refusal>,
) -> Result<(), Failure> {
    let limits = &settings.request;
    let mut body = read_file(&flags.file, limits.max_decompressed_bytes)?;
    let answer = (|| {
        if body.starts_with(&[0x1f, 0x8b]) {
            body = text::gunzip(&body, limits.max_decompressed_bytes)?;
        }
        text::check_size(&body, limits.max_decompressed_bytes)?;
        route(&body, &Call { host: &Unattended, arrived: Instant::now(), limits, overrides: &flags.overrides() })
    })();
    match answer {
        Ok(answer) => print(&answer),
        Err(problem) if flags.json => print(&to_json(&problem)).and(Err(Failure::Refused(problem))),
        Err(problem) => Err(Failure::Refused(problem)),
    }
}

/// Reads at most one byte more than `most`.
fn read_file(path: &Path, most: usize) -> Result<Vec<u8>, Failure> {
    let read = || {
        let source: Box<dyn Read> =
            if path == "-" { Box::new(io::stdin()) } else { Box::new(std::fs::File::open(path)?) };
        let mut bytes = Vec::new();
        source.take(most as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
    };
    read().map_err(|error| Failure::File(format!("cannot read {}: {error}", path.display())))
}

/// Prints `output`, and ends its last line.
pub fn print(output: &[u8]) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(output)?;
    stdout.write_all(if output.ends_with(b"\n") { b"" } else { b"\n" })?;
    Ok(stdout.flush()?)
}
