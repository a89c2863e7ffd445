//! Dead argument elimination and interprocedural constant propagation (LLVM's passes,
//! `deadargelim` and `ipsccp`): drops a parameter that is never used, or always the same constant.
//!
//! ```text
//! function @scale(%x: int, %k: int) -> int {        function @scale(%x: int) -> int {
//!     %1 = mul %x, %k                          =>       %1 = mul %x, 10
//! ...                                               ...
//!     %2 = call @scale(%a, 10)                          %2 = call @scale(%a)
//! ```
//!
//! This carries constants, static closures among them, into functions that are too large or too
//! recursive to inline. It needs to see every call, so it leaves alone a function whose address
//! is taken. A recursive call that just hands a parameter on counts as neither a use nor a value.

use analysis::CallGraph;
use ir::{FuncId, Function, IdMap, Module, Op, Operand, Terminator, Value};

use crate::Remarks;
use crate::edit::{Substitution, each_function, use_counts};
use crate::fold::describe;

/// What the calls seen so far pass for one parameter.
#[derive(Clone, Copy, Default)]
struct Passed {
    first: Option<Operand>,
    varies: bool,
    /// How often the function hands the parameter to itself.
    handed_on: u32,
}

/// What becomes of a parameter.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Stays,
    Unused,
    Constant(Operand),
}

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    let graph = CallGraph::new(module);
    let passed = gather(module);
    let mut fates = IdMap::filled(module.function_bound(), Vec::new());
    for (id, function) in module.functions() {
        if !graph.is_exposed(id) && !passed[id].is_empty() {
            let mut own_remarks = remarks.for_function(function);
            fates[id] = decide(function, &passed[id], &mut own_remarks);
            remarks.merge(own_remarks);
        }
    }
    if fates.values().flatten().all(|&(_, fate)| fate == Fate::Stays) {
        return;
    }
    drop_arguments(module, &fates);
    each_function(module, remarks, |function, context, _| {
        let mut substitution = Substitution::default();
        for &(param, fate) in &fates[context.id] {
            if let Fate::Constant(constant) = fate {
                substitution.replace(param, constant);
            }
        }
        substitution.apply(function);
    });
}

fn decide(function: &Function, passed: &[Passed], remarks: &mut Remarks) -> Vec<(Value, Fate)> {
    let uses = use_counts(function);
    let params = function.params(function.entry()).iter().zip(passed);
    let fates = params.map(|(&param, passed)| {
        let name =
            || function[param].name.as_ref().map_or("a parameter".into(), |n| format!("`{n}`"));
        let fate = if uses[param] == passed.handed_on {
            remarks.applied(function.span, || format!("removed {}: it is never used", name()));
            Fate::Unused
        } else if let Some(constant) = passed.first.filter(|it| it.is_constant() && !passed.varies)
        {
            remarks.applied(function.span, || {
                format!("removed {}: every call passes {}", name(), describe(constant))
            });
            Fate::Constant(constant)
        } else {
            Fate::Stays
        };
        (param, fate)
    });
    fates.collect()
}

fn gather(module: &Module) -> IdMap<FuncId, Vec<Passed>> {
    let mut all: IdMap<FuncId, Vec<Passed>> = IdMap::filled(module.function_bound(), Vec::new());
    for (caller, function) in module.functions() {
        for call in function.calls() {
            let Operand::Func(callee) = call[0] else { continue };
            all[callee].resize(call.len() - 1, Passed::default());
            for (position, (passed, &arg)) in all[callee].iter_mut().zip(&call[1..]).enumerate() {
                if callee == caller && arg == function.params(function.entry())[position].into() {
                    passed.handed_on += 1;
                } else {
                    passed.varies |= *passed.first.get_or_insert(arg) != arg;
                }
            }
        }
    }
    all
}

/// Takes parameters out of functions and their calls. One with no fates keeps them all.
fn drop_arguments(module: &mut Module, fates: &IdMap<FuncId, Vec<(Value, Fate)>>) {
    let stays = |id: FuncId, position: usize| {
        fates[id].get(position).is_none_or(|&(_, fate)| fate == Fate::Stays)
    };
    let shorten = |call: &[Operand]| -> Vec<Operand> {
        let Operand::Func(callee) = call[0] else { return call.to_vec() };
        let args = call[1..].iter().enumerate().filter(|&(position, _)| stays(callee, position));
        [call[0]].into_iter().chain(args.map(|(_, &arg)| arg)).collect()
    };
    module.edit_functions(|id, function, _| {
        let (entry, mut positions) = (function.entry(), 0..);
        function.params_mut(entry).retain(|_| positions.next().is_some_and(|at| stays(id, at)));
        for call in Vec::from_iter(function.all_insts().filter(|&v| function[v].op == Op::Call)) {
            function[call].args = shorten(&function[call].args).into();
        }
        for block in function.blocks().to_vec() {
            function.edit_terminator(block, |terminator| {
                if let Terminator::TailCall(call) = terminator {
                    *call = shorten(call);
                }
            });
        }
    });
}
