//! Argument removal: drops a parameter that is never used, or that is always the same constant.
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

use analysis::{CallGraph, calls};
use ir::{FuncId, IdMap, Module, Op, Operand, Terminator};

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

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    let graph = CallGraph::new(module);
    let passed = gather(module);
    let mut keeps: IdMap<FuncId, Vec<bool>> = IdMap::filled(module.function_bound(), Vec::new());
    let mut constants = IdMap::filled(module.function_bound(), Vec::new());
    for (id, function) in module.functions() {
        if graph.is_exposed(id) || passed[id].is_empty() {
            continue;
        }
        let uses = use_counts(function);
        for (&param, passed) in function.params(function.entry()).iter().zip(&passed[id]) {
            let constant = passed.first.filter(|first| first.is_constant() && !passed.varies);
            let is_unused = uses[param] == passed.handed_on;
            keeps[id].push(constant.is_none() && !is_unused);
            constants[id].extend(constant.map(|constant| (param, constant)));
            let name =
                || function[param].name.as_ref().map_or("a parameter".into(), |n| format!("`{n}`"));
            match constant {
                _ if is_unused => remarks
                    .applied(function.span, || format!("removed {}: it is never used", name())),
                Some(constant) => remarks.applied(function.span, || {
                    format!("removed {}: every call passes {}", name(), describe(constant))
                }),
                None => {}
            }
        }
    }
    if keeps.values().flatten().all(|&keep| keep) {
        return;
    }
    drop_arguments(module, &keeps);
    each_function(module, |function, context| {
        let mut substitution = Substitution::default();
        constants[context.id]
            .iter()
            .for_each(|&(param, constant)| substitution.replace(param, constant));
        substitution.apply(function);
    });
}

fn gather(module: &Module) -> IdMap<FuncId, Vec<Passed>> {
    let mut all: IdMap<FuncId, Vec<Passed>> = IdMap::filled(module.function_bound(), Vec::new());
    for (caller, function) in module.functions() {
        for call in calls(function) {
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

/// An empty list keeps everything.
fn drop_arguments(module: &mut Module, keeps: &IdMap<FuncId, Vec<bool>>) {
    let kept = |call: &[Operand]| -> Vec<Operand> {
        let Operand::Func(callee) = call[0] else { return call.to_vec() };
        let mut keep = [&true].into_iter().chain(&keeps[callee]);
        call.iter().copied().filter(|_| keep.next() != Some(&false)).collect()
    };
    module.edit_functions(|id, function, _| {
        let (entry, mut keep) = (function.entry(), keeps[id].iter());
        function.params_mut(entry).retain(|_| keep.next() != Some(&false));
        for call in function.all_insts().filter(|&v| function[v].op == Op::Call).collect::<Vec<_>>()
        {
            function[call].args = kept(&function[call].args).into();
        }
        for block in function.blocks().to_vec() {
            function.edit_terminator(block, |terminator| {
                if let Terminator::TailCall(call) = terminator {
                    *call = kept(call);
                }
            });
        }
    });
}
