//! The limit on nesting, which keeps a deep program from overflowing the stack.
//!
//! It is enforced twice. Pest's parsers recurse, and pest watches the stack on only some systems,
//! so the tokens are measured before it starts. Later stages also recurse over chains of
//! operators, which pest reads in a loop, so the tree is measured afterwards.

use ir::Span;
use pest::RuleType;
use pest::iterators::Pairs;

use super::{Syntax, Vocabulary};
use crate::Diagnostic;
use crate::stack::nesting_limit;

/// Refuses a text in which more constructs are open at once than the parser could recurse into.
pub(super) fn limit_text(vocabulary: &Vocabulary, text: &str) -> Result<(), Diagnostic> {
    let (brackets, limit) = (vocabulary.brackets, nesting_limit());
    // Counting the bytes that could start an opener is much faster than splitting into tokens, and
    // clears most texts.
    let mut starts_opener = [false; 256];
    brackets.iter().for_each(|(opener, _)| starts_opener[usize::from(opener.as_bytes()[0])] = true);
    if text.bytes().filter(|&byte| starts_opener[usize::from(byte)]).count() <= limit {
        return Ok(());
    }
    // For each open bracket, its closer and the depth just inside it.
    let mut open: Vec<(&str, usize)> = Vec::new();
    let mut depth = 0;
    for token in vocabulary.tokens_without_keywords(text) {
        if let Some((_, inside)) = open.pop_if(|(closer, _)| *closer == token.text) {
            depth = inside - 1;
        } else if matches!(token.text, ";" | ",") {
            depth = open.last().map_or(0, |&(_, inside)| inside);
        }
        if let Some(&(_, closer)) = brackets.iter().find(|(opener, _)| *opener == token.text) {
            depth += 1;
            if depth > limit {
                return Err(too_deep(token.span.start as usize));
            }
            if !closer.is_empty() {
                open.push((closer, depth));
            }
        }
    }
    Ok(())
}

/// Refuses a tree that later stages could not recurse over.
pub(super) fn limit_tree<R: RuleType>(
    syntax: &Syntax<R>,
    text: &str,
    pairs: &Pairs<R>,
) -> Result<(), Diagnostic> {
    #[derive(Default)]
    struct Open {
        tallest_child: usize,
        links: usize,
    }
    let limit = nesting_limit();
    if text.len() < limit {
        return Ok(());
    }
    let mut outer = Vec::new();
    let mut current = Open::default();
    for token in pairs.clone().tokens() {
        match token {
            pest::Token::Start { .. } => outer.push(std::mem::take(&mut current)),
            pest::Token::End { rule, pos } => {
                let own = usize::from(syntax.nesting.contains(&rule));
                let height = current.tallest_child + current.links + own;
                current = outer.pop().unwrap_or_default();
                current.tallest_child = current.tallest_child.max(height);
                current.links += usize::from(syntax.chaining.contains(&rule));
                if current.tallest_child + current.links > limit {
                    return Err(too_deep(pos.pos()));
                }
            }
        }
    }
    Ok(())
}

pub(super) fn too_deep(at: usize) -> Diagnostic {
    Diagnostic::syntax(Span::new(at, at), "the program nests too deeply")
        .label(format!("more than {} levels", nesting_limit()))
        .note("each bracket, block and operator of a chain is a level: give some parts a name")
}
