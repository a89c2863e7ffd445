//! Value range propagation (GCC's `-ftree-vrp`): drops the overflow, bounds and zero checks that
//! range analysis proves.
//!
//! ```text
//!     %1 = lt %i, %n                           %1 = lt %i, %n
//!     branch %1, b2, b3                        branch %1, b2, b3
//! b2: check.ult %i, %n, !index         =>  b2: %2 = add %i, 1
//!     %2 = add.checked %i, 1, !overflow
//! ```
//!
//! Here `%i` starts at 0 and only grows, so it is in bounds; and it is below some `int`, so there
//! is room for one more. The same knowledge decides comparisons, finds constants, and makes
//! divisions unsigned, which is cheaper. [`Ranges`] does the thinking.

use analysis::{Known, Point, Range, Ranges, in_parallel};
use ir::{
    Arith, BinOp, Block, Cond, Effect, FuncId, Function, IdMap, Inst, Module, Op, Operand,
    Terminator, Type, Value,
};
use rustc_hash::FxHashMap;

use crate::Remarks;
use crate::edit::{Substitution, decide_branch, drop_unreachable, each_function, is_test};

/// The changes to one function. They wait until the analysis has let go of the module.
#[derive(Clone, Default)]
struct Changes {
    substitution: Substitution,
    operations: Vec<(Value, Op)>,
    branches: Vec<(Block, bool)>,
}

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    let plans = plan(module, &Ranges::new(module), remarks);
    apply(module, &plans, remarks);
}

pub(crate) fn run_locally(module: &mut Module, remarks: &mut Remarks) {
    let plans = plan(module, &Ranges::local(module), remarks);
    apply(module, &plans, remarks);
}

fn plan(module: &Module, ranges: &Ranges, remarks: &mut Remarks) -> FxHashMap<FuncId, Changes> {
    let plan = |(id, function): (_, &Function)| {
        let mut changes = Changes::default();
        let mut own_remarks = remarks.for_function(function);
        let defined = ranges.visit(id, |point, known| match point {
            Point::Inst(value) => changes.inst(function, value, known, &mut own_remarks),
            Point::End(block) => changes.branch(function, block, known, &mut own_remarks),
            Point::Edge(..) => {}
        });
        changes.constants(function, &defined, &mut own_remarks);
        ((id, changes), own_remarks)
    };
    let planned = in_parallel(module.functions().collect(), |it| it.1.size(), plan);
    let (plans, all_remarks): (_, Vec<_>) = planned.into_iter().unzip();
    all_remarks.into_iter().for_each(|own_remarks| remarks.merge(own_remarks));
    plans
}

fn apply(module: &mut Module, plans: &FxHashMap<FuncId, Changes>, remarks: &mut Remarks) {
    each_function(module, remarks, |function, context, _| {
        let Changes { substitution, operations, branches } = plans[&context.id].clone();
        operations.into_iter().for_each(|(value, op)| function[value].op = op);
        branches.into_iter().for_each(|(block, truth)| decide_branch(function, block, truth));
        drop_unreachable(function);
        substitution.apply(function);
    });
}

impl Changes {
    fn inst(&mut self, function: &Function, value: Value, known: &Known, remarks: &mut Remarks) {
        let inst @ &Inst { op, ref args, .. } = &function[value];
        if matches!(op, Op::CheckedToInt(_)) && known.is_small(args[0]) {
            self.operations.push((value, Op::ToInt));
            remarks.applied(inst, || {
                format!("removed a check: {} is a small integer", name(function, args[0]))
            });
        }
        let &[a, b] = &args[..] else { return };
        let is_unsigned = known.range(a).low >= 0 && known.range(b).low >= 0;
        let divide = if is_unsigned { BinOp::UDiv } else { BinOp::Div };
        match op {
            Op::Check(cond, _) if known.decide(cond, a, b) == Some(true) => {
                self.substitution.remove(value);
                remarks.applied(inst, || {
                    format!("removed a check: {}", evidence(function, known, cond, a, b))
                });
            }
            Op::Check(cond, _)
                if function.definition(a).is_some_and(|a| a.ty == Some(Type::Int)) =>
            {
                let (name, range) = (name(function, a), known.range(a));
                remarks.missed(inst, || match cond {
                    Cond::ULt => format!(
                        "kept a check: {name} may be {range}, and the bound {}",
                        known.range(b)
                    ),
                    _ => format!("kept a check: {name} may be {range}"),
                });
            }
            Op::Checked(arith, _) if known.fits(arith, a, b) => {
                let wrapping = if arith == Arith::Div { divide } else { arith.wrapping() };
                self.operations.push((value, Op::Binary(wrapping)));
                remarks.applied(inst, || match known.exact(arith, a, b).meet(Range::FULL) {
                    Some(result) if arith != Arith::Div => {
                        format!("removed an overflow check: the result is {result}")
                    }
                    _ => "removed an overflow check: this never divides the least int by -1".into(),
                });
            }
            Op::Checked(..) => remarks.missed(inst, || {
                format!(
                    "kept an overflow check: the operands may be {} and {}",
                    known.range(a),
                    known.range(b)
                )
            }),
            // Counting down to zero sets a machine's zero flag by itself.
            Op::Compare(Cond::Gt) if b == 0.into() && is_unsigned => {
                self.operations.push((value, Op::Compare(Cond::Ne)));
            }
            Op::Overflows(arith) if known.fits(arith, a, b) => {
                self.substitution.replace(value, 0.into())
            }
            Op::Binary(BinOp::Rem | BinOp::URem) if is_unsigned && known.at_most(a, b, -1) => {
                self.substitution.replace(value, a);
                remarks.applied(inst, || {
                    "removed a remainder: the dividend is below the divisor".into()
                });
            }
            Op::Binary(signed @ (BinOp::Div | BinOp::Rem)) if is_unsigned => {
                self.operations.push((
                    value,
                    Op::Binary(if signed == BinOp::Div { divide } else { BinOp::URem }),
                ));
                remarks.applied(inst, || {
                    "neither operand is negative, so this divides without signs".into()
                });
            }
            _ => {}
        }
    }

    /// A value whose range holds one number is that number.
    fn constants(
        &mut self,
        function: &Function,
        ranges: &IdMap<Value, Range>,
        remarks: &mut Remarks,
    ) {
        for value in function.all_insts() {
            let inst = &function[value];
            let Some(number) = ranges[value].constant() else { continue };
            if inst.ty == Some(Type::Int)
                && matches!(inst.op.effect(), Effect::Pure | Effect::Reads)
            {
                self.substitution.replace(value, number.into());
                if !is_test(inst.op) {
                    remarks.applied(inst, || {
                        format!("`{}` always gives {number} here", inst.op.mnemonic())
                    });
                }
            }
        }
    }

    fn branch(&mut self, function: &Function, block: Block, known: &Known, remarks: &mut Remarks) {
        if let Terminator::Branch(condition, _) = *function.terminator(block)
            && let Some(truth) = known.decide(Cond::Ne, condition, 0.into())
        {
            self.branches.push((block, truth));
            let span = function.terminator_span(block);
            remarks
                .applied(span, || format!("the ranges of its operands make this always {truth}"));
        }
    }
}

fn name(function: &Function, operand: Operand) -> String {
    // An exact integer lends its name to the `int` that is made of it.
    let name = function.definition(operand).and_then(|inst| match (&inst.name, inst.op) {
        (None, Op::ToInt | Op::CheckedToInt(_)) => function.definition(inst.args[0])?.name.as_ref(),
        (name, _) => name.as_ref(),
    });
    name.map_or("the value".into(), |name| format!("`{name}`"))
}

/// Why a comparison holds.
fn evidence(function: &Function, known: &Known, cond: Cond, a: Operand, b: Operand) -> String {
    let (name, range, bound) = (name(function, a), known.range(a), known.range(b));
    match cond {
        Cond::ULt | Cond::Lt if range.high < bound.low => {
            format!("{name} is {range}, and the bound is {bound}")
        }
        Cond::ULt | Cond::Lt => format!("earlier tests keep {name} within its bound"),
        // The range of a managed value is that of its measure, which would mean nothing here.
        Cond::Ne if let Operand::Small(number) = b => format!("{name} is never {number}"),
        _ => format!("{name} is {range}"),
    }
}
