//! Type-check elimination, by control-flow analysis (Midtgaard's survey): drops the tests of managed
//! values whose run-time type tag, or *kind*, is known, and calls a closure's function directly
//! when it can only be one.
//!
//! ```text
//! %f: any = new.closure @add, %n               %f: any = new.closure @add, %n
//! check_is.closure %f, !type            =>     %2: any = call @add(%f, #1)
//! %1 = field.closure.0 %f
//! %2: any = call %1(%f, #1)
//! ```
//!
//! The [`Kinds`] analysis follows values through the whole program, so a function that is only
//! ever given integers checks nothing. A direct call can then be inlined.

use analysis::{KindOf, Kinds};
use ir::{Field, Module, Op, Operand, Shape};
use rustc_hash::FxHashMap;

use crate::Remarks;
use crate::edit::{Substitution, each_function};

const CODE: Field = Field { shape: Shape::Closure, index: 0 };

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    let asks = |op| matches!(op, Op::Is(_) | Op::CheckIs(..) | Op::GetField(CODE));
    if !module
        .functions()
        .any(|(_, function)| function.non_arithmetic_insts().any(|v| asks(function[v].op)))
    {
        return;
    }
    let kinds = Kinds::new(module);
    let names: FxHashMap<_, _> = module.functions().map(|(id, it)| (id, it.name.clone())).collect();
    each_function(module, remarks, |function, context, remarks| {
        let mut substitution = Substitution::default();
        for value in function.non_arithmetic_insts().filter(|&value| asks(function[value].op)) {
            let (inst, module) = (&function[value], context.module);
            let known = kinds.of(module, context.id, inst.args[0]);
            match (inst.op, known, known.kind()) {
                (Op::GetField(_), KindOf::ClosureOf(code), _) => {
                    substitution.replace(value, Operand::Func(code));
                    let name = &names[&code];
                    remarks.applied(inst, || {
                        format!("this always calls `{name}`, so it does so directly")
                    });
                }
                (Op::GetField(_), ..) => {
                    remarks.missed(inst, || {
                        "kept an indirect call: more than one function may get here".into()
                    });
                }
                (Op::Is(wanted), _, Some(kind)) => {
                    substitution.replace(value, Operand::Int((kind == wanted).into()))
                }
                (Op::CheckIs(wanted, _), _, Some(kind)) if kind == wanted => {
                    substitution.remove(value);
                    remarks.applied(inst, || {
                        format!("removed a type check: only values tagged `{kind}` get here")
                    });
                }
                (Op::CheckIs(wanted, _), KindOf::Anything, _) => {
                    remarks.missed(inst, || {
                        format!("kept a type check: values not tagged `{wanted}` may get here")
                    });
                }
                _ => {}
            }
        }
        substitution.apply(function);
    });
}
