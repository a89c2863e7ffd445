//! Dead global elimination (LLVM's passes, `globaldce`): drops the functions and the static data
//! that the entry cannot reach.
//!
//! ```text
//! function @main() { b0: return }      =>      function @main() { b0: return }
//! function @unused() { b0: return }
//! ```
//!
//! Inlining leaves many of these behind. It is one search from the entry and the traps' handlers,
//! through every use of a name.

use ir::{Contents, DataId, FuncId, IdMap, Module, Operand};

use crate::Remarks;

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    let (is_called, is_used) = reach(module);
    for id in module.function_ids().into_iter().filter(|&id| !is_called[id]) {
        let function = module.take_function(id);
        remarks.applied(function.span, || {
            format!("removed `{}`: no call of it is left", function.name)
        });
    }
    if is_used.values().any(|&used| !used) {
        retain_data(module, &is_used);
    }
}

fn reach(module: &Module) -> (IdMap<FuncId, bool>, IdMap<DataId, bool>) {
    let mut is_called = IdMap::filled(module.function_bound(), false);
    let mut is_used = IdMap::filled(module.data.len(), false);
    let handlers = module.traps.values().filter_map(|trap| trap.handler);
    let mut worklist: Vec<_> = handlers.chain([module.entry]).map(Operand::Func).collect();
    while let Some(operand) = worklist.pop() {
        match operand {
            Operand::Func(id) if !std::mem::replace(&mut is_called[id], true) => {
                worklist.extend(module[id].symbols());
            }
            Operand::Data(id) if !std::mem::replace(&mut is_used[id], true) => {
                worklist.extend(module.data[id].contents.operands());
            }
            _ => {}
        }
    }
    (is_called, is_used)
}

/// Data is known by its name from stage to stage, so its ids can close up.
fn retain_data(module: &mut Module, keep: &IdMap<DataId, bool>) {
    let old = std::mem::take(&mut module.data);
    let moved = |(id, data): (DataId, &ir::Data)| keep[id].then(|| module.data.push(data.clone()));
    let new_ids: IdMap<DataId, Option<DataId>> = old.iter().map(moved).collect();
    let renumber = |operand: &mut Operand| {
        if let Operand::Data(id) = operand {
            *id = new_ids[*id].expect("what is used is kept");
        }
    };
    for data in module.data.values_mut() {
        if let Contents::Object(_, items) | Contents::Words { words: items, .. } =
            &mut data.contents
        {
            items.iter_mut().for_each(renumber);
        }
    }
    module.edit_functions(|_, function, _| function.edit_operands(renumber));
}
