//! Expressions and the other values: precedence, literals, and what `fst` and `snd` may take.

use std::iter::Peekable;

use frontend::{Diagnostic, span_of};
use ir::Span;

use super::{Pair, Pairs, Parser, Rule, after_keyword, next};
use crate::ast::{Binary, Call, Expr, ExprKind, SIDES, Unary};
use crate::edition::Edition;
use crate::types::Type;

type Parts<'t> = Peekable<Pairs<'t>>;

fn expr(kind: ExprKind, span: Span) -> Expr {
    Expr { kind, span, ty: Type::Error }
}

impl Parser<'_> {
    /// Whatever one pair stands for on its own.
    pub(super) fn value(&mut self, pair: Pair) -> Expr {
        let (span, text) = (span_of(&pair), pair.as_str());
        let kind = match pair.as_rule() {
            Rule::expression => return self.operators(&mut pair.into_inner().peekable(), 0),
            Rule::field => return self.field(pair),
            Rule::name => ExprKind::Variable { slot: 0 },
            Rule::number => ExprKind::Int(self.number(text, span)),
            Rule::character => ExprKind::Char(unescape(text)[0]),
            Rule::string => ExprKind::String(self.string(unescape(text))),
            Rule::CONSTANT if text == "null" => ExprKind::Null,
            Rule::CONSTANT => ExprKind::Bool(text == "true"),
            Rule::group => ExprKind::Group(Box::new(self.value(next(&mut pair.into_inner())))),
            Rule::array => ExprKind::Array(self.values(pair.into_inner())),
            Rule::new_pair => {
                let mut parts = pair.into_inner();
                let first = self.value(after_keyword(&mut parts));
                ExprKind::NewPair(Box::new([first, self.value(next(&mut parts))]))
            }
            Rule::call => {
                let mut parts = pair.into_inner();
                let name = span_of(&after_keyword(&mut parts));
                ExprKind::Call(Box::new(Call { name, arguments: self.values(parts), function: 0 }))
            }
            rule => unreachable!("{rule:?} is no value"),
        };
        expr(kind, span)
    }

    fn values(&mut self, pairs: Pairs) -> Vec<Expr> {
        pairs.map(|pair| self.value(pair)).collect()
    }

    /// Precedence climbing: an operand, then each operator that binds more tightly than `floor`.
    fn operators(&mut self, parts: &mut Parts, floor: u8) -> Expr {
        let mut left = self.operand(parts);
        while let Some(operator) = parts.peek().map(|part| Binary::from_symbol(part.as_str()))
            && operator.precedence() > floor
        {
            parts.next();
            let right = self.operators(parts, operator.precedence());
            let span = left.span.to(right.span);
            if operator.is_equality()
                && matches!(left.kind, ExprKind::Binary(inner, _) if inner.is_equality())
            {
                self.warn(left.span, "a chain of equality tests", "put this in parentheses");
            }
            left = expr(ExprKind::Binary(operator, Box::new([left, right])), span);
        }
        left
    }

    /// A value with the unary operators before it and the indices after it.
    pub(super) fn operand(&mut self, parts: &mut Parts) -> Expr {
        let first = parts.next().expect("the grammar puts an operand here");
        if first.as_rule() != Rule::unary {
            return self.indexed(first, parts);
        }
        let operand = self.operand(parts);
        let span = span_of(&first).to(operand.span);
        expr(ExprKind::Unary(Unary::from_symbol(first.as_str()), Box::new(operand)), span)
    }

    pub(super) fn indexed(&mut self, first: Pair, parts: &mut Parts) -> Expr {
        let mut array = self.value(first);
        while let Some(index) = parts.next_if(|part| part.as_rule() == Rule::index) {
            let span = array.span.to(span_of(&index));
            let index = self.value(next(&mut index.into_inner()));
            array = expr(ExprKind::Index(Box::new([array, index])), span);
        }
        array
    }

    fn field(&mut self, pair: Pair) -> Expr {
        let mut parts = pair.into_inner();
        let keyword = next(&mut parts);
        let pair = self.value(next(&mut parts));
        self.restrict_pair_operand(keyword.as_str(), &pair);
        let span = span_of(&keyword).to(pair.span);
        let side = usize::from(keyword.as_str() == SIDES[1]);
        expr(ExprKind::Field { side, pair: Box::new(pair) }, span)
    }

    /// Today `fst` takes what can be assigned to. It used to take an expression.
    fn restrict_pair_operand(&mut self, keyword: &str, operand: &Expr) {
        let mut bare = operand;
        while let ExprKind::Group(inner) = &bare.kind {
            bare = inner;
        }
        let error = match (self.edition, &bare.kind) {
            (Edition::Classic, ExprKind::Field { .. }) => {
                Diagnostic::syntax(operand.span, "`fst` and `snd` do not nest in classic WACC")
                    .label("store this in a variable first")
                    .note("today's edition, `--lang wacc`, allows it")
            }
            (Edition::Classic, _) | (_, ExprKind::Field { .. }) => return,
            (_, ExprKind::Variable { .. } | ExprKind::Index(_)) => {
                if bare.span != operand.span {
                    let what = format!("parentheses after `{keyword}`");
                    self.warn(operand.span, &what, "remove the parentheses");
                }
                return;
            }
            _ => {
                let wanted = "a variable, an array element or another `fst` or `snd`";
                Diagnostic::syntax(operand.span, format!("`{keyword}` takes {wanted}"))
                    .label("this is none of them")
            }
        };
        self.diagnostics.push(error);
    }

    /// Warns of what only the classic edition's tools accept.
    fn warn(&mut self, span: Span, what: &str, advice: &str) {
        if self.edition == Edition::Current {
            let message = format!("today's course refuses {what}");
            self.diagnostics.push(Diagnostic::warning(span, message).label(advice));
        }
    }

    fn number(&mut self, text: &str, span: Span) -> i32 {
        text.parse().unwrap_or_else(|_| {
            let error = Diagnostic::syntax(span, "this number does not fit in an `int`");
            let range = format!("an `int` is from {} to {}", i32::MIN, i32::MAX);
            self.diagnostics.push(error.label(range));
            0
        })
    }

    fn string(&mut self, bytes: Vec<u8>) -> usize {
        let fresh = self.strings.len();
        let number = match self.edition {
            Edition::Current => *self.seen.entry(bytes.clone()).or_insert(fresh),
            Edition::Classic => fresh,
        };
        if number == fresh {
            self.strings.push(bytes);
        }
        number
    }
}

/// The bytes that a literal in quotes stands for.
fn unescape(literal: &str) -> Vec<u8> {
    let mut written = literal[1..literal.len() - 1].bytes();
    let mut bytes = Vec::with_capacity(literal.len());
    while let Some(byte) = written.next() {
        let escaped = if byte == b'\\' { written.next() } else { None };
        bytes.push(match escaped {
            None => byte,
            Some(b'0') => 0,
            Some(b'b') => 8,
            Some(b't') => b'\t',
            Some(b'n') => b'\n',
            Some(b'f') => 12,
            Some(b'r') => b'\r',
            Some(itself) => itself,
        });
    }
    bytes
}
