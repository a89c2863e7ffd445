//! Copy propagation (GCC's `-ftree-copy-prop`): uses the source of a copy instead of the copy.
//!
//! ```text
//! b0: %1 = copy %0                 b0: jump b1
//!     jump b1(%1)           =>     b1: print.int %0
//! b1(%2: int):                         jump b1
//!     print.int %2
//!     jump b1(%2)
//! ```
//!
//! A block parameter that is only ever handed one value, or itself, is a copy too: a *trivial
//! φ*. Removing one can expose another further up a loop, so the pass repeats until nothing changes.

use ir::{Block, Function, Module, Op, Operand, Value};

use crate::Remarks;
use crate::edit::{Context, Substitution, each_function};

/// Each sweep goes one loop further out. The bound keeps very deep nests linear.
const MOST_SWEEPS: usize = 8;

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    each_function(module, remarks, |function, context, remarks| {
        let mut substitution = Substitution::default();
        for value in function.non_arithmetic_insts().filter(|&value| function[value].op == Op::Copy)
        {
            substitution.replace(value, function[value].args[0]);
            remarks.applied(function[value].span, || {
                "the original is used instead of this copy".into()
            });
        }
        for _ in 0..MOST_SWEEPS {
            if !replace_trivial_params(function, context, &mut substitution, remarks) {
                break;
            }
        }
        substitution.apply(function);
    });
}

fn replace_trivial_params(
    function: &Function,
    context: &Context,
    substitution: &mut Substitution,
    remarks: &mut Remarks,
) -> bool {
    let mut has_changed = false;
    for &block in &context.cfg.order()[1..] {
        for (position, &param) in function.params(block).iter().enumerate() {
            let predecessors = context.cfg.predecessors(block);
            if !substitution.is_replaced(param)
                && let Some(only) =
                    only_argument(function, predecessors, (block, position, param), substitution)
            {
                substitution.replace(param, only);
                has_changed = true;
                if let (Some(name), 2..) = (&function[param].name, predecessors.len()) {
                    let span = function[param].span;
                    remarks.applied(span, || {
                        format!("`{name}` has the same value from every predecessor of {block}")
                    });
                }
            }
        }
    }
    has_changed
}

fn only_argument(
    function: &Function,
    predecessors: &[Block],
    (block, position, param): (Block, usize, Value),
    substitution: &mut Substitution,
) -> Option<Operand> {
    let edges = predecessors.iter().flat_map(|&source| function.terminator(source).edges());
    let args = edges
        .filter(|edge| edge.target == block)
        .map(|edge| substitution.resolve(edge.args[position]));
    let mut others = args.filter(|&arg| arg != param.into());
    let first = others.next()?;
    others.all(|arg| arg == first).then_some(first)
}
