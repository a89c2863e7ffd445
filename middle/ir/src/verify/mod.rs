//! The verifier. Passes, engines and the back end may rely on all that it checks:
//!
//! 1. Every id names something that exists, and each instruction stands in one place.
//! 2. The graph's edges are those of the terminators, and none leads to the entry block.
//! 3. In reachable code, the definition of a value dominates each of its uses.
//! 4. Each operation gets the number and the types of arguments that it takes; so do each edge,
//!    each `return` and each call of a named function.
//! 5. Operations, types and data belong to the module's level.
//! 6. The entry function takes and returns nothing.
//! 7. At the low level, the stack trap and each trap in use have a fitting handler.

mod data;
mod structure;
mod types;

use crate::{Module, Span};

/// The first broken rule that the verifier met.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct VerifyError {
    pub span: Span,
    pub message: String,
}

/// Checks every rule above.
pub fn verify(module: &Module) -> Result<(), VerifyError> {
    data::check(module).map_err(|message| VerifyError { span: Span::NONE, message })?;
    for (_, function) in module.functions() {
        structure::check(module, function).and_then(|()| types::check(module, function)).map_err(
            |VerifyError { span, message }| VerifyError {
                span: if span == Span::NONE { function.span } else { span },
                message: format!("in @{}: {message}", function.name),
            },
        )?;
    }
    let entry = &module[module.entry];
    require(entry.result.is_none() && entry.param_types().count() == 0, || {
        format!("the entry function @{} must take and return nothing", entry.name)
    })
    .map_err(at(entry.span))
}

/// The outcome of one check, before its place is known.
type Verdict = Result<(), String>;

fn require(holds: bool, complaint: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(complaint()) }
}

fn at(span: Span) -> impl FnOnce(String) -> VerifyError {
    move |message| VerifyError { span, message }
}
