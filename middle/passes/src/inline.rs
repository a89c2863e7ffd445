//! Bottom-up inlining (LLVM's passes, `inline`): replaces a call by a copy of the callee.
//!
//! ```text
//! %1 = call @next(%x)                  jump b1(%x)
//! print.int %1              =>     b1(%n: int):
//!                                      %2 = add %n, 1
//!                                      jump b2(%2)
//!                                  b2(%1: int):
//!                                      print.int %1
//! ```
//!
//! That saves the call, and lets the other passes fit the copy to its arguments. It also makes the
//! program larger, so a callee may be the bigger the more a call is likely to gain. Callees are
//! done before their callers. A recursive function is unrolled into itself, one level a run.

use std::cell::OnceCell;

use analysis::{CallGraph, ControlFlow};
use ir::{
    Block, Costs, Edge, FuncId, Function, Id, Inst, Module, Op, Operand, Span, System, Terminator,
    Value, Var,
};
use rustc_hash::FxHashMap;

use crate::Remarks;
use crate::edit::{Copier, drop_unreachable, tidy_layout};

// The largest callee, in instructions, that a call outside any loop takes in. The target's costs
// give the limits for calls that repeat.
const ANY_CALL: usize = 16;
const ONLY_CALL: usize = 60;
/// A function that is handed a closure can call it directly once it is inlined.
const CLOSURE_BONUS: usize = 40;
/// A caller may grow by its own size and this much in one run, so the program stays linear.
const GROWTH: usize = 400;
/// How much the runtime's fast paths may add to a function outside its loops. Code that is longer
/// than this and does not repeat would gain little, and be many times slower to compile.
const FAST_PATH_GROWTH: usize = 4000;

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    let graph = CallGraph::new(module);
    let mut bodies = FxHashMap::default();
    for group in graph.groups() {
        // Within a group, everybody copies the bodies as they were.
        for &id in group {
            drop_unreachable(&mut module[id]);
            if graph.is_recursive(id) {
                let body = Body::new(&module[id], module.costs);
                body.read(module, id);
                bodies.insert(id, body);
            }
        }
        for &id in group {
            let mut function = module.take_function(id);
            let budget = function.size() + GROWTH;
            let fast_path_budget = FAST_PATH_GROWTH;
            let mut own_remarks = remarks.for_function(&function);
            Inliner {
                module,
                graph: &graph,
                bodies: &bodies,
                id,
                budget,
                fast_path_budget,
                remarks: &mut own_remarks,
            }
            .run(&mut function);
            remarks.merge(own_remarks);
            if !graph.is_recursive(id) && graph.call_count(id) > 0 {
                bodies.insert(id, Body::new(&function, module.costs));
            }
            module.restore_function(id, function);
        }
    }
}

/// A function as its callers see it.
struct Body {
    name: String,
    size: usize,
    attributes: ir::Attributes,
    variables: Vec<ir::Variable>,
    /// Whether any call could take it in.
    is_candidate: bool,
    /// Read when the first call does.
    blocks: OnceCell<Copier>,
}

impl Body {
    fn new(function: &Function, costs: Costs) -> Body {
        let size = function.size();
        // `system.roots` speaks of the frames of the callers, so it needs one of its own.
        let needs_frame =
            function.non_arithmetic_insts().any(|v| function[v].op == Op::System(System::Roots));
        let largest =
            costs.inlined_recursion.max(costs.inlined_in_loop.max(ONLY_CALL) + CLOSURE_BONUS);
        let may_fit = size <= if function.attributes.inline { GROWTH } else { largest };
        Body {
            name: function.name.clone(),
            size,
            attributes: function.attributes,
            variables: function.variables.values().cloned().collect(),
            is_candidate: may_fit && !needs_frame,
            blocks: OnceCell::new(),
        }
    }

    /// Makes the body of function `id` ready to be pasted, if it is a candidate.
    fn read(&self, module: &Module, id: FuncId) -> Option<&Body> {
        let copy = || Copier::new(&module[id], module[id].blocks());
        self.is_candidate.then(|| self.blocks.get_or_init(copy)).map(|_| self)
    }
}

struct Inliner<'a> {
    module: &'a Module,
    graph: &'a CallGraph,
    bodies: &'a FxHashMap<FuncId, Body>,
    id: FuncId,
    budget: usize,
    fast_path_budget: usize,
    remarks: &'a mut Remarks,
}

impl<'a> Inliner<'a> {
    fn run(mut self, function: &mut Function) {
        if self.graph.callees(self.id).is_empty() {
            return;
        }
        let flow = ControlFlow::of(function);
        let (cfg, loops) = (&flow.cfg, flow.loops());
        // The innermost loops get the budget first.
        let mut blocks = cfg.order().to_vec();
        blocks.sort_by_key(|&block| std::cmp::Reverse(loops.depth(block)));
        for block in blocks {
            let repeats = loops.depth(block) > 0 || self.graph.is_recursive(self.id);
            self.block(function, block, repeats);
        }
        if function.block_bound() > cfg.bound() {
            tidy_layout(function);
        }
    }

    /// Deals the instructions out again, moving on to a new block after each inlined call.
    fn block(&mut self, function: &mut Function, mut block: Block, repeats: bool) {
        let (terminator, span) =
            (function.terminator(block).clone(), function.terminator_span(block));
        for value in std::mem::take(function.insts_mut(block)) {
            let inst = &function[value];
            match (inst.op == Op::Call)
                .then(|| self.choose(function, &inst.args, inst.span, repeats))
                .flatten()
            {
                Some(body) => block = inline_call(function, block, value, body),
                None => function.insts_mut(block).push(value),
            }
        }
        if let Terminator::TailCall(call) = &terminator
            && call[0] != Operand::Func(self.id)
            && let Some(body) = self.choose(function, call, span, repeats)
        {
            // The callee's returns and tail calls simply become ours.
            paste(function, block, &call[1..], span, body);
        } else {
            function.set_terminator(block, terminator, span);
        }
    }

    /// The cost model.
    fn choose(
        &mut self,
        function: &Function,
        call: &[Operand],
        span: Span,
        repeats: bool,
    ) -> Option<&'a Body> {
        let Operand::Func(callee) = call[0] else { return None };
        let body = &self.bodies[&callee];
        let Body { name, size, attributes, .. } = body;
        let is_recursive = self.graph.is_recursive(callee);
        if attributes.inline && !is_recursive {
            if !repeats {
                self.fast_path_budget = self.fast_path_budget.checked_sub(*size)?;
            }
            return body.read(self.module, callee);
        }
        // At the low level only the runtime's fast paths are new, and those are marked.
        if attributes.cold || attributes.runtime || self.module.level == ir::Level::Low {
            return None;
        }
        let bonus = if call[1..].iter().any(|&arg| self.is_closure(function, arg)) {
            CLOSURE_BONUS
        } else {
            0
        };
        let limit = match () {
            _ if is_recursive => self.module.costs.inlined_recursion,
            _ if repeats => self.module.costs.inlined_in_loop + bonus,
            _ if self.graph.call_count(callee) == 1 && !self.graph.is_exposed(callee) => {
                ONLY_CALL + bonus
            }
            _ => ANY_CALL + bonus,
        };
        let refusal = if is_recursive && !self.graph.in_same_group(callee, self.id) {
            "a recursive function is inlined only within its own recursion".into()
        } else if *size > limit || !body.is_candidate {
            format!("it has {size} instructions, and this call is worth {limit}")
        } else if *size > self.budget {
            "the caller has grown enough".into()
        } else {
            self.budget -= size;
            let effect = if is_recursive { ", which unrolls the recursion" } else { "" };
            self.remarks.applied((Op::Call, span), || {
                format!("inlined `{name}` ({size} instructions){effect}")
            });
            return body.read(self.module, callee);
        };
        self.remarks.missed((Op::Call, span), || format!("kept this call of `{name}`: {refusal}"));
        None
    }

    fn is_closure(&self, function: &Function, arg: Operand) -> bool {
        let is_static =
            analysis::KindOf::of_constant(self.module, arg).kind() == Some(ir::Kind::Closure);
        is_static
            || function.definition(arg).is_some_and(|inst| inst.op == Op::New(ir::Shape::Closure))
    }
}

/// Returns the block where the caller goes on. The call's value becomes its parameter.
fn inline_call(function: &mut Function, block: Block, call: Value, body: &Body) -> Block {
    let Inst { args, ty, span, .. } = function[call].clone();
    let blocks = paste(function, block, &args[1..], span, body);
    let after = function.add_block();
    if ty.is_some() {
        (function[call].op, function[call].args) = (Op::Param, ir::Args::new());
        function.params_mut(after).push(call);
    }
    for block in blocks {
        let span = function.terminator_span(block);
        let result = match function.terminator(block).clone() {
            Terminator::Return(result) => result,
            Terminator::TailCall(call) => {
                let result = function.append(block, Inst::new(Op::Call, &call, ty, span));
                ty.map(|_| result.into())
            }
            _ => continue,
        };
        function.set_terminator(block, Terminator::Jump(Edge::new(after, result)), span);
    }
    after
}

/// Ends `block` with a jump into a new copy of the callee, whose variables start afresh.
fn paste(
    function: &mut Function,
    block: Block,
    args: &[Operand],
    span: Span,
    body: &Body,
) -> Vec<Block> {
    let pasted = body.blocks.get().expect("a chosen body has been read").paste(function);
    let first_variable = function.variables.len();
    for &(_, copy) in &pasted.values {
        if let Some(var) = function[copy].op.variable_mut() {
            *var = Var::new(first_variable + var.index());
        }
        // In the user's function, the runtime's names would pass for the user's variables.
        if body.attributes.runtime && !function.attributes.runtime {
            function[copy].name = None;
        }
    }
    for variable in &body.variables {
        let var = function.variables.push(variable.clone());
        function.append(block, Inst::new(Op::Set(var), &[Operand::zero(variable.ty)], None, span));
    }
    let jump = Terminator::Jump(Edge::new(pasted.blocks[0], args.iter().copied()));
    function.set_terminator(block, jump, span);
    pasted.blocks
}
