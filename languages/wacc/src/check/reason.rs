//! Why a type is expected, and the message when another is found.

use frontend::Diagnostic;
use ir::Span;

use super::Checker;
use crate::ast::{Declaration, Expr, ExprKind, SIDES};
use crate::types::Type;

/// What an expression is for.
#[derive(Clone, Copy)]
pub(super) enum Reason<'a> {
    Variable(&'a Declaration),
    /// It is assigned to this element of an array or a pair.
    Target(Span),
    Parameter(&'a Declaration),
    /// It is returned by the function with this heading.
    Result(&'a Declaration),
    Condition(&'static str),
    Operand(&'static str),
    Index,
    ExitStatus,
    /// It stands in an array literal, which is itself there for a reason.
    Element(&'a Reason<'a>),
    /// It is this side of a `newpair`, which is itself there for a reason.
    Side(usize, &'a Reason<'a>),
    /// It follows this element in an array literal whose type nothing else gives.
    Sibling(Span),
}

impl Reason<'_> {
    /// The place that asks for the type.
    fn origin(self) -> Option<(Span, &'static str)> {
        match self {
            Reason::Variable(declaration) | Reason::Parameter(declaration) => {
                Some((declaration.span, "declared here"))
            }
            Reason::Result(heading) => Some((heading.span, "the result type is declared here")),
            Reason::Target(span) => Some((span, "it is stored here")),
            Reason::Sibling(span) => Some((span, "because of this element")),
            Reason::Element(outer) | Reason::Side(_, outer) => outer.origin(),
            Reason::Condition(_) | Reason::Operand(_) | Reason::Index | Reason::ExitStatus => None,
        }
    }
}

impl Checker<'_> {
    pub(super) fn mismatch(&mut self, found: &Expr, expected: &Type, reason: Reason) {
        let subject = match reason {
            Reason::Variable(variable) => format!("the value of `{}`", self.text(variable.name)),
            Reason::Target(_) => "the value of this element".into(),
            Reason::Parameter(to) => format!("the argument for `{}`", self.text(to.name)),
            Reason::Result(heading) => format!("the result of `{}`", self.text(heading.name)),
            Reason::Condition(keyword) => format!("the condition of `{keyword}`"),
            Reason::Operand(operator) => format!("an operand of `{operator}`"),
            Reason::Index => "an index".into(),
            Reason::ExitStatus => "the status of `exit`".into(),
            Reason::Element(_) | Reason::Sibling(_) => "each element of this array".into(),
            Reason::Side(side, _) => format!("the `{}` of this pair", SIDES[side]),
        };
        let mut error = self.wrong_type(found, format!("{subject} must be `{expected}`"));
        if let Some((span, text)) = reason.origin() {
            error = error.related(span, text);
        }
        error.notes.extend(advice(expected, &found.ty, reason).map(String::from));
        self.report(error);
    }

    /// An error that states `rule`, and shows the type that `found` has and where that comes from.
    pub(super) fn wrong_type(&self, found: &Expr, rule: String) -> Diagnostic {
        let error = Diagnostic::semantic(found.span, format!("{rule}, not {}", describe(found)))
            .label(format!("this is {}", describe(found)));
        let origin = match &found.kind {
            ExprKind::Call(call) => Some(self.signatures[call.function].heading.clone()),
            _ => self.declaration_of(found),
        };
        match origin {
            Some(origin) => {
                error.related(origin.span, format!("`{}` is declared here", self.text(origin.name)))
            }
            None => error,
        }
    }
}

/// The type of an expression, as a message names it.
pub(super) fn describe(expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::Null => "`null`".into(),
        ExprKind::Array(elements) if elements.is_empty() => "an array".into(),
        _ => format!("`{}`", expr.ty),
    }
}

fn advice(expected: &Type, found: &Type, reason: Reason) -> Option<&'static str> {
    Some(match (expected, found) {
        (Type::Int, Type::Char) => "`ord` gives the code of a character",
        (Type::Char, Type::Int) => "`chr` gives the character with a code",
        (Type::Char, Type::String) => "a character is written in single quotes",
        (Type::String, Type::Char) => "a string is written in double quotes",
        (Type::Bool, Type::Int) if matches!(reason, Reason::Condition(_)) => {
            "a number is no truth value: compare it, as in `x != 0`"
        }
        (_, Type::String) if expected.is_text() => {
            "a `char[]` may stand for a `string`, but not the other way round"
        }
        (Type::Array(a), Type::Array(b)) if a.accepts(b) => INVARIANCE,
        (Type::Pair(a), Type::Pair(b)) if a[0].accepts(&b[0]) && a[1].accepts(&b[1]) => INVARIANCE,
        _ => return None,
    })
}

const INVARIANCE: &str = "a `char[]` may stand for a `string`, but not inside another type";
