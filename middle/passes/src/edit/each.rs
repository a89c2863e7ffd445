//! Running a pass on each function of a module.

use std::ops::Deref;
use std::sync::Arc;

use analysis::{ControlFlow, in_parallel};
use ir::{Block, FuncId, Function, Inst, Module, Op, Operand, Span, Terminator, Type, Value};

use super::drop_unreachable;
use crate::Remarks;

/// What a pass may look at besides its function. It also stands for the [`ControlFlow`] of that
/// function, as the pass found it.
pub(crate) struct Context<'a> {
    /// Its data and traps. The functions are all taken out, to be worked on.
    pub module: &'a Module,
    pub id: FuncId,
    pub flow: Arc<ControlFlow>,
}

impl Deref for Context<'_> {
    type Target = ControlFlow;

    fn deref(&self) -> &ControlFlow {
        &self.flow
    }
}

/// Runs a pass on each function, side by side. Unreachable blocks go first: dominance means
/// nothing in those, so no pass wants to meet them.
pub(crate) fn each_function(
    module: &mut Module,
    remarks: &mut Remarks,
    pass: impl Fn(&mut Function, &Context, &mut Remarks) + Sync,
) {
    let ids = module.function_ids();
    let mut functions = Vec::from_iter(ids.iter().map(|&id| module.take_function(id)));
    let run = |(&id, function): (&FuncId, &mut Function)| {
        let flow = drop_unreachable(function);
        let has_indirect_call = function.calls().any(|call| !matches!(call[0], Operand::Func(_)));
        let mut own_remarks = remarks.for_function(function);
        pass(function, &Context { module, id, flow }, &mut own_remarks);
        function.settle();
        (own_remarks, has_indirect_call)
    };
    let results = in_parallel(ids.iter().zip(&mut functions).collect(), |it| it.1.size(), run);

    ids.iter().zip(functions).for_each(|(&id, function)| module.restore_function(id, function));
    for (id, (own_remarks, has_indirect_call)) in ids.into_iter().zip(results) {
        remarks.merge(own_remarks);
        if has_indirect_call {
            let mut function = module.take_function(id);
            keep_wrong_calls_indirect(module, &mut function);
            module.restore_function(id, function);
        }
    }
}

/// A mark on a function: this pass would find nothing to do there. Any change removes it.
#[derive(Clone, Copy)]
pub(crate) enum Idle {
    Simplify = 1,
    Dce = 2,
    SimplifyCfg = 4,
}

impl Idle {
    /// Whether the pass has to run. The mark is set first, so it stays only if the pass then
    /// changes nothing.
    pub fn must_run(self, function: &mut Function) -> bool {
        let must_run = !function.is_marked(self as u32);
        self.set(function);
        must_run
    }

    pub fn set(self, function: &mut Function) {
        function.mark(self as u32);
    }

    pub fn are_all(function: &Function) -> bool {
        function.is_marked(Idle::Simplify as u32 | Idle::Dce as u32 | Idle::SimplifyCfg as u32)
    }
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
    for index in 0..function.blocks().len() {
        let block = function.blocks()[index];
        if let Terminator::TailCall(call) = function.terminator(block)
            && is_wrong(function, call, function.result)
        {
            let callee = hide(function, block, call[0]);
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
            function[call].args[0] = hide(function, block, function[call].args[0]);
        }
    }
}

/// A copy of the callee's address, made at the start of the block.
fn hide(function: &mut Function, block: Block, callee: Operand) -> Operand {
    let copy = function.add_value(Inst::new(Op::Copy, &[callee], Some(Type::Int), Span::NONE));
    function.insts_mut(block).insert(0, copy);
    copy.into()
}
