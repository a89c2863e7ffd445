//! Machine code as a graph of blocks: what lies between the IR and the assembly.
//!
//! After selection it is in SSA form over virtual registers, except that a conditional
//! instruction may update a register in the block that defines it. The flags are implicit, and no
//! block reads those of another until the code is polished. Moves, loads and stores leave the
//! flags alone, so the allocator may put them anywhere.

mod operands;
mod print;

use analysis::Cfg;
use ir::{Block, FuncId, Id, IdMap, Span, TrapId, Value};

pub use operands::Role;

use crate::asm::{self, Cond, Label, Reg, RegSet};

ir::id_type!(
    /// A call in a function.
    CallId, "call"
);

/// A function. Its blocks keep the ids that they had in the IR.
#[derive(Clone, Debug)]
pub struct Function {
    pub id: FuncId,
    pub blocks: IdMap<Block, BasicBlock>,
    /// The reachable blocks, the entry first. Until allocation each loop is one run, and only
    /// edges that close a cycle lead backwards.
    pub order: Vec<Block>,
    pub loops: Vec<Loop>,
    /// How many blocks at the start of `order` are on the way to a return that needs no frame.
    pub frameless: usize,
    /// Where the caller leaves each parameter of the entry block.
    pub arrivals: Vec<Place>,
    pub calls: IdMap<CallId, Call>,
    pub regs: IdMap<Reg, Origin>,
    /// The number of [`Slot::Local`]s.
    pub locals: u32,
    /// The most that the function moves sp down, in bytes, once it has a frame.
    pub stack_bytes: u32,
}

/// A run of [`Function::order`].
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub header: Block,
    pub last: Block,
    pub depth: u32,
}

/// What a virtual register holds. No instruction defines a constant: the allocator loads it
/// where its live range starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Computed,
    /// Live from its first use.
    Constant(Constant),
    /// Live in all of the loop with this index.
    Hoisted(Constant, u32),
    /// A parameter of the function, but one whose value is known.
    Passed(Constant),
}

#[derive(Clone, Debug)]
pub struct BasicBlock {
    pub params: Vec<Reg>,
    pub insts: Vec<Inst>,
    pub exit: Exit,
    pub exit_span: Span,
    pub heat: Heat,
}

/// How often a block is expected to run, for each call of its function.
#[derive(Clone, Copy, Debug, Default)]
pub struct Heat {
    pub frequency: f32,
    /// The frequency of the header of its innermost loop, or 1.
    pub rounds: f32,
    /// Only a slow path leads here.
    pub is_cold: bool,
}

#[derive(Clone, Debug)]
pub enum Exit {
    Jump(Edge),
    /// Takes the first edge if the condition holds.
    Branch(Cond, [Edge; 2]),
    Return(Option<Place>),
    TailCall(CallId),
    /// Leaves the function with this one instruction. Returns and tail calls become this once
    /// the frame is known.
    Leave(asm::Op),
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub target: Block,
    pub args: Vec<Place>,
    /// The share of its block's runs that take it.
    pub probability: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inst {
    pub cond: Cond,
    pub op: Op,
    pub span: Span,
    pub value: Option<Value>,
}

/// A real instruction, or one whose form depends on a later stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    Asm(asm::Op),
    /// After allocation: a load or a store of a slot, or the load of a constant.
    Copy {
        dst: Place,
        src: Place,
    },
    /// Until allocation: one or two conditional moves.
    Select {
        dst: Reg,
        test: Cond,
        then: Reg,
        otherwise: Reg,
    },
    /// Until allocation.
    Call(CallId),
    /// A jump to the trap's handler, with the number that its message shows.
    Trap {
        trap: TrapId,
        number: Option<Place>,
    },
    /// `system.roots`: sp, in a frame that saves all of r4-r11.
    Roots {
        dst: Reg,
    },
    /// Adds this many bytes to sp.
    MoveSp(i32),
    /// A jump from the middle of a block. Only polishing and layout make these.
    Goto(Block),
}

/// Where a word is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    Reg(Reg),
    Slot(Slot),
    Constant(Constant),
}

/// A word of the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// A variable or a spilled value.
    Local(u32),
    /// An argument of this function, or of its tail call.
    Incoming(u32),
    /// An argument of the call that is being set up.
    Outgoing(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constant {
    Int(i32),
    Address(Label),
}

/// A call. Its operands may be anywhere: the allocator moves them into place, and saves what
/// must outlive the call but stands in a register that the call changes.
#[derive(Clone, Debug)]
pub struct Call {
    /// `None` calls the address in r12, which is then among the arguments.
    pub callee: Option<Label>,
    /// Where each argument must go, and where it is.
    pub args: Vec<(Place, Place)>,
    pub result: Option<Reg>,
    pub clobbers: RegSet,
    /// The size of the area for [`Slot::Outgoing`], a multiple of 8.
    pub stack_bytes: u32,
    /// It saves lr by itself, so that the fast path needs no frame.
    pub is_cold: bool,
}

impl Function {
    pub fn entry(&self) -> Block {
        self.order[0]
    }

    pub fn cfg(&self) -> Cfg {
        let successors = |block| self.blocks[block].exit.successors();
        Cfg::from_successors(self.blocks.len(), self.entry(), successors)
    }

    /// Puts a block on an edge. It takes over the edge's arguments if it jumps on.
    pub fn add_block_on_edge(&mut self, from: Block, side: usize, insts: Vec<Inst>) -> Block {
        let block = Block::new(self.blocks.len());
        let BasicBlock { exit, exit_span, heat, .. } = &mut self.blocks[from];
        let edge = &mut exit.edges_mut()[side];
        let (exit_span, mut heat) = (*exit_span, *heat);
        heat.frequency *= edge.probability;
        let target = std::mem::replace(&mut edge.target, block);
        let exit = Exit::Jump(Edge { args: std::mem::take(&mut edge.args), ..Edge::to(target) });
        heat.is_cold |= self.blocks[target].heat.is_cold;
        heat.rounds = heat.rounds.min(self.blocks[target].heat.rounds);
        self.order.push(block);
        self.blocks.push(BasicBlock { params: Vec::new(), insts, exit, exit_span, heat })
    }

    /// Makes these instructions run whenever an edge is taken.
    pub fn insert_on_edge(&mut self, from: Block, side: usize, insts: &[Inst]) {
        match self.blocks[from].exit {
            _ if insts.is_empty() => {}
            Exit::Jump(_) => self.blocks[from].insts.extend(insts),
            _ => _ = self.add_block_on_edge(from, side, insts.to_vec()),
        }
    }
}

impl Default for BasicBlock {
    fn default() -> BasicBlock {
        let (exit, exit_span) = (Exit::Leave(asm::Op::Undefined), Span::NONE);
        BasicBlock { params: Vec::new(), insts: Vec::new(), exit, exit_span, heat: Heat::default() }
    }
}

impl Exit {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Exit::Jump(edge) => std::slice::from_ref(edge),
            Exit::Branch(_, edges) => edges,
            _ => &[],
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Exit::Jump(edge) => std::slice::from_mut(edge),
            Exit::Branch(_, edges) => edges,
            _ => &mut [],
        }
    }

    pub fn successors(&self) -> impl Iterator<Item = Block> {
        self.edges().iter().map(|edge| edge.target)
    }
}

impl Edge {
    /// An edge that is always taken, and has no arguments.
    pub fn to(target: Block) -> Edge {
        Edge { target, args: Vec::new(), probability: 1.0 }
    }
}

impl Inst {
    /// An unconditional instruction that stands for no IR value.
    pub fn new(op: impl Into<Op>, span: Span) -> Inst {
        Inst { cond: Cond::Always, op: op.into(), span, value: None }
    }

    pub fn when(self, cond: Cond) -> Inst {
        Inst { cond, ..self }
    }

    pub fn is_conditional(&self) -> bool {
        self.cond != Cond::Always
    }
}

impl From<asm::Op> for Op {
    fn from(op: asm::Op) -> Op {
        Op::Asm(op)
    }
}

impl Origin {
    pub fn constant(self) -> Option<Constant> {
        match self {
            Origin::Computed => None,
            Origin::Constant(constant)
            | Origin::Hoisted(constant, _)
            | Origin::Passed(constant) => Some(constant),
        }
    }
}

impl Place {
    pub fn reg(self) -> Option<Reg> {
        match self {
            Place::Reg(reg) => Some(reg),
            _ => None,
        }
    }
}

impl Constant {
    /// The instructions that it takes to load.
    pub fn cost(self) -> u32 {
        match self {
            Constant::Int(_) => 1,
            Constant::Address(_) => 2,
        }
    }
}

/// The virtual register of an IR value. It prints with the same number.
pub fn reg_of(value: Value) -> Reg {
    Reg::new(Reg::COUNT + value.index())
}
