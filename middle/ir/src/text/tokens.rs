//! Cutting IR text into lines of tokens, and a cursor over one line.

use std::borrow::Cow;

use crate::{Span, Type};

/// Why a text is no IR.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ParseError {
    pub span: Span,
    pub message: String,
}

pub(super) type Parsed<T> = Result<T, ParseError>;

pub(super) fn error<T>(span: Span, message: impl Into<String>) -> Parsed<T> {
    Err(ParseError { span, message: message.into() })
}

pub(super) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'?')
}

/// A name, without its sigil.
pub(super) struct Name<'a> {
    pub text: Cow<'a, str>,
    pub span: Span,
}

/// What is left of one line. Every item and instruction of the text form is one line.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    rest: &'a str,
    /// Where `rest` starts in the whole text.
    offset: usize,
    /// Where the last token ended.
    taken_to: usize,
}

/// The lines that hold more than a comment.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Cursor<'_>> {
    let mut offset = 0;
    let cursors = text.split('\n').map(move |rest| {
        let mut cursor = Cursor { rest, offset, taken_to: offset };
        offset += rest.len() + 1;
        cursor.advance(0);
        cursor
    });
    cursors.filter(|cursor| !cursor.is_at_end())
}

/// A word, a name with its sigil, a string or a punctuation mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    pub text: &'a str,
    /// Where it starts in the whole text.
    pub start: usize,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

/// The tokens of each line that holds more than a comment, for code that prepares IR text.
///
/// ```
/// let mut lines = wacc_lab_ir::text::lex("; a text\ndata @a.b = text \"; (\" ; of 3 bytes");
/// let tokens = Vec::from_iter(lines.next().unwrap().map(|token| token.text));
/// assert_eq!(tokens, ["data", "@a.b", "=", "text", "\"; (\""]);
/// ```
pub fn lex(text: &str) -> impl Iterator<Item = impl Iterator<Item = Token<'_>>> {
    lines(text).map(move |mut line| {
        std::iter::from_fn(move || {
            let span = (!line.is_at_end()).then(|| line.here())?;
            if !line.sees("\"") || line.bytes().is_err() {
                line.advance((span.end - span.start) as usize);
            }
            let start = span.start as usize;
            Some(Token { text: &text[start..line.taken_to], start })
        })
    })
}

impl<'a> Cursor<'a> {
    /// Takes `length` bytes and the space after them.
    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.taken_to = self.offset + length;
        self.rest = rest.trim_ascii_start();
        self.offset = self.taken_to + rest.len() - self.rest.len();
        taken
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with(';')
    }

    fn word_length(&self, from: usize) -> usize {
        from + self.rest.bytes().skip(from).take_while(|&byte| is_name_byte(byte)).count()
    }

    /// The span of the next token.
    pub fn here(&self) -> Span {
        let first = self.rest.chars().next().filter(|_| !self.is_at_end());
        let length = match first {
            None => 0,
            Some(first) if first.is_ascii_alphanumeric() || "%$@!#-".contains(first) => {
                self.word_length(1)
            }
            Some(first) => first.len_utf8(),
        };
        Span::new(self.offset, self.offset + length)
    }

    /// From the start of `first` to the end of the last token taken.
    pub fn since(&self, first: Span) -> Span {
        Span::new(first.start as usize, self.taken_to)
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        let span = self.here();
        match &self.rest[..(span.end - span.start) as usize] {
            "" => error(span, format!("expected {what}, found the end of the line")),
            found => error(span, format!("expected {what}, found `{}`", found.escape_debug())),
        }
    }

    pub fn sees(&self, punctuation: &str) -> bool {
        self.rest.starts_with(punctuation)
    }

    pub fn eat(&mut self, punctuation: &str) -> bool {
        self.sees(punctuation) && !self.advance(punctuation.len()).is_empty()
    }

    pub fn expect(&mut self, punctuation: &str) -> Parsed<()> {
        if self.eat(punctuation) { Ok(()) } else { self.expected(&format!("`{punctuation}`")) }
    }

    pub fn end(&self) -> Parsed<()> {
        if self.is_at_end() { Ok(()) } else { self.expected("the end of the line") }
    }

    /// The next word, which may be a negative number. It is empty if there is none.
    pub fn peek_word(&self) -> &'a str {
        &self.rest[..self.word_length(usize::from(self.sees("-")))]
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.peek_word() == word && self.eat(word)
    }

    /// Takes the next word if `read` makes sense of it.
    pub fn word<T>(&mut self, what: &str, read: impl FnOnce(&'a str) -> Option<T>) -> Parsed<T> {
        let word = self.peek_word();
        let Some(result) = read(word).filter(|_| !word.is_empty()) else {
            return self.expected(what);
        };
        self.advance(word.len());
        Ok(result)
    }

    pub fn ty(&mut self) -> Parsed<Type> {
        self.word("a type (`int`, `ref` or `any`)", Type::from_name)
    }

    /// A name after its sigil, plain or in quotes.
    pub fn name(&mut self, sigil: &str, what: &str) -> Parsed<Name<'a>> {
        let start = self.here();
        let text = match self.rest.strip_prefix(sigil) {
            Some(rest) if rest.starts_with('"') => {
                self.advance(1);
                Cow::Owned(self.text()?)
            }
            Some(_) if self.word_length(1) > 1 => {
                Cow::Borrowed(&self.advance(self.word_length(1))[1..])
            }
            _ => return self.expected(what),
        };
        Ok(Name { text, span: self.since(start) })
    }

    /// Items between parentheses, with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        let mut items = Vec::new();
        while !self.eat(")") {
            if !items.is_empty() && !self.eat(",") {
                return self.expected("`,` or `)`");
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A string that must be UTF-8.
    pub fn text(&mut self) -> Parsed<String> {
        let start = self.here();
        String::from_utf8(self.bytes()?).or_else(|_| error(self.since(start), "this is not UTF-8"))
    }

    /// A string, with the escapes `\n \r \t \\ \"` and `\xHH`.
    pub fn bytes(&mut self) -> Parsed<Vec<u8>> {
        if !self.sees("\"") {
            return self.expected("a string in double quotes");
        }
        let (mut bytes, mut at) = (Vec::new(), 1);
        loop {
            let (byte, length) = match &self.rest.as_bytes()[at..] {
                [] => return error(self.here(), "this string is never closed"),
                [b'"', ..] => break,
                [b'\\', rest @ ..] => match unescape(rest) {
                    Some(escape) => escape,
                    None => {
                        let span = Span::new(self.offset + at, self.offset + at + 1);
                        return error(span, r#"the escapes are \n, \r, \t, \\, \" and \xHH"#);
                    }
                },
                [byte, ..] => (*byte, 1),
            };
            bytes.push(byte);
            at += length;
        }
        self.advance(at + 1);
        Ok(bytes)
    }
}

/// The byte that follows a backslash, and the length of the whole escape.
fn unescape(after_backslash: &[u8]) -> Option<(u8, usize)> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    Some(match after_backslash {
        [b'n', ..] => (b'\n', 2),
        [b'r', ..] => (b'\r', 2),
        [b't', ..] => (b'\t', 2),
        [byte @ (b'\\' | b'"'), ..] => (*byte, 2),
        [b'x', high, low, ..] => ((digit(high)? * 16 + digit(low)?) as u8, 4),
        _ => return None,
    })
}
