//! A function: a graph of blocks, and the table of the instructions that stand in them.
//!
//! No block is ever taken out of the graph, since petgraph would hand the freed index out again.
//! A removed block just leaves the layout, and a removed instruction leaves its block's list. Nor
//! is an edge taken out by itself, for petgraph would search all the edges into its target. It is
//! marked as stale, and the stale ones are swept away together.

mod memo;
mod outline;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use petgraph::Direction;
use petgraph::algo::dominators;
use petgraph::graph::{DiGraph, EdgeReference, NodeIndex};
use petgraph::visit::{EdgeFiltered, EdgeRef};
use smallvec::SmallVec;

use self::memo::Memo;
use crate::values::Values;
use crate::{Block, Id, IdMap, Op, Operand, Span, Terminator, Type, Value, Var};

/// The arguments of an instruction. Few have more than three.
pub type Args = SmallVec<[Operand; 3]>;

/// An instruction, or a block parameter ([`Op::Param`]).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inst {
    pub op: Op,
    pub args: Args,
    /// The type of the result, if there is one.
    pub ty: Option<Type>,
    pub span: Span,
    /// The source variable that the result holds, to help readers.
    pub name: Option<Arc<str>>,
}

impl Inst {
    pub fn new(op: Op, args: &[Operand], ty: Option<Type>, span: Span) -> Inst {
        Inst { op, args: Args::from_slice(args), ty, span, name: None }
    }
}

/// A mutable variable. Names may repeat; the id tells variables apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: Arc<str>,
    pub ty: Type,
}

/// Hints about a function. None changes what it computes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Attributes {
    /// Part of the runtime, not of the user's program. Views leave it out.
    pub runtime: bool,
    /// Seldom called: never inlined, and blocks that call it are laid out of line.
    pub cold: bool,
    /// A short fast path, to be inlined wherever it is called.
    pub inline: bool,
}

#[derive(Clone, Debug)]
struct BlockData {
    params: Vec<Value>,
    insts: Vec<Value>,
    terminator: Terminator,
    terminator_span: Span,
}

/// Whether an edge of the graph is still one of its block's terminator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Link {
    Current,
    Stale,
}

/// A function. Index it with a [`Value`] to get the [`Inst`].
#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub result: Option<Type>,
    pub attributes: Attributes,
    /// Where the source declares it.
    pub span: Span,
    pub variables: IdMap<Var, Variable>,
    values: Values,
    graph: DiGraph<BlockData, Link>,
    /// The blocks that are part of the function, the entry first.
    layout: Vec<Block>,
    memo: Memo,
}

fn node(block: Block) -> NodeIndex {
    NodeIndex::new(block.index())
}

fn is_current(edge: &EdgeReference<Link>) -> bool {
    *edge.weight() == Link::Current
}

impl Function {
    /// A function with an empty entry block, whose parameters are the function's.
    pub fn new(name: impl Into<String>, params: &[Type], result: Option<Type>) -> Function {
        let mut function = Function {
            name: name.into(),
            result,
            attributes: Attributes::default(),
            span: Span::NONE,
            variables: IdMap::default(),
            values: Values::default(),
            graph: DiGraph::default(),
            layout: Vec::new(),
            memo: Memo::default(),
        };
        let entry = function.add_block();
        for &ty in params {
            function.add_param(entry, ty, Span::NONE);
        }
        function
    }

    /// The block where a call starts. No edge leads to it.
    pub fn entry(&self) -> Block {
        self.layout[0]
    }

    pub fn param_types(&self) -> impl Iterator<Item = Option<Type>> {
        self.params(self.entry()).iter().map(|&param| self[param].ty)
    }

    /// The blocks, in the order they are printed. Some may be unreachable.
    pub fn blocks(&self) -> &[Block] {
        &self.layout
    }

    /// One more than the largest block id so far: the size of a table of blocks.
    pub fn block_bound(&self) -> usize {
        self.graph.node_count()
    }

    /// One more than the largest value id so far: the size of a table of values.
    pub fn value_bound(&self) -> usize {
        self.values.bound()
    }

    /// The number of instructions, terminators included.
    pub fn size(&self) -> usize {
        let count = || self.layout.iter().map(|&block| self.insts(block).len() + 1).sum();
        self.memo.outline.get().map_or_else(count, |outline| outline.size)
    }

    /// Adds an empty block at the end of the layout.
    pub fn add_block(&mut self) -> Block {
        let data = BlockData {
            params: Vec::new(),
            insts: Vec::new(),
            terminator: Terminator::Unreachable,
            terminator_span: Span::NONE,
        };
        let block = Block::new(self.graph.add_node(data).index());
        self.memo.graph_changes();
        self.layout.push(block);
        block
    }

    /// Orders the blocks so, the entry first, and removes those that are left out. The entry must
    /// not reach those.
    pub fn set_layout(&mut self, layout: Vec<Block>) {
        if layout == self.layout {
            return;
        }
        self.memo.code_changes();
        let memo = (layout.first() == self.layout.first()).then(|| std::mem::take(&mut self.memo));
        let mut kept = IdMap::filled(self.block_bound(), false);
        layout.iter().for_each(|&block| kept[block] = true);
        for block in std::mem::replace(&mut self.layout, layout) {
            if !kept[block] {
                self.set_terminator(block, Terminator::Unreachable, Span::NONE);
                *self.params_mut(block) = Vec::new();
                *self.insts_mut(block) = Vec::new();
            }
        }
        self.memo = memo.unwrap_or_default();
    }

    /// Gives an instruction an id, without placing it in a block.
    pub fn add_value(&mut self, inst: Inst) -> Value {
        self.values.push(inst)
    }

    /// Forgets the instructions that stand in no block, once they are a good part of the table, and
    /// stores the others in the order of the layout. No id changes.
    fn compact(&mut self) {
        let placed = |&block: &Block| self.params(block).iter().chain(self.insts(block));
        let count: usize = self.layout.iter().map(|block| placed(block).size_hint().0).sum();
        if self.values.held() > count + count / 4 + 64 {
            self.values.keep(&Vec::from_iter(self.layout.iter().flat_map(placed).copied()));
        }
    }

    /// Adds an instruction at the end of a block.
    pub fn append(&mut self, block: Block, inst: Inst) -> Value {
        let value = self.add_value(inst);
        self.insts_mut(block).push(value);
        value
    }

    pub fn add_param(&mut self, block: Block, ty: Type, span: Span) -> Value {
        let param = self.add_value(Inst::new(Op::Param, &[], Some(ty), span));
        self.params_mut(block).push(param);
        param
    }

    #[inline]
    pub fn params(&self, block: Block) -> &[Value] {
        &self.graph[node(block)].params
    }

    pub fn params_mut(&mut self, block: Block) -> &mut Vec<Value> {
        self.memo.code_changes();
        &mut self.graph[node(block)].params
    }

    #[inline]
    pub fn insts(&self, block: Block) -> &[Value] {
        &self.graph[node(block)].insts
    }

    pub fn insts_mut(&mut self, block: Block) -> &mut Vec<Value> {
        self.memo.code_changes();
        &mut self.graph[node(block)].insts
    }

    /// Every placed instruction, in the order of the layout.
    pub fn all_insts(&self) -> impl Iterator<Item = Value> {
        self.layout.iter().flat_map(|&block| self.insts(block)).copied()
    }

    /// The instruction that yields an operand, unless it is a constant.
    #[inline]
    pub fn definition(&self, operand: Operand) -> Option<&Inst> {
        operand.value().map(|value| &self[value])
    }

    #[inline]
    pub fn terminator(&self, block: Block) -> &Terminator {
        &self.graph[node(block)].terminator
    }

    pub fn terminator_span(&self, block: Block) -> Span {
        self.graph[node(block)].terminator_span
    }

    pub fn set_terminator(&mut self, block: Block, terminator: Terminator, span: Span) {
        self.graph[node(block)].terminator_span = span;
        self.edit_terminator(block, |old| *old = terminator);
    }

    /// The one way to change a terminator. It keeps the edges of the graph in step.
    pub fn edit_terminator<R>(
        &mut self,
        block: Block,
        edit: impl FnOnce(&mut Terminator) -> R,
    ) -> R {
        let targets = |terminator: &Terminator| {
            [0, 1].map(|side| terminator.edges().get(side).map(|edge| edge.target))
        };
        self.memo.code_changes();
        let terminator = &mut self.graph[node(block)].terminator;
        let before = targets(terminator);
        let result = edit(terminator);
        let after = targets(terminator);
        if before != after {
            self.relink(block, after.into_iter().flatten());
        }
        result
    }

    fn relink(&mut self, block: Block, targets: impl Iterator<Item = Block>) {
        self.memo.graph_changes();
        // A block's newest edges are listed first, and those are its current ones.
        let mut edges = self.graph.neighbors(node(block)).detach();
        while let Some(edge) = edges.next_edge(&self.graph)
            && self.graph[edge] == Link::Current
        {
            self.graph[edge] = Link::Stale;
        }
        for target in targets {
            self.graph.add_edge(node(block), node(target), Link::Current);
        }
        // A block has two edges at most, so by now more than half of them are stale.
        if self.graph.edge_count() > 4 * self.graph.node_count() {
            let current = self.graph.edge_references().filter(is_current);
            let current = Vec::from_iter(current.map(|it| (it.source(), it.target())));
            self.graph.clear_edges();
            for (source, target) in current {
                self.graph.add_edge(source, target, Link::Current);
            }
        }
    }

    /// The targets of the block's edges, in the terminator's order.
    pub fn successors(&self, block: Block) -> impl DoubleEndedIterator<Item = Block> {
        self.terminator(block).edges().iter().map(|edge| edge.target)
    }

    /// The source of each edge into the block, newest first. A block with two such edges
    /// comes twice.
    pub fn predecessors(&self, block: Block) -> impl Iterator<Item = Block> {
        let edges = self.graph.edges_directed(node(block), Direction::Incoming);
        edges.filter(is_current).map(|edge| Block::new(edge.source().index()))
    }

    /// Each reachable block but the entry, with its immediate dominator. This is petgraph's
    /// algorithm, so that the verifier does not lean on an analysis that it should check.
    pub(crate) fn immediate_dominators(&self) -> Vec<(Block, Block)> {
        let graph = EdgeFiltered::from_fn(&self.graph, |edge| is_current(&edge));
        let tree = dominators::simple_fast(&graph, node(self.entry()));
        let parent = |block| Some(Block::new(tree.immediate_dominator(node(block))?.index()));
        self.layout.iter().filter_map(|&block| Some((block, parent(block)?))).collect()
    }

    /// The targets of the block's edges as the graph has them, for the verifier.
    pub(crate) fn graph_successors(&self, block: Block) -> impl Iterator<Item = Block> {
        let edges = self.graph.edges(node(block)).filter(is_current);
        edges.map(|edge| Block::new(edge.target().index()))
    }

    /// Calls `visit` on every operand of the placed instructions and the terminators.
    pub fn for_each_operand(&self, mut visit: impl FnMut(Operand)) {
        for &block in &self.layout {
            for &value in self.insts(block) {
                self[value].args.iter().copied().for_each(&mut visit);
            }
            self.terminator(block).operands().for_each(&mut visit);
        }
    }

    /// Lets `edit` change every operand of the placed instructions and the terminators.
    pub fn edit_operands(&mut self, mut edit: impl FnMut(&mut Operand)) {
        self.memo.code_changes();
        for &block in &self.layout {
            let data = &mut self.graph[node(block)];
            for &value in &data.insts {
                self.values[value].args.iter_mut().for_each(&mut edit);
            }
            data.terminator.operands_mut().for_each(&mut edit);
        }
    }
}

impl Index<Value> for Function {
    type Output = Inst;

    #[inline]
    fn index(&self, value: Value) -> &Inst {
        &self.values[value]
    }
}

impl IndexMut<Value> for Function {
    #[inline]
    fn index_mut(&mut self, value: Value) -> &mut Inst {
        self.memo.code_changes();
        &mut self.values[value]
    }
}
