//! From the bytes of a text file to its text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

use crate::api::findings::Findings;
use crate::api::problem::{Code, Problem, Quoted, Refusal};
use crate::api::text;

/// How much of a file the guess at its code page looks at, from its first byte outside ASCII.
const SAMPLE: usize = 1 << 16;

pub fn decode<'b>(bytes: &'b [u8], label: Option<&str>, findings: &mut Findings) -> Result<Cow<'b, str>, Refusal> {
    let malformed = |detail: String| Problem::new(Code::MalformedBody, detail);
    if let Some(kind) = binary_kind(bytes) {
        return Err(malformed(format!("the file is {kind}; save it as .xlsx or as CSV in UTF-8")));
    }
    let (shown, unmarked) = text::unicode_encoding(bytes);
    let is_unicode = shown != UTF_8 || unmarked.len() < bytes.len();
    let encoding = match label {
        _ if is_unicode => shown,
        Some(label) => Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            Problem::invalid_at(
                "",
                format!("the encoding {} is not known; try one such as windows-1252", Quoted(label)),
            )
        })?,
        None if str::from_utf8(bytes).is_ok() => UTF_8,
        None => guess(bytes, findings),
    };
    let text = text::decode_as(encoding, unmarked)?;
    match text.find('\0') {
        Some(place) => {
            Err(malformed(format!("the file is no text: line {} has a zero byte", text[..place].split('\n').count())))
        }
        None => Ok(text),
    }
}

fn binary_kind(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Some("an old .xls workbook, or one with a password"),
        [b'%', b'P', b'D', b'F', b'-', ..] => Some("a PDF"),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Some("in UTF-32"),
        _ => None,
    }
}

fn guess(bytes: &[u8], findings: &mut Findings) -> &'static Encoding {
    let sample = &bytes[Encoding::ascii_valid_up_to(bytes).saturating_sub(16)..];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample[..sample.len().min(SAMPLE)], sample.len() <= SAMPLE);
    let encoding = detector.guess(None, Utf8Detection::Deny);
    let name = encoding.name();
    findings
        .warn("encoding_guessed", format_args!("the file was read as {name}; if names look wrong, give its encoding"));
    encoding
}
