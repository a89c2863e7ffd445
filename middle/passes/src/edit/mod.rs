//! The ways of changing a function that several passes share.

mod copier;
mod counter;
mod repair;
mod substitution;
mod writes;

use analysis::{Cfg, Dominators, LoopId, Loops, calls};
use ir::{
    Block, Edge, FuncId, Function, IdMap, Inst, Module, Op, Operand, Span, Terminator, Type, Value,
};

pub(crate) use copier::Copier;
pub(crate) use counter::{Counter, back_edge, counters};
pub(crate) use repair::Repair;
pub(crate) use substitution::Substitution;
pub(crate) use writes::Writes;

/// Runs a pass on each function, once its unreachable blocks are gone. Dominance means nothing
/// in those, so no pass wants to meet them.
pub(crate) fn each_function(module: &mut Module, mut pass: impl FnMut(&mut Function, &Context)) {
    module.edit_functions(|id, function, module| {
        let cfg = drop_unreachable(function);
        function.compact();
        let mut has_indirect_call = false;
        calls(function).for_each(|call| has_indirect_call |= !matches!(call[0], Operand::Func(_)));
        pass(function, &Context { module, id, cfg });
        if has_indirect_call {
            keep_wrong_calls_indirect(module, function);
        }
    });
}

/// What a pass may look at besides its function.
pub(crate) struct Context<'a> {
    /// All but the function itself.
    pub module: &'a Module,
    pub id: FuncId,
    /// The graph as the pass found it.
    pub cfg: Cfg,
}

impl Context<'_> {
    pub fn loops(&self) -> (Dominators, Loops) {
        let dominators = Dominators::new(&self.cfg);
        let loops = Loops::new(&self.cfg, &dominators);
        (dominators, loops)
    }
}

/// Removes the blocks that the entry does not reach, and returns the graph of the rest.
pub(crate) fn drop_unreachable(function: &mut Function) -> Cfg {
    let cfg = Cfg::new(function);
    if cfg.order().len() < function.blocks().len() {
        let reachable = function.blocks().iter().copied().filter(|&block| cfg.is_reachable(block));
        function.set_layout(reachable.collect());
    }
    cfg
}

/// Puts new blocks where a reader expects them, and drops unreachable ones.
pub(crate) fn tidy_layout(function: &mut Function) -> Cfg {
    let cfg = Cfg::new(function);
    function.set_layout(cfg.order().to_vec());
    cfg
}

/// A call through a value may not fit its callee: that is undefined if it runs, but well formed.
/// It must stay so when a pass finds out who the callee is.
fn keep_wrong_calls_indirect(module: &Module, function: &mut Function) {
    let is_wrong = |function: &Function, call: &[Operand], result| {
        let Operand::Func(callee) = call[0] else { return false };
        let callee = module.function(callee).unwrap_or(function);
        let types = call[1..].iter().map(|&arg| module.type_of(function, arg));
        callee.result != result || !callee.param_types().eq(types)
    };
    let hide = |function: &mut Function, block, position, callee| {
        let copy = function.add_value(Inst::new(Op::Copy, &[callee], Some(Type::Int), Span::NONE));
        function.insts_mut(block).insert(position, copy);
        Operand::Value(copy)
    };
    for index in 0..function.blocks().len() {
        let block = function.blocks()[index];
        if let Terminator::TailCall(call) = function.terminator(block)
            && is_wrong(function, call, function.result)
        {
            let callee = hide(function, block, 0, call[0]);
            function.edit_terminator(block, |call| {
                call.operands_mut().take(1).for_each(|old| *old = callee)
            });
        }
        let is_wrong = |&value: &Value| {
            function[value].op == Op::Call
                && is_wrong(function, &function[value].args, function[value].ty)
        };
        let wrong: Vec<_> = function.insts(block).iter().copied().filter(is_wrong).collect();
        for call in wrong {
            function[call].args[0] = hide(function, block, 0, function[call].args[0]);
        }
    }
}

/// Keeps the instructions that `keep` accepts.
pub(crate) fn retain_insts(function: &mut Function, mut keep: impl FnMut(Value, &Inst) -> bool) {
    for index in 0..function.blocks().len() {
        let block = function.blocks()[index];
        let mut insts = std::mem::take(function.insts_mut(block));
        insts.retain(|&value| keep(value, &function[value]));
        *function.insts_mut(block) = insts;
    }
}

/// Keeps the block parameters that `keep` accepts, with their arguments. The function's own
/// parameters all stay.
pub(crate) fn retain_params(function: &mut Function, keep: impl Fn(Value) -> bool) {
    let loses_one = |&block: &Block| !function.params(block).iter().all(|&param| keep(param));
    let losers: Vec<_> = function.blocks()[1..].iter().copied().filter(loses_one).collect();
    for block in losers {
        let params = std::mem::take(function.params_mut(block));
        edit_edges_into(
            function,
            block,
            |_| true,
            |edge| {
                let mut params = params.iter();
                edge.args.retain(|_| params.next().is_some_and(|&param| keep(param)));
            },
        );
        *function.params_mut(block) = params.into_iter().filter(|&param| keep(param)).collect();
    }
}

/// Changes each edge into `target` whose source `accept` accepts.
pub(crate) fn edit_edges_into(
    function: &mut Function,
    target: Block,
    accept: impl Fn(Block) -> bool,
    mut edit: impl FnMut(&mut Edge),
) {
    let mut sources: Vec<_> = function.predecessors(target).filter(|&from| accept(from)).collect();
    sources.dedup();
    for source in sources {
        function.edit_terminator(source, |terminator| {
            terminator
                .edges_mut()
                .iter_mut()
                .filter(|edge| edge.target == target)
                .for_each(&mut edit);
        });
    }
}

/// Replaces a branch by a jump along its first edge if `truth` holds, else along its second.
pub(crate) fn decide_branch(function: &mut Function, block: Block, truth: bool) {
    function.edit_terminator(block, |terminator| {
        *terminator = Terminator::Jump(terminator.edges()[usize::from(!truth)].clone());
    });
}

/// A block that runs once just before the loop. It is made if there is none.
pub(crate) fn preheader(function: &mut Function, loops: &Loops, id: LoopId) -> Block {
    let header = loops[id].header;
    let is_entry = |from: Block| !loops.contains(id, from);
    let entries: Vec<_> = function.predecessors(header).filter(|&from| is_entry(from)).collect();
    if let [only] = entries[..]
        && matches!(function.terminator(only), Terminator::Jump(_))
    {
        return only;
    }
    let block = function.add_block();
    let params: Vec<_> = function.params(header).iter().map(|&p| function[p].clone()).collect();
    let params: Vec<_> = params.into_iter().map(|param| function.add_value(param)).collect();
    edit_edges_into(function, header, is_entry, |edge| edge.target = block);
    let jump = Terminator::Jump(Edge::new(header, params.iter().map(|&param| param.into())));
    function.set_terminator(block, jump, Span::NONE);
    *function.params_mut(block) = params;
    block
}

/// The block that defines each value.
pub(crate) fn homes(function: &Function) -> IdMap<Value, Block> {
    let mut homes = IdMap::filled(function.value_bound(), function.entry());
    for &block in function.blocks() {
        let values = function.params(block).iter().chain(function.insts(block));
        values.for_each(|&value| homes[value] = block);
    }
    homes
}

/// How often each value is used.
pub(crate) fn use_counts(function: &Function) -> IdMap<Value, u32> {
    let mut counts = IdMap::filled(function.value_bound(), 0);
    function.for_each_operand(|operand| operand.value().into_iter().for_each(|v| counts[v] += 1));
    counts
}

/// The number of instructions in some blocks, terminators included.
pub(crate) fn size_of(function: &Function, blocks: &[Block]) -> usize {
    blocks.iter().map(|&block| function.insts(block).len() + 1).sum()
}

/// Where a loop stands in the source: the condition of its first way out.
pub(crate) fn loop_span(function: &Function, loops: &Loops, id: LoopId) -> Span {
    let leaves = |&&block: &&Block| function.successors(block).any(|to| !loops.contains(id, to));
    function.terminator_span(*loops.blocks(id).iter().find(leaves).unwrap_or(&loops[id].header))
}
