//! Writes answers. Their long lists are most of an everyday request's time, so those have a short cut past serde.

use std::io;

use serde::ser::{Serialize, SerializeSeq, Serializer};
use serde_json::ser::Formatter;

use super::decimal::Number;

/// The JSON of an answer. No other serializer can write a [`Listing`].
pub fn to_json(answer: &impl Serialize) -> Vec<u8> {
    // The allocator has blocks of this size at hand, and a usual answer needs no second one.
    let mut json = Vec::with_capacity(1 << 16);
    let written = answer.serialize(&mut serde_json::Serializer::with_formatter(&mut json, BytesVerbatim));
    written.expect("answers have only text keys and finite numbers");
    json
}

/// Takes bytes to be JSON already. Unlike a `RawValue`, they are not parsed again.
struct BytesVerbatim;

impl Formatter for BytesVerbatim {
    #[inline]
    fn write_byte_array<W: ?Sized + io::Write>(&mut self, writer: &mut W, json: &[u8]) -> io::Result<()> {
        writer.write_all(json)
    }
}

/// JSON that is put together piece by piece.
pub struct Pieces(Vec<u8>);

impl Pieces {
    /// Punctuation and keys, which serde would scan for escapes each time.
    #[inline(always)]
    pub fn raw(&mut self, json: &str) -> &mut Self {
        self.0.extend_from_slice(json.as_bytes());
        self
    }

    #[inline(always)]
    pub fn text(&mut self, text: &str) -> &mut Self {
        if text.bytes().all(|byte| byte >= b' ' && byte != b'"' && byte != b'\\') {
            self.raw("\"").raw(text).raw("\"")
        } else {
            self.escaped(text)
        }
    }

    #[cold]
    fn escaped(&mut self, text: &str) -> &mut Self {
        serde_json::to_writer(&mut self.0, text).expect("writing to memory cannot fail");
        self
    }

    #[inline(always)]
    pub fn number(&mut self, number: Number) -> &mut Self {
        match number.whole() {
            Some(whole) => self.raw(itoa::Buffer::new().format(whole)),
            None => self.raw(&number.to_string()),
        }
    }
}

impl Serialize for Pieces {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

/// An entry of a long list.
pub trait Listed {
    fn write(&self, json: &mut Pieces);
}

pub struct Listing<T>(pub Vec<T>);

impl<T> std::ops::Deref for Listing<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T: Listed> Serialize for Listing<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (mut list, mut json) = (serializer.serialize_seq(Some(self.len()))?, Pieces(Vec::with_capacity(4096)));
        for batch in self.chunks(32) {
            for entry in batch {
                entry.write(&mut json);
                json.raw(",");
            }
            json.0.pop();
            list.serialize_element(&json)?;
            json.0.clear();
        }
        list.end()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Listed for String {
        fn write(&self, json: &mut Pieces) {
            json.text(self);
        }
    }

    #[test]
    fn a_listing_is_written_as_serde_would() {
        for length in [0, 1, 32, 33, 300] {
            let texts: Vec<String> = ('\0'..).take(length).map(|letter| format!("a{letter}")).collect();
            assert_eq!(to_json(&Listing(texts.clone())), serde_json::to_vec(&texts).unwrap());
        }
    }
}
