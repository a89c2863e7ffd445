//! Dominator-based global value numbering, a form of common subexpression elimination (LLVM's
//! passes, `gvn`): computes nothing twice.
//!
//! ```text
//! %1 = add.checked %a, %b, !overflow          %1 = add.checked %a, %b, !overflow
//! check.ult %1, %n, !index             =>     check.ult %1, %n, !index
//! %2 = add.checked %b, %a, !overflow          print.int %1
//! check.ult %2, %n, !index
//! print.int %2
//! ```
//!
//! A walk down the dominator tree keeps a table of the expressions computed so far. A check that
//! has passed, or a branch that was taken, also enters the outcome of its comparison. Each
//! instruction costs one look-up.

use analysis::{ScopedMap, entry_condition};
use ir::{Block, Cond, Effect, Function, Inst, Module, Op, Operand, Terminator, TrapId, Value};
use rustc_hash::FxHashMap;

use crate::Remarks;
use crate::edit::{Substitution, decide_branch, drop_unreachable, each_function, is_test};

/// An operation with its arguments, in canonical form.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Expression(Op, [Operand; 3]);

impl Expression {
    fn new(op: Op, args: &[Operand]) -> Expression {
        let mut padded = [Operand::Null; 3];
        padded[..args.len()].copy_from_slice(args);
        let [a, b, _] = padded;
        let swapped = match op {
            // Which trap it is no longer matters once the operation has succeeded.
            Op::Checked(arith, trap) if trap != TrapId::STACK => {
                return Expression::new(Op::Checked(arith, TrapId::STACK), args);
            }
            Op::Binary(binary) if binary.is_commutative() => op,
            Op::Checked(arith, _) | Op::Exact(arith) if arith.wrapping().is_commutative() => op,
            Op::Compare(cond) => Op::Compare(cond.swapped()),
            Op::ExactCompare(cond) => Op::ExactCompare(cond.swapped()),
            _ => return Expression(op, padded),
        };
        if a <= b { Expression(op, padded) } else { Expression(swapped, [b, a, Operand::Null]) }
    }
}

impl analysis::Key for Expression {
    fn newest(&self) -> Option<Value> {
        self.1.iter().filter_map(|operand| operand.value()).max()
    }
}

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    each_function(module, remarks, |function, context, remarks| {
        let dominators = context.dominators();
        let mut numbering = Numbering::default();
        let mut decided = Vec::new();
        for &block in dominators.preorder() {
            numbering.table.enter(block, dominators);
            if let Some((condition, truth)) =
                entry_condition(function, &context.cfg, dominators, block)
            {
                numbering.learn_condition(function, condition, truth);
            }
            for index in 0..function.insts(block).len() {
                let value = function.insts(block)[index];
                numbering.substitution.update(function, value);
                numbering.inst(block, value, &function[value], remarks);
            }
            if let Terminator::Branch(condition, _) = *function.terminator(block) {
                decided.extend(numbering.outcome(condition).map(|truth| (block, truth)));
            }
        }
        for &(block, truth) in &decided {
            let span = function.terminator_span(block);
            remarks.applied(span, || format!("an earlier test shows that this is {truth}"));
            decide_branch(function, block, truth);
        }
        numbering.substitution.apply(function);
        if !decided.is_empty() {
            drop_unreachable(function);
        }
    });
}

#[derive(Default)]
struct Numbering {
    /// Each expression's result, and for a computed one the block that holds it.
    table: ScopedMap<Expression, (Operand, Option<Block>)>,
    substitution: Substitution,
    /// For a test that is made again, the first one: both stand for one condition.
    first_tests: FxHashMap<Operand, Operand>,
}

impl Numbering {
    fn inst(&mut self, block: Block, value: Value, inst: &Inst, remarks: &mut Remarks) {
        let test = match inst.op {
            Op::Check(cond, _) => Op::Compare(cond),
            Op::CheckIs(kind, _) => Op::Is(kind),
            op if matches!(op.effect(), Effect::Pure | Effect::Traps) && op != Op::Copy => {
                return self.computation(block, value, inst, remarks);
            }
            _ => return,
        };
        if self
            .table
            .get(&Expression::new(test, &inst.args))
            .is_some_and(|known| known.0 == 1.into())
        {
            remarks.applied(inst.span, || "removed a check that has already passed".into());
            self.substitution.remove(value);
        } else {
            self.learn(test, &inst.args, true);
        }
    }

    fn computation(&mut self, block: Block, value: Value, inst: &Inst, remarks: &mut Remarks) {
        let mut expression = Expression::new(inst.op, &inst.args);
        if let (Op::Select, [condition, ..]) = (inst.op, &mut expression.1) {
            *condition = self.first_tests.get(condition).copied().unwrap_or(*condition);
        }
        // A machine leaves the outcome of a test in its flags. Testing again is cheaper than
        // keeping that in a register from one block to another.
        let is_usable = |&(_, defining): &(Operand, Option<Block>)| {
            !is_test(inst.op) || defining.is_none_or(|defining| defining == block)
        };
        let known = self.table.get(&expression);
        if let Some((earlier, _)) = known.filter(is_usable) {
            if !earlier.is_constant() {
                remarks.applied(inst.span, || {
                    "this was computed before: a common subexpression".into()
                });
            }
            return self.substitution.replace(value, earlier);
        }
        if let Some((earlier, _)) = known {
            let first = self.first_tests.get(&earlier).copied().unwrap_or(earlier);
            self.first_tests.insert(value.into(), first);
        }
        self.table.insert(expression, (value.into(), Some(block)));
        if let Op::Checked(arith, _) = inst.op {
            let wrapping = Expression::new(Op::Binary(arith.wrapping()), &inst.args);
            self.table.insert(wrapping, (value.into(), Some(block)));
        }
    }

    fn learn_condition(&mut self, function: &Function, condition: Operand, truth: bool) {
        let condition = self.substitution.resolve(condition);
        self.learn(Op::Compare(Cond::Ne), &[condition, 0.into()], truth);
        if let Some(test) = function.definition(condition)
            && is_test(test.op)
        {
            self.learn(test.op, &test.args, truth);
        }
    }

    /// Enters the outcome of a test, and of its opposite.
    fn learn(&mut self, test: Op, args: &[Operand], truth: bool) {
        let opposite = match test {
            Op::Compare(cond) => Some(Op::Compare(cond.negated())),
            Op::ExactCompare(cond) => Some(Op::ExactCompare(cond.negated())),
            _ => None,
        };
        for (op, truth) in [(test, truth)].into_iter().chain(opposite.map(|op| (op, !truth))) {
            self.table.insert(Expression::new(op, args), (Operand::Int(truth.into()), None));
        }
    }

    fn outcome(&mut self, condition: Operand) -> Option<bool> {
        let condition = self.substitution.resolve(condition);
        let test = Expression::new(Op::Compare(Cond::Ne), &[condition, 0.into()]);
        let known = condition.int().or_else(|| self.table.get(&test)?.0.int())?;
        Some(known != 0)
    }
}
