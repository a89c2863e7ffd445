//! The syntax tree of all three languages. A name is the span where it is written.

use std::cell::Cell;
use std::ops::Range;

use ir::{Arith, Span};
use num_bigint::BigInt;

use crate::Dialect;

pub(crate) struct Program {
    pub dialect: Dialect,
    pub text: String,
    pub body: Expr,
    /// Each `proc` and each function of a `letrec`. Closures name them by their place here.
    pub functions: Vec<Function>,
    /// The first `debug`, if there is one.
    pub breakpoint: Option<Span>,
}

impl Program {
    pub fn text(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn function(&self, number: u32) -> &Function {
        &self.functions[number as usize]
    }
}

pub(crate) struct Function {
    /// [`Span::NONE`] for a `proc`.
    pub name: Span,
    pub parameter: Span,
    pub body: Expr,
    pub span: Span,
}

pub(crate) struct Expr {
    pub kind: ExprKind,
    /// With the parentheses around it, if it has any.
    pub span: Span,
}

pub(crate) enum ExprKind {
    Int(BigInt),
    Unit,
    Var(Use),
    Proc(u32),
    /// The functions, by their numbers, and the body.
    Letrec(Range<u32>, Box<Expr>),
    /// The operand is never evaluated.
    Debug(Box<Expr>),
    /// A construct that starts by evaluating its first part.
    Compound(Construct, Vec<Expr>),
}

/// What a compound expression does with its parts.
pub(crate) enum Construct {
    Arithmetic(Arith),
    IsZero,
    If,
    Let(Span),
    App,
    Set(Use),
    /// It has at least one part: `begin end` is [`ExprKind::Unit`].
    Begin,
    NewRef,
    DeRef,
    SetRef,
    Pair,
    Fst,
    Snd,
    Unpair([Span; 2]),
}

/// A name where it is used. The checker fills in what it stands for.
pub(crate) struct Use {
    pub name: Span,
    pub target: Cell<Target>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Target {
    /// The binding, counted from the outermost in scope.
    pub level: u32,
    /// For a `letrec` function: the number of bindings that it sees, those of its `letrec` included.
    pub recursive_scope: Option<u32>,
}
