//! The words for a typing rule that fails.

use frontend::Diagnostic;
use frontend::trace::quote;
use ir::Span;

use super::Checker;
use crate::ast::{Defined, Definition, Expr, ExprKind, Logical, Primitive};
use crate::types::Type;

const MOST_CHARACTERS: usize = 30;
/// A search looks at every definition, so only this many errors get one.
const MOST_SEARCHES: usize = 100;

/// Why a rule wants an expression to have a certain type.
#[derive(Clone, Copy)]
pub(super) enum Premise<'p> {
    Echo,
    Declared(&'p Definition),
    Condition,
    /// It is the second branch of an `if`, and this is the first.
    Branch(&'p Expr),
    Operand(Logical),
    /// It is an argument, counted from 0, of this function of this type.
    Argument(&'p Expr, Type, usize),
}

impl Checker<'_, '_, '_> {
    pub(super) fn quote(&self, span: Span) -> String {
        quote(&self.program.text, span, MOST_CHARACTERS)
    }

    pub(super) fn mismatch(&mut self, expr: &Expr, wanted: Type, found: Type, premise: Premise) {
        let (wanted_text, found_text) = (self.types.show(wanted), self.types.show(found));
        let failure = |rule: &str| {
            let message = format!("rule {rule}: expected `{wanted_text}`, found `{found_text}`");
            Diagnostic::semantic(expr.span, message).label(format!("this has type `{found_text}`"))
        };
        let error = match premise {
            Premise::Echo if found == Type::Bool => failure("ECHO")
                .note("`ECHO` prints only integers: write `(if … 1 0)` to see a boolean"),
            Premise::Echo => failure("ECHO").note("`ECHO` prints only integers"),
            Premise::Condition => failure("IF").note("the condition of `if` must be a `bool`"),
            Premise::Branch(first) => failure("IF")
                .related(first.span, format!("this has type `{wanted_text}`"))
                .note("the two branches of `if` must have the same type"),
            Premise::Operand(operator) => failure(&operator.keyword().to_uppercase())
                .note(format!("both operands of `{}` must be `bool`", operator.keyword())),
            Premise::Declared(definition) => {
                self.explain_declared(failure(definition.rule(self.program)), definition, found)
            }
            Premise::Argument(callee, ty, index) => {
                let function = self.quote(callee.span);
                let note = format!(
                    "this is argument {} of `{function}`, whose type is `{}`",
                    index + 1,
                    self.types.show(ty)
                );
                self.with_declaration(failure("APP").note(note), callee)
            }
        };
        self.errors.push(self.with_declaration(error, expr));
    }

    fn explain_declared(
        &self,
        error: Diagnostic,
        definition: &Definition,
        found: Type,
    ) -> Diagnostic {
        let (name, written) = (self.quote(definition.name), definition.ty);
        if let Defined::Constant(_) = definition.value {
            return error.related(written.span, format!("the declared type of `{name}`"));
        }
        let error = error.related(written.span, format!("the declared result of `{name}`"));
        match self.types.signature(written.ty) {
            Some(signature) if signature.result == found => {
                error.note("`FUN` gives the type of the result alone, not of the whole function")
            }
            _ => error,
        }
    }

    /// The callee is no function, or it has another number of parameters.
    pub(super) fn cannot_apply(
        &mut self,
        whole: &Expr,
        parts: &[Expr],
        ty: Type,
        found: &[Option<Type>],
    ) {
        let (callee, shown) = (&parts[0], self.types.show(ty));
        let error = match self.types.signature(ty) {
            None => Diagnostic::semantic(
                callee.span,
                format!("rule APP: expected a function, found `{shown}`"),
            )
            .label(format!("this has type `{shown}`"))
            .note("the first expression in parentheses is applied to the others"),
            Some(signature) => {
                let (wanted, given) = (signature.parameters.len(), found.len());
                let plural = if wanted == 1 { "" } else { "s" };
                let message =
                    format!("rule APP: expected {wanted} argument{plural}, found {given}");
                let note = format!("`{}` has type `{shown}`", self.quote(callee.span));
                let error = Diagnostic::semantic(whole.span, message).note(note);
                let mut arguments = parts[1..].iter().zip(found).zip(&signature.parameters);
                let is_function = |ty: Type| matches!(ty, Type::Function(_));
                let bare = arguments.find(|((_, found), wanted)| {
                    found.is_some_and(is_function) && !is_function(**wanted)
                });
                match bare {
                    Some(((argument, _), _)) if given > wanted => {
                        error.related(argument.span, "to apply this function, add parentheses")
                    }
                    _ if given > wanted && is_function(signature.result) => error.note(
                        "its result is a function, which needs its own application: `((f x) y)`",
                    ),
                    _ => error,
                }
            }
        };
        self.errors.push(self.with_declaration(error, callee));
    }

    /// Points at where a name got its type, if the expression is a name of the program.
    fn with_declaration(&self, error: Diagnostic, expr: &Expr) -> Diagnostic {
        let level = matches!(expr.kind, ExprKind::Name(_)).then(|| self.scopes.find(expr.span));
        let declared = level.flatten().map(|level| self.scopes.bindings()[level].span);
        match declared.filter(|&span| error.related.iter().all(|label| label.span != span)) {
            Some(span) => error.related(span, format!("`{}` is declared here", self.quote(span))),
            None => error,
        }
    }

    pub(super) fn unbound(&mut self, span: Span) {
        let predefined =
            [&Primitive::ALL.map(|(name, _)| name)[..], &["true", "false", "if", "and", "or"]]
                .concat();
        let Some(mut error) = self.scopes.unbound(span, &predefined) else { return };
        error.message.insert_str(0, "rule ID: ");
        let name = self.program.text(span);
        let is_named = |definition: &&Definition| self.program.text(definition.name) == name;
        let searched =
            if self.errors.len() < MOST_SEARCHES { &self.program.definitions[..] } else { &[] };
        self.errors.push(
            match (self.definition.filter(is_named), searched.iter().find(is_named)) {
                (Some(own @ Definition { value: Defined::Function(_), .. }), _) => error
                    .label("")
                    .related(own.name, "write `FUN REC` to let this function call itself"),
                (Some(own), _) => error.label("").related(own.name, "a constant cannot use itself"),
                (None, Some(later)) => {
                    error.label("").related(later.name, "it is defined only later")
                }
                _ if error.primary.text.is_empty()
                    && matches!(name, "le" | "gt" | "ge" | "neq" | "mod") =>
                {
                    error.note(
                        "the only primitives are `not`, `eq`, `lt`, `add`, `sub`, `mul` and `div`",
                    )
                }
                _ if error.primary.text.is_empty() && error.related.is_empty() => {
                    error.note("a name is a parameter, or comes from an earlier `CONST` or `FUN`")
                }
                _ => error,
            },
        );
    }
}
