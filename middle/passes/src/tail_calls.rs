//! Tail-call elimination (LLVM's passes, `tailcallelim`): a call whose result is returned at once
//! needs no frame of its own.
//!
//! ```text
//! function @down(%n: int) -> int {         function @down(%0: int) -> int {
//! b0: ...                                  b3: jump b0(%0)
//! b1: %r = call @down(%m)           =>     b0(%n: int): ...
//!     jump b2(%r)                          b1: jump b0(%m)
//! b2(%result: int):                        b2(%result: int):
//!     return %result                           return %result
//! ```
//!
//! The result may pass through empty blocks on its way, as it does when the source puts it in a
//! variable first. A function that so calls itself becomes a loop; any other such call becomes a
//! `tail_call`.

use ir::{Block, Edge, FuncId, Function, Inst, Module, Op, Operand, System, Terminator, Value};
use rustc_hash::FxHashSet;

use crate::Remarks;
use crate::edit::{each_function, tidy_layout};

/// How many empty blocks to follow. They might form a cycle.
const MOST_JUMPS: usize = 16;

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    let cold = module.functions().filter(|(_, function)| function.attributes.cold);
    let cold: FxHashSet<_> = cold.map(|(id, _)| Operand::Func(id)).collect();
    each_function(module, remarks, |function, context, remarks| {
        // The collector is looking at this function's frame, which must outlive its calls.
        if function
            .non_arithmetic_insts()
            .any(|value| function[value].op == Op::System(System::Roots))
        {
            return;
        }
        let mut recursions = Vec::new();
        let mut has_changed = false;
        for &block in context.cfg.order() {
            if let Some(call) = returned_call(function, block, &cold) {
                let Inst { args, span, .. } = function[call].clone();
                function.insts_mut(block).pop();
                function.set_terminator(block, Terminator::TailCall(args.to_vec()), span);
                has_changed = true;
                if args[0] != Operand::Func(context.id) {
                    remarks.applied(span, || {
                        "nothing follows this call, so it reuses the frame".into()
                    });
                }
            }
            if calls_itself(function, context.id, block) {
                let span = function.terminator_span(block);
                remarks
                    .applied(span, || "this recursive call became a jump back to the start".into());
                recursions.push(block);
            }
        }
        if !recursions.is_empty() {
            make_loop(function, &recursions);
        }
        if has_changed || !recursions.is_empty() {
            tidy_layout(function);
        }
    });
}

/// The call that ends a block, if all that follows it is to return its result.
fn returned_call(function: &Function, block: Block, cold: &FxHashSet<Operand>) -> Option<Value> {
    let &call = function.insts(block).last()?;
    let inst = &function[call];
    if inst.op != Op::Call || inst.ty != function.result {
        return None;
    }
    // A cold call is laid out of line, and costs the rest of the function nothing as it is.
    if cold.contains(&inst.args[0]) {
        return None;
    }
    let (mut at, mut holders) = (block, vec![Operand::Value(call)]);
    for _ in 0..MOST_JUMPS {
        match function.terminator(at) {
            Terminator::Return(result) => {
                return result.is_none_or(|r| holders.contains(&r)).then_some(call);
            }
            Terminator::Jump(edge) if function.insts(edge.target).is_empty() => {
                let passed = edge.args.iter().zip(function.params(edge.target));
                let new: Vec<_> = passed
                    .filter(|(arg, _)| holders.contains(arg))
                    .map(|(_, &p)| p.into())
                    .collect();
                holders.extend::<Vec<Operand>>(new);
                at = edge.target;
            }
            _ => break,
        }
    }
    None
}

fn calls_itself(function: &Function, id: FuncId, block: Block) -> bool {
    matches!(function.terminator(block), Terminator::TailCall(call) if call[0] == Operand::Func(id))
}

/// No edge may lead to the entry, so a new entry goes in front of the old one.
fn make_loop(function: &mut Function, recursions: &[Block]) {
    let (start, entry) = (function.entry(), function.add_block());
    for param in function.params(start).to_vec() {
        let outer = function.add_value(function[param].clone());
        function.params_mut(entry).push(outer);
    }
    let args = function.params(entry).iter().map(|&param| param.into());
    function.set_terminator(entry, Terminator::Jump(Edge::new(start, args)), function.span);
    let mut layout = function.blocks().to_vec();
    layout.rotate_right(1);
    function.set_layout(layout);

    for &block in recursions {
        let span = function.terminator_span(block);
        let edge = Edge::new(start, function.terminator(block).inputs()[1..].iter().copied());
        // A new call would find its variables unset.
        for var in function.variables.ids() {
            let zero = Operand::zero(function.variables[var].ty);
            function.append(block, Inst::new(Op::Set(var), &[zero], None, span));
        }
        function.set_terminator(block, Terminator::Jump(edge), span);
    }
}
