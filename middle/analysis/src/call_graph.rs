//! The call graph: who calls whom, and which functions can be called from places that we cannot see.
//!
//! Its strongly connected components, or *groups*, are the functions that may call each other.
//! Kosaraju's algorithm, from petgraph, finds them with callees before their callers.

use ir::{FuncId, Id, IdMap, Module, Operand};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// The direct calls of a module.
#[derive(Clone, Debug)]
pub struct CallGraph {
    /// One edge for each call.
    graph: DiGraph<(), ()>,
    groups: Vec<Vec<FuncId>>,
    nodes: IdMap<FuncId, Node>,
}

#[derive(Clone, Debug, Default)]
struct Node {
    group: usize,
    call_count: usize,
    is_recursive: bool,
    is_exposed: bool,
}

impl CallGraph {
    pub fn new(module: &Module) -> CallGraph {
        let mut graph = DiGraph::new();
        let mut nodes = IdMap::filled(module.function_bound(), Node::default());
        nodes.ids().for_each(|_: FuncId| _ = graph.add_node(()));
        let mut uses = IdMap::filled(module.function_bound(), 0);
        let mut count_use = |operand| {
            if let Operand::Func(id) = operand {
                uses[id] += 1;
            }
        };
        count_use(Operand::Func(module.entry));
        module
            .traps
            .values()
            .filter_map(|trap| trap.handler.map(Operand::Func))
            .for_each(&mut count_use);
        module
            .data
            .values()
            .flat_map(|data| data.contents.operands())
            .copied()
            .for_each(&mut count_use);
        for (caller, function) in module.functions() {
            function.symbols().for_each(&mut count_use);
            for call in function.calls() {
                if let Operand::Func(callee) = call[0] {
                    graph.add_edge(node(caller), node(callee), ());
                    nodes[callee].call_count += 1;
                    nodes[callee].is_recursive |= callee == caller;
                }
            }
        }

        let ids = |group: Vec<NodeIndex>| group.iter().map(|n| FuncId::new(n.index())).collect();
        let mut groups: Vec<Vec<FuncId>> = kosaraju_scc(&graph).into_iter().map(ids).collect();
        groups.retain(|group| module.function(group[0]).is_some());
        for (index, group) in groups.iter().enumerate() {
            for &id in group {
                nodes[id].group = index;
                nodes[id].is_recursive |= group.len() > 1;
                nodes[id].is_exposed = uses[id] > nodes[id].call_count;
            }
        }
        CallGraph { graph, groups, nodes }
    }

    /// The functions in groups that call each other, callees before their callers.
    pub fn groups(&self) -> &[Vec<FuncId>] {
        &self.groups
    }

    /// The groups in layers, so that each is called only from itself and from earlier layers.
    pub fn layers(&self) -> Vec<Vec<&[FuncId]>> {
        let (mut layers, mut depths) = (Vec::new(), vec![0; self.groups.len()]);
        for (index, group) in self.groups.iter().enumerate().rev() {
            let depth = depths[index];
            layers.resize(layers.len().max(depth + 1), Vec::new());
            layers[depth].push(&group[..]);
            for callee in group.iter().flat_map(|&caller| self.graph.neighbors(node(caller))) {
                let below = &mut depths[self.nodes[FuncId::new(callee.index())].group];
                *below = (depth + 1).max(*below);
            }
        }
        layers
    }

    pub fn in_same_group(&self, a: FuncId, b: FuncId) -> bool {
        self.nodes[a].group == self.nodes[b].group
    }

    /// The functions that this one calls by name, in order and once each.
    pub fn callees(&self, caller: FuncId) -> Vec<FuncId> {
        let targets = self.graph.neighbors(node(caller));
        let mut callees: Vec<_> = targets.map(|target| FuncId::new(target.index())).collect();
        callees.sort_unstable();
        callees.dedup();
        callees
    }

    /// How many places call the function by name.
    pub fn call_count(&self, id: FuncId) -> usize {
        self.nodes[id].call_count
    }

    /// Whether the function can reach itself through direct calls.
    pub fn is_recursive(&self, id: FuncId) -> bool {
        self.nodes[id].is_recursive
    }

    /// Whether it has callers that are not in the graph: it is the entry, or a trap's handler, or
    /// its address is taken.
    pub fn is_exposed(&self, id: FuncId) -> bool {
        self.nodes[id].is_exposed
    }
}

fn node(id: FuncId) -> NodeIndex {
    NodeIndex::new(id.index())
}
