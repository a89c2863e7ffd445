//! How a block ends, and what it hands to its successors.

use crate::{Block, Operand};

/// A way to another block, with one argument for each of that block's parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub target: Block,
    pub args: Vec<Operand>,
}

impl Edge {
    pub fn new(target: Block, args: impl IntoIterator<Item = Operand>) -> Edge {
        Edge { target, args: args.into_iter().collect() }
    }
}

impl From<Block> for Edge {
    fn from(target: Block) -> Edge {
        Edge { target, args: Vec::new() }
    }
}

/// The last step of a block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Terminator {
    /// `jump b1(a, b)`
    Jump(Edge),
    /// `branch c, b1, b2`: takes the first edge unless `c` is zero.
    Branch(Operand, [Edge; 2]),
    /// `return x`. Returning from the entry function ends the run with status 0.
    Return(Option<Operand>),
    /// `tail_call f(a, b, …)`: a call that replaces this frame, so it uses no stack. The first
    /// operand is the callee.
    TailCall(Vec<Operand>),
    /// `exit status`, modulo 256. At the high level it also flushes the output.
    Exit(Operand),
    /// `unreachable`: control never gets here. New blocks start so.
    Unreachable,
}

impl Terminator {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Terminator::Jump(edge) => std::slice::from_ref(edge),
            Terminator::Branch(_, edges) => edges,
            _ => &[],
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        self.parts_mut().1
    }

    /// What the terminator itself reads, without the arguments of its edges.
    pub fn inputs(&self) -> &[Operand] {
        match self {
            Terminator::Branch(input, _) | Terminator::Exit(input) => std::slice::from_ref(input),
            Terminator::Return(result) => result.as_slice(),
            Terminator::TailCall(call) => call,
            Terminator::Jump(_) | Terminator::Unreachable => &[],
        }
    }

    /// The inputs, then the arguments of each edge.
    pub fn operands(&self) -> impl Iterator<Item = Operand> {
        self.inputs().iter().chain(self.edges().iter().flat_map(|edge| &edge.args)).copied()
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Operand> {
        let (inputs, edges) = self.parts_mut();
        inputs.iter_mut().chain(edges.iter_mut().flat_map(|edge| &mut edge.args))
    }

    fn parts_mut(&mut self) -> (&mut [Operand], &mut [Edge]) {
        match self {
            Terminator::Jump(edge) => (&mut [], std::slice::from_mut(edge)),
            Terminator::Branch(condition, edges) => (std::slice::from_mut(condition), edges),
            Terminator::Return(result) => (result.as_mut_slice(), &mut []),
            Terminator::TailCall(call) => (call, &mut []),
            Terminator::Exit(status) => (std::slice::from_mut(status), &mut []),
            Terminator::Unreachable => (&mut [], &mut []),
        }
    }
}
