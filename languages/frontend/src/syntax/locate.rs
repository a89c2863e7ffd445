//! Finds the token where a parse went wrong, and what could have stood there.
//!
//! Pest's own error names the last rule that it began, which is often far from the mistake. With
//! error detail on it records the farthest character that it reached instead. That is several
//! times slower, so it is done only after a parse has failed.

use std::sync::{Mutex, PoisonError};

use ir::Span;
use pest::error::{ErrorVariant, InputLocation};
use pest::{Parser, RuleType};

use super::{Stuck, Syntax, Token, TokenKind};

/// Where a text that does not parse goes wrong.
pub(super) fn locate<'t, R: RuleType, P: Parser<R>>(
    syntax: &Syntax<R>,
    text: &'t str,
) -> Stuck<'t> {
    let mut reach = farthest::<R, P>(syntax.start, text);
    let offset = reach.offset;
    // A parser that has accepted a token looks for white space next. If it did not look, it has
    // refused the token that ends here, as when a keyword stands in place of a name.
    let accepted = reach.tokens.iter().any(|token| token.trim().is_empty());
    let is_behind = |token: &Token| {
        let end = token.span.end as usize;
        token.kind != TokenKind::OpenComment && (end < offset || end == offset && accepted)
    };
    let mut tokens = syntax.vocabulary.tokens(text).peekable();
    let before: Vec<Token> = std::iter::from_fn(|| tokens.next_if(is_behind)).collect();
    let end = before.last().map_or(0, |token| token.span.end as usize);
    let at_end = Token { kind: TokenKind::End, text: "", span: Span::new(end, end) };
    let found = tokens.next().unwrap_or(at_end);
    let after = tokens.next();

    if found.span.start as usize != offset || end == offset {
        // The attempts were made inside a token, or to lengthen one. Ask again, with something
        // that no grammar accepts after the last good token.
        reach = farthest::<R, P>(syntax.start, &format!("{} \u{1}", &text[..end]));
    }
    let Reach { tokens: expected, may_end, .. } = reach;
    Stuck { text, before, found, after, offset, expected, may_end, vocabulary: syntax.vocabulary }
}

/// How far a parse came.
#[derive(Default)]
struct Reach {
    offset: usize,
    /// What it tried to match there: literal texts, and ranges written `a..z`.
    tokens: Vec<String>,
    may_end: bool,
}

fn farthest<R: RuleType, P: Parser<R>>(start: R, text: &str) -> Reach {
    let Err(error) = with_error_detail(|| P::parse(start, text)) else { return Reach::default() };
    let Some(attempts) = error.parse_attempts() else { return Reach::default() };
    let offset = attempts.max_position;
    let may_end = error.location == InputLocation::Pos(offset)
        && matches!(&error.variant, ErrorVariant::ParsingError { positives, .. }
            if positives.iter().any(|rule| format!("{rule:?}") == "EOI"));
    let tokens = attempts.expected_tokens().iter().map(ToString::to_string).collect();
    Reach { offset, tokens, may_end }
}

/// Pest's switch is shared by all threads, so it stays on until the last of them is done. A parse
/// that starts meanwhile is slower, but gives the same result.
fn with_error_detail<T>(parse: impl FnOnce() -> T) -> T {
    static USERS: Mutex<isize> = Mutex::new(0);
    let count = |change: isize| {
        let mut users = USERS.lock().unwrap_or_else(PoisonError::into_inner);
        *users += change;
        pest::set_error_detail(*users > 0);
    };
    count(1);
    let result = parse();
    count(-1);
    result
}
