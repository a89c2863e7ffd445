//! Jump threading: sends an edge straight past a branch whose outcome it decides.
//!
//! ```text
//! b1: jump b3(0)                       b1: jump b5
//! b2: jump b3(%x)               =>     b2: branch %x, b4, b5
//! b3(%found: int):
//!     branch %found, b4, b5
//! ```
//!
//! Flags, `&&` and inlined predicates all leave code like this. The edge gets its own copy of the
//! small block in between, which then ends in a jump. The header of a loop is never threaded, as
//! that would give the loop a second way in.

use ir::{Args, Block, Edge, Function, Module, Op, Operand, Terminator, Value};
use smallvec::SmallVec;

use crate::Remarks;
use crate::edit::{Copier, Repair, decide_branch, each_function};
use crate::fold::fold;

/// The largest block that is worth a copy.
const MOST_INSTRUCTIONS: usize = 8;

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    each_function(module, |function, context| {
        let cfg = &context.cfg;
        let mut repair = Repair::default();
        for &block in cfg.order() {
            let sources = cfg.predecessors(block);
            let is_join =
                sources.len() > 1 && sources.iter().all(|&from| cfg.rank(from) < cfg.rank(block));
            let is_branch = matches!(function.terminator(block), Terminator::Branch(..));
            if !is_join || !is_branch || function.insts(block).len() > MOST_INSTRUCTIONS {
                continue;
            }
            // Earlier copies may have become predecessors too.
            let mut sources: Vec<_> = function.predecessors(block).collect();
            sources.sort_unstable();
            sources.dedup();
            for (source, side) in sources.into_iter().flat_map(|source| [(source, 0), (source, 1)])
            {
                let edge = function
                    .terminator(source)
                    .edges()
                    .get(side)
                    .filter(|edge| edge.target == block);
                let Some(truth) =
                    edge.and_then(|edge| outcome(context.module, function, source, side, edge))
                else {
                    continue;
                };
                let copy = Copier::new(function, &[block]).paste(function);
                decide_branch(function, copy.blocks[0], truth);
                function.edit_terminator(source, |terminator| {
                    terminator.edges_mut()[side].target = copy.blocks[0]
                });
                repair.add(&copy);
                let span = function.terminator_span(block);
                remarks.applied(span, || {
                    format!("one way here already knows that this is {truth}, and skips the test")
                });
            }
        }
        repair.finish(function);
    });
}

/// Which way the target of an edge will branch, if the edge decides that.
fn outcome(
    module: &Module,
    function: &Function,
    source: Block,
    side: usize,
    edge: &Edge,
) -> Option<bool> {
    let passed = function.params(edge.target).iter().copied().zip(edge.args.iter().copied());
    let mut known: SmallVec<[(Value, Operand); 8]> = passed.collect();
    let look_up = |known: &[(Value, Operand)], operand: Operand| {
        known.iter().find(|(value, _)| operand == (*value).into()).map_or(operand, |&(_, is)| is)
    };
    let earlier = match function.terminator(source) {
        Terminator::Branch(condition, _) => Some(*condition),
        _ => None,
    };
    let earlier_test = earlier.and_then(|condition| function.definition(condition));
    for &value in function.insts(edge.target) {
        let op = function[value].op;
        let args: Args = function[value].args.iter().map(|&arg| look_up(&known, arg)).collect();
        let repeated =
            earlier_test.filter(|test| test.args == args).and_then(|test| match (test.op, op) {
                (Op::Compare(first), Op::Compare(again)) if again == first => Some(side == 0),
                (Op::Compare(first), Op::Compare(again)) if again == first.negated() => {
                    Some(side != 0)
                }
                _ => None,
            });
        let result = fold(module, op, &args).or(repeated.map(|truth| Operand::Int(truth.into())));
        known.extend(result.map(|result| (value, result)));
    }
    match look_up(&known, function.terminator(edge.target).inputs()[0]) {
        Operand::Int(truth) => Some(truth != 0),
        condition => (Some(condition) == earlier).then_some(side == 0),
    }
}
