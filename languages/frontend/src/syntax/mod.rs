//! The one wrapper around pest: it parses, limits nesting, and explains failures.
//!
//! A language describes its words in a [`Vocabulary`], so that an error speaks of "an expression"
//! and never of a grammar rule. Its grammar must allow white space between any two tokens, and
//! must be left-factored: pest remembers nothing, so alternatives that share a recursive start
//! take exponential time.

mod locate;
mod pasted;
mod stuck;
mod token;

use ir::Span;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::{Pair, Pairs};
use pest::{Parser, RuleType};

use crate::Diagnostic;
pub use stuck::Stuck;
pub use token::{Token, TokenKind, Vocabulary};

/// The most levels that a syntax tree may have. A level of source such as `-(1 + …)` can take
/// three, so this leaves room for 10,000 of any kind.
pub const MAX_NESTING: usize = 40_000;

/// What the wrapper must know of a grammar whose rules are `R`.
pub struct Syntax<R: 'static> {
    /// The rule for a whole file, from `SOI` to `EOI`.
    pub start: R,
    /// Rules that put what they contain one level deeper. Every cycle of the grammar needs one.
    pub nesting: &'static [R],
    /// Rules that stand in a flat list but each add a level to the tree, such as operators.
    pub chaining: &'static [R],
    pub vocabulary: Vocabulary,
}

impl<R: RuleType> Syntax<R> {
    /// Parses `text` into the pairs of the start rule. `explain` words an ordinary syntax error:
    /// pass [`Stuck::diagnostic`], or a function that adds the language's own hints to that.
    pub fn parse<'t, P: Parser<R>>(
        &self,
        text: &'t str,
        explain: impl FnOnce(&Stuck<'t>) -> Diagnostic,
    ) -> Result<Pairs<'t, R>, Diagnostic> {
        let error = match P::parse(self.start, text) {
            Ok(pairs) => return self.limit_nesting(text, &pairs).map(|()| pairs),
            Err(error) => error,
        };
        // The only error of pest's own making is that it ran short of stack.
        if let ErrorVariant::CustomError { .. } = error.variant {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            return Err(too_deep(at));
        }
        let stuck = locate::locate::<R, P>(self, text);
        Err(stuck.common_mistake().unwrap_or_else(|| explain(&stuck)))
    }

    /// Refuses a tree that later stages could not recurse over.
    fn limit_nesting(&self, text: &str, pairs: &Pairs<R>) -> Result<(), Diagnostic> {
        #[derive(Default)]
        struct Open {
            tallest_child: usize,
            links: usize,
        }
        if text.len() < MAX_NESTING {
            return Ok(());
        }
        let mut outer = Vec::new();
        let mut current = Open::default();
        for token in pairs.clone().tokens() {
            match token {
                pest::Token::Start { .. } => outer.push(std::mem::take(&mut current)),
                pest::Token::End { rule, pos } => {
                    let own = usize::from(self.nesting.contains(&rule));
                    let height = current.tallest_child + current.links + own;
                    current = outer.pop().unwrap_or_default();
                    current.tallest_child = current.tallest_child.max(height);
                    current.links += usize::from(self.chaining.contains(&rule));
                    if current.tallest_child + current.links > MAX_NESTING {
                        return Err(too_deep(pos.pos()));
                    }
                }
            }
        }
        Ok(())
    }
}

fn too_deep(at: usize) -> Diagnostic {
    Diagnostic::syntax(Span::new(at, at), "the program nests too deeply")
        .label(format!("more than {MAX_NESTING} levels"))
        .note("each bracket, block and operator of a chain is a level: give some parts a name")
}

/// The bytes that a pair covers. A rule that ends in `?` or `*` also covers the white space after
/// it, so take the end of such a construct from its last child.
pub fn span_of<R: RuleType>(pair: &Pair<R>) -> Span {
    let span = pair.as_span();
    Span::new(span.start(), span.end())
}
