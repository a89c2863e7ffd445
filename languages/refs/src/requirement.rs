//! The run-time type checks, which compiled code and the `semantics` engine must agree on.

use ir::Kind;
use lambda::Failure;

use crate::ast::Construct;

/// The kind that a part of a construct must have as soon as it has a value, and the error if not.
#[inline]
pub(crate) fn requirement(construct: &Construct, part: usize) -> Option<(Kind, Failure)> {
    use Construct::*;
    let (kind, name, message) = match (construct, part) {
        (Arithmetic(_) | IsZero, _) => {
            (Kind::Integer, "number", "type error: arithmetic and `zero?` need numbers")
        }
        (If, 0) => (Kind::Bool, "boolean", "type error: the condition of `if` must be a boolean"),
        (App, 0) => (Kind::Closure, "procedure", "type error: only a procedure can be called"),
        (DeRef | SetRef, 0) => {
            (Kind::Cell, "reference", "type error: `deref` and `setref` need a reference")
        }
        (Fst | Snd | Unpair(_), 0) => {
            (Kind::Tuple, "pair", "type error: only a pair can be taken apart")
        }
        _ => return None,
    };
    Some((kind, Failure { name, message }))
}
