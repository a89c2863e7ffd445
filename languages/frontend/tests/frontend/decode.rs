//! However a file was saved, it gives the same text.

use wacc_lab_frontend::{DecodeError, Source};

const TEXT: &str = "# café – ok\nbegin\n\tskip\nend";

fn decoded(bytes: &[u8]) -> Result<String, DecodeError> {
    Source::decode("file", bytes).map(|source| source.text().to_owned())
}

#[test]
fn unicode_with_any_mark_and_line_end() {
    for mark in ["", "\u{feff}"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = format!("{mark}{}", TEXT.replace('\n', line_end));
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.into_bytes(), little, big] {
                assert_eq!(decoded(&bytes).unwrap(), TEXT, "{bytes:?}");
            }
        }
    }
}

#[test]
fn windows_1252() {
    assert_eq!(decoded(b"# caf\xe9 \x96 ok\r\nbegin\r\n\tskip\r\nend").unwrap(), TEXT);
}

#[test]
fn short_and_odd_texts_are_still_texts() {
    for text in ["", "1", "12", "1 # \0\n", "# a bell \x07 and a NUL \0\n1"] {
        assert_eq!(decoded(text.as_bytes()).unwrap(), text);
    }
}

#[test]
fn binary_files_are_named_as_such() {
    let executable = std::fs::read(std::env::current_exe().unwrap()).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = (0..5000).map(|_| random.u8(..)).collect();
    for bytes in [&executable[..5000], &noise, &[0; 64], b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01"]
    {
        assert_eq!(decoded(bytes), Err(DecodeError::Binary("file".into())));
    }
}

#[test]
fn the_size_limit_is_exact() {
    let blank = vec![b' '; Source::MAX_BYTES + 1];
    assert!(decoded(&blank[1..]).is_ok());
    assert_eq!(decoded(&blank), Err(DecodeError::TooLarge("file".into())));
}
