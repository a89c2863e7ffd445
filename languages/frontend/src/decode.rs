//! From the bytes of a file, however an editor saved them, to plain text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Source;

/// How much of a file is looked at to guess what it is.
const SAMPLE_BYTES: usize = 4096;

/// Why a file is no source text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("{0} is a binary file, not the text of a program")]
    Binary(String),
    #[error("{0} is larger than 16 MB, the limit for a source file")]
    TooLarge(String),
}

impl Source {
    /// The size of the largest file. A caller need read only one byte more than this.
    pub const MAX_BYTES: usize = 16 << 20;

    /// Reads UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252, with any
    /// kind of line end. An empty file is a text too: the parser says what is wrong with it.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Source, DecodeError> {
        let name = name.into();
        if bytes.len() > Source::MAX_BYTES {
            return Err(DecodeError::TooLarge(name));
        }
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
        let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
        if is_binary(&text) {
            return Err(DecodeError::Binary(name));
        }
        Ok(if text.contains('\r') {
            Source::new(name, text.replace("\r\n", "\n").replace('\r', "\n"))
        } else {
            Source::new(name, text)
        })
    }
}

/// In UTF-16 each ASCII character has a zero byte, always on the same side, and any program has
/// plenty of those.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let (units, _) = bytes[..bytes.len().min(SAMPLE_BYTES)].as_chunks::<2>();
    let plenty = (units.len() / 2).min(32);
    let has_zeros = |side: usize| units.iter().filter(|unit| unit[side] == 0).count() > plenty;
    match (has_zeros(0), has_zeros(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// A comment may hold a stray control character, but text is not full of them.
fn is_binary(text: &str) -> bool {
    let sample = || text.chars().take(SAMPLE_BYTES);
    let controls = sample().filter(|c| c.is_control() && !c.is_whitespace()).count();
    controls > 2 && controls * 20 > sample().count()
}
