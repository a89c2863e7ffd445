//! Loop peeling: runs the first round of a loop as a copy of its own.
//!
//! ```text
//! b1(%i: int):                         b2: print.int 0
//!     print.int %i                         check.ne %p, null, !null
//!     check.ne %p, null, !null   =>        branch ..., b1(1), b3
//!     branch ..., b1(%next), b3        b1(%i: int):
//!                                          print.int %i
//!                                          check.ne %p, null, !null
//! ```
//!
//! `licm` may not hoist a check above output or above another check. After peeling it has no need
//! to: the first round has made the check, in its proper place, so `gvn` removes it from all the
//! others. Loads go the same way. Only small innermost loops with something to gain are peeled.

use analysis::{Aliases, CallGraph};
use ir::{Effect, Module, Op};

use crate::Remarks;
use crate::edit::{Copier, Repair, each_function, edit_edges_into, loop_span, size_of};
use crate::licm::Invariance;

const MOST_INSTRUCTIONS: usize = 100;

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    let aliases = Aliases::new(module, &CallGraph::new(module));
    each_function(module, |function, context| {
        let (dominators, loops) = context.loops();
        if loops.count() == 0 {
            return;
        }
        let invariance = Invariance::new(function, context, &aliases, &loops);
        let gains = |&id: &_| {
            let latches = &loops[id].latches;
            let blocks = loops.blocks(id).iter();
            let in_every_round =
                blocks.filter(|&&b| latches.iter().all(|&l| dominators.dominates(b, l)));
            in_every_round.flat_map(|&block| function.insts(block)).map(|&v| &function[v]).any(
                |inst| {
                    let is_stuck =
                        inst.op.effect() != Effect::Pure || matches!(inst.op, Op::Exact(_));
                    is_stuck && invariance.holds(inst, id)
                },
            )
        };
        let is_small = |&id: &_| {
            loops[id].is_innermost() && size_of(function, loops.blocks(id)) <= MOST_INSTRUCTIONS
        };
        let chosen: Vec<_> = loops.ids().filter(is_small).filter(gains).collect();

        let mut repair = Repair::default();
        for id in chosen {
            let span = loop_span(function, &loops, id);
            remarks.applied(span, || {
                "peeled the first round, so the others need not repeat its checks and loads".into()
            });
            let first_round = Copier::new(function, loops.blocks(id)).paste(function);
            let is_entry = |from| !loops.contains(id, from) && !first_round.blocks.contains(&from);
            edit_edges_into(function, loops[id].header, is_entry, |edge| {
                edge.target = first_round.blocks[0]
            });
            repair.add(&first_round);
        }
        repair.finish(function);
    });
}
