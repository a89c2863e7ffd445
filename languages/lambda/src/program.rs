//! What a core program has besides its expression: its variables, and its ways to fail.

use frontend::Diagnostic;
use ir::run::End;
use ir::{IdMap, Module, Span, id_type};

use crate::Expr;
use crate::capture::Captures;

id_type!(
    /// A variable. Each is bound in exactly one place, so nothing shadows anything.
    Variable, "v"
);

/// A kind of run-time error, in the language's own words. It goes to stderr.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failure {
    /// The name of its trap in the IR. Failures with one name must have one message.
    pub name: &'static str,
    pub message: &'static str,
}

impl Failure {
    pub const DIVISION_BY_ZERO: Failure = Failure { name: "zero", message: "division by zero" };

    /// How a `semantics` engine ends a run with this error.
    pub fn at(self, span: Span) -> End {
        End::Error { message: self.message.into(), span }
    }
}

/// The variables of a program that is being built.
#[derive(Debug, Default)]
pub struct Program {
    pub(crate) names: IdMap<Variable, String>,
    pub(crate) static_cells: Vec<Variable>,
}

impl Program {
    /// A new variable. The name is only for readers of the IR.
    pub fn variable(&mut self, name: &str) -> Variable {
        self.names.push(name.to_owned())
    }

    /// A variable that is in scope everywhere, and is bound to a cell whose one field starts as
    /// zero. No function needs to capture it.
    pub fn static_cell(&mut self, name: &str) -> Variable {
        let variable = self.variable(name);
        self.static_cells.push(variable);
        variable
    }

    /// The IR that evaluates `main` for its effects, unless its closures are too large.
    pub fn lower(&self, main: &Expr) -> Result<Module, Diagnostic> {
        Ok(crate::lower::lower(self, &Captures::of(self, main)?, main))
    }
}
