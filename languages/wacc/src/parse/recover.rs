//! Several syntax errors in one run.
//!
//! After an error the text is mended, without moving any byte, and parsed again. Only mistakes
//! that leave the block structure in no doubt are mended, so that each later error is a real one.

use std::borrow::Cow;
use std::ops::Range;

use frontend::{Diagnostic, Stuck, TokenKind};

use super::hints::{self, AFTER_BLOCK, BEFORE_STATEMENT};
use super::{Grammar, Pairs, SYNTAX};

const MOST_ERRORS: usize = 10;
/// Each error costs another parse, so a large file gets fewer tries.
const MOST_BYTES_REPARSED: usize = 2 << 20;

/// A range to blank out, and the text that takes its start.
struct Repair(Range<usize>, &'static str);

/// The pairs of a program, or `None` after reporting its errors.
pub(super) fn parse_or_report<'t>(
    text: &'t str,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Pairs<'t>> {
    let mut repair = match attempt(text, diagnostics) {
        Ok(pairs) => return Some(pairs),
        Err(repair) => repair,
    };
    let mut mended = Cow::from(text);
    for _ in 1..MOST_ERRORS.min(MOST_BYTES_REPARSED / text.len().max(1)) {
        let Repair(range, start) = repair?;
        let patch = format!("{start}{}", " ".repeat(range.len().checked_sub(start.len())?));
        mended.to_mut().replace_range(range, &patch);
        repair = attempt(&mended, diagnostics).err()?;
    }
    None
}

fn attempt<'t>(
    text: &'t str,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Pairs<'t>, Option<Repair>> {
    let mut mend = None;
    let result = SYNTAX.parse::<Grammar>(text, |stuck| {
        mend = repair(stuck);
        hints::explain(stuck)
    });
    result.map_err(|error| {
        diagnostics.push(error);
        mend
    })
}

fn repair(stuck: &Stuck) -> Option<Repair> {
    let previous = stuck.previous()?.span.range()?;
    if hints::has_extra_semicolon(stuck) {
        Some(Repair(previous, ""))
    } else if hints::lacks_semicolon(stuck) {
        // The gap may hold comments, so all of it goes but the last line's indentation.
        let gap = &stuck.text[previous.end..stuck.found.span.start as usize];
        Some(Repair(previous.end..previous.end + gap.rfind('\n')? + 1, ";"))
    } else {
        broken_statement(stuck).map(|range| Repair(range, "skip"))
    }
}

/// The statement that the parser is stuck in, if it is a simple one that lies on one line and
/// clearly ends.
fn broken_statement(stuck: &Stuck) -> Option<Range<usize>> {
    let opener = stuck.before.iter().rposition(|token| BEFORE_STATEMENT.contains(&token.text))?;
    let start = stuck.before.get(opener + 1)?.span.start as usize;
    let mut end = start;
    for token in SYNTAX.vocabulary.tokens(&stuck.text[start..]) {
        if token.text == ";" || AFTER_BLOCK.contains(&token.text) {
            let statement = &stuck.text[start..end];
            // A mistake at the very end may just as well be a wrong or missing block keyword.
            let found = stuck.found.span.start as usize;
            let is_cut_short = found == start + token.span.start as usize && !stuck.expects(";");
            let holds_mistake = found < end || is_cut_short;
            let is_one_line = !statement.is_empty() && !statement.contains('\n');
            return (holds_mistake && is_one_line).then_some(start..end);
        }
        let is_structure = BEFORE_STATEMENT.contains(&token.text)
            || matches!(token.text, "if" | "while" | "{" | "}");
        let is_open_literal = token.kind == TokenKind::Quoted
            && (token.text.len() < 2 || !token.text.ends_with(&token.text[..1]));
        if is_structure || is_open_literal {
            return None;
        }
        end = start + token.span.end as usize;
    }
    None
}
