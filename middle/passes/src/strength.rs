//! Strength reduction: a product with a loop's counter becomes a running sum.
//!
//! ```text
//! b1(%i: int):                         b1(%i: int, %2: int):
//!     %1 = mul %i, %width                  print.int %2
//!     %2 = add %1, %column      =>         %next = add %i, 1
//!     print.int %2                         %3 = add %2, %width
//!     %next = add %i, 1                    jump b1(%next, %3)
//!     jump b1(%next)
//! ```
//!
//! When the counter moves by a step, `counter * factor + offset` moves by `step * factor`. That
//! holds for wrapping arithmetic, so only products that `ranges` has freed of their check qualify.
//! Each sum takes a register for the whole loop, so a loop gets only a few.

use analysis::{LoopId, Loops};
use ir::{BinOp, Block, Function, IdMap, Inst, Module, Op, Operand, Type, Value};

use crate::Remarks;
use crate::edit::{
    Counter, Substitution, counters, each_function, edit_edges_into, homes, preheader, tidy_layout,
    use_counts,
};

const MOST_SUMS: usize = 3;

/// `result` is `counter * factor + offset`.
struct Product {
    result: Value,
    counter: Counter,
    factor: Operand,
    offset: Operand,
}

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    each_function(module, |function, context| {
        if !function.all_insts().any(|value| function[value].op == Op::Binary(BinOp::Mul)) {
            return;
        }
        let (dominators, loops) = context.loops();
        let (homes, uses) = (homes(function), use_counts(function));
        let mut plans = Vec::new();
        for id in loops.ids().filter(|&id| loops[id].is_innermost()) {
            let finder = Finder {
                function,
                loops: &loops,
                id,
                homes: &homes,
                counters: counters(function, &loops, id),
            };
            let blocks = loops
                .blocks(id)
                .iter()
                .filter(|&&block| dominators.dominates(block, loops[id].latches[0]));
            let insts = blocks.flat_map(|&block| function.insts(block));
            let mut products: Vec<Product> = Vec::new();
            for &value in insts {
                let extended = products.iter_mut().find_map(|product| {
                    let offset =
                        finder.offset(value, product).filter(|_| uses[product.result] == 1)?;
                    Some((product, offset))
                });
                if let Some((product, offset)) = extended {
                    (product.result, product.offset) = (value, offset);
                } else if products.len() < MOST_SUMS {
                    products.extend(finder.product(value));
                }
            }
            plans.extend(products.into_iter().map(|product| (id, product)));
        }

        let mut substitution = Substitution::default();
        for (id, product) in &plans {
            let span = function[product.result].span;
            remarks.applied(span, || {
                "this multiplication by the loop's counter became an addition".into()
            });
            substitution
                .replace(product.result, running_sum(function, &loops, *id, product).into());
        }
        if !plans.is_empty() {
            substitution.apply(function);
            tidy_layout(function);
        }
    });
}

struct Finder<'a> {
    function: &'a Function,
    loops: &'a Loops,
    id: LoopId,
    homes: &'a IdMap<Value, Block>,
    counters: Vec<Counter>,
}

impl Finder<'_> {
    /// The invariant operand of `value`, if that is `op` applied to it and to `known`.
    fn partner(&self, value: Value, op: BinOp, known: Value) -> Option<Operand> {
        let inst = &self.function[value];
        let position = inst
            .args
            .iter()
            .position(|&arg| arg == known.into())
            .filter(|_| inst.op == Op::Binary(op))?;
        let other = inst.args[1 - position];
        other
            .value()
            .is_none_or(|other| !self.loops.contains(self.id, self.homes[other]))
            .then_some(other)
    }

    fn product(&self, value: Value) -> Option<Product> {
        self.counters.iter().find_map(|&counter| {
            let factor = self.partner(value, BinOp::Mul, counter.param)?;
            Some(Product { result: value, counter, factor, offset: Operand::Int(0) })
        })
    }

    fn offset(&self, value: Value, product: &Product) -> Option<Operand> {
        self.partner(value, BinOp::Add, product.result)
            .filter(|_| product.offset == Operand::Int(0))
    }
}

/// Adds a parameter to the loop that always equals the product.
fn running_sum(function: &mut Function, loops: &Loops, id: LoopId, product: &Product) -> Value {
    let (header, latch, span) =
        (loops[id].header, loops[id].latches[0], function[product.result].span);
    let before = preheader(function, loops, id);
    let start = function.terminator(before).edges()[0].args[product.counter.position];
    let sum = function.add_param(header, Type::Int, span);
    let mut compute = |block, op, a: Operand, b: Operand| -> Operand {
        function.append(block, Inst::new(Op::Binary(op), &[a, b], Some(Type::Int), span)).into()
    };
    let scaled = compute(before, BinOp::Mul, start, product.factor);
    let first = compute(before, BinOp::Add, scaled, product.offset);
    let stride = compute(before, BinOp::Mul, product.factor, product.counter.step.into());
    let next = compute(latch, BinOp::Add, sum.into(), stride);
    edit_edges_into(function, header, |from| from == before, |edge| edge.args.push(first));
    edit_edges_into(function, header, |from| from == latch, |edge| edge.args.push(next));
    sum
}
