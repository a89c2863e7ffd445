//! The call graph.

use std::collections::{BTreeMap, BTreeSet};

use analysis::CallGraph;
use ir::{FuncId, Function, Id, Module, Operand};

use crate::label::{self, ACCENT, MUTED, SHADE};
use crate::picture::{Picture, Writer};

/// Who calls whom, and from how many places. `callers` are the functions whose calls are drawn.
/// Calls through a closure all lead to one node, since their callee is not known.
pub fn call_graph(module: &Module, callers: &[FuncId]) -> Picture {
    let graph = CallGraph::new(module);
    let mut out = Writer::new("calls", "rankdir=LR nodesep=0.2 ranksep=0.6");
    let name = |id: Option<FuncId>| id.map_or("unknown".into(), |id| format!("f{}", id.index()));
    let sites: Vec<_> = callers.iter().map(|&id| (id, call_sites(&module[id]))).collect();
    let callees = sites.iter().flat_map(|(_, counts)| counts.keys().copied());
    let shown: BTreeSet<_> = callers.iter().copied().map(Some).chain(callees).collect();
    for id in shown {
        let Some(function) = id else {
            out.node(name(id), &label::note("a closure"), "style=\"rounded,dashed\"");
            continue;
        };
        let (text, look) = describe(module, &graph, function);
        out.node(name(id), &text, &look);
    }
    for (caller, counts) in sites {
        for (callee, count) in counts {
            let mut look = if count > 1 { format!("label=\" ×{count} \"") } else { String::new() };
            match callee {
                None => look += " style=dashed",
                Some(id) if graph.in_same_group(caller, id) => {
                    look += &format!(" color=\"{ACCENT}\"")
                }
                Some(_) => {}
            }
            out.edge(name(Some(caller)), name(callee), &look);
        }
    }
    out.finish()
}

fn call_sites(function: &Function) -> BTreeMap<Option<FuncId>, usize> {
    let mut counts = BTreeMap::new();
    for call in function.calls() {
        let callee = if let Operand::Func(id) = call[0] { Some(id) } else { None };
        *counts.entry(callee).or_default() += 1;
    }
    counts
}

/// The label and the attributes of a function's node.
fn describe(module: &Module, graph: &CallGraph, id: FuncId) -> (String, String) {
    let function = &module[id];
    let (note, look) = if function.attributes.runtime {
        (Some("runtime"), format!("fillcolor=\"{SHADE}\" fontcolor=\"{MUTED}\""))
    } else if graph.is_recursive(id) {
        (Some("recursive"), format!("color=\"{ACCENT}\""))
    } else {
        ((id == module.entry).then_some("entry"), String::new())
    };
    let note = note.map(|note| format!("<br/>{}", label::note(note))).unwrap_or_default();
    (label::text(&function.name) + &note, look)
}
