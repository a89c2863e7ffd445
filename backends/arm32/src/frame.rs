//! Stack frames: what to save, where the prologue goes, and the address of each slot.
//!
//! ```text
//! | incoming arguments |
//! | lr, r4-r11         |  one push
//! | local slots        |  <- sp, a multiple of 8
//! ```
//!
//! A path that returns without touching any of this runs no prologue (*shrink-wrapping*).

use ir::{Block, IdMap, Span, Width};

use crate::asm::{self, Address, AluOp, Direction, Operand, Reg, RegSet};
use crate::machine::{BasicBlock, Edge, Exit, Function, Inst, Op, Place, Slot};

/// Up to this many locals are made by pushing r1-r3 too, which saves moving sp.
const PUSHED_LOCALS: u32 = 3;

/// Before allocation: moves the blocks that will need no frame to the front of the order.
pub fn put_frameless_first(function: &mut Function) {
    let is_hot_call = |inst: &Inst| matches!(inst.op, Op::Call(id) if !function.calls[id].is_cold);
    let needs_frame = |block: &BasicBlock| block.insts.iter().any(is_hot_call);
    let needy: Vec<Block> = function
        .order
        .iter()
        .copied()
        .filter(|&block| needs_frame(&function.blocks[block]))
        .collect();
    if needy.first().is_some_and(|&first| first != function.entry()) {
        let is_frameless = frameless(function, needy);
        function.order.sort_by_key(|&block| !is_frameless[block]);
        function.frameless = function.order.partition_point(|&block| is_frameless[block]);
    }
}

/// The blocks on a path from the entry to a return that meets no block after a `needy` one.
fn frameless(function: &Function, mut needy: Vec<Block>) -> IdMap<Block, bool> {
    let mut is_framed = IdMap::filled(function.blocks.len(), false);
    while let Some(block) = needy.pop() {
        if !std::mem::replace(&mut is_framed[block], true) {
            needy.extend(function.blocks[block].exit.successors());
        }
    }
    let mut is_frameless = IdMap::filled(function.blocks.len(), false);
    let returns =
        |&block: &Block| matches!(function.blocks[block].exit, Exit::Return(_) | Exit::TailCall(_));
    let mut pending: Vec<Block> =
        function.order.iter().copied().filter(|&block| !is_framed[block]).filter(returns).collect();
    if !pending.is_empty() {
        let cfg = function.cfg();
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut is_frameless[block], true) {
                pending.extend(cfg.predecessors(block));
            }
        }
    }
    is_frameless
}

/// After allocation: adds prologues and epilogues, and turns slots into addresses.
pub fn build(function: &mut Function, span: Span, shrink_wrap: bool) {
    let mut written = RegSet::EMPTY;
    let mut needy = Vec::new();
    for &block in &function.order {
        if let Some(regs) = needs(&function.blocks[block]) {
            written |= regs;
            needy.push(block);
        }
    }
    let frame = Frame::new(written, function.locals);
    let is_frameless = match needy.is_empty() {
        false if shrink_wrap => frameless(function, needy),
        is_leaf => IdMap::filled(function.blocks.len(), is_leaf),
    };
    let prologue = frame.prologue(span);
    for block in function.order.clone() {
        let frame = if is_frameless[block] { Frame::default() } else { frame };
        frame.lower(function, block);
        for side in 0..function.blocks[block].exit.edges().len() {
            let Edge { target, .. } = function.blocks[block].exit.edges()[side];
            if is_frameless[block] && !is_frameless[target] {
                function.insert_on_edge(block, side, &prologue);
            }
        }
    }
    let entry = function.entry();
    if !is_frameless[entry] {
        function.blocks[entry].insts.splice(0..0, prologue);
    }
}

/// If a block needs a frame: the registers that it changes but the function must preserve.
fn needs(block: &BasicBlock) -> Option<RegSet> {
    let preserved = RegSet::CALLEE_SAVED | Reg::LR;
    let (mut written, mut pushed, mut has_locals) = (RegSet::EMPTY, RegSet::EMPTY, false);
    for inst in &block.insts {
        match inst.op {
            Op::Asm(asm::Op::TransferMany { direction: Direction::Store, regs, .. }) => {
                pushed = regs
            }
            Op::Asm(asm::Op::TransferMany { .. }) => pushed = RegSet::EMPTY,
            Op::Roots { .. } => written = preserved,
            op => {
                has_locals |= matches!(slot_access(op), Some((.., Slot::Local(_))));
                written |= inst.writes() & (preserved - pushed);
            }
        }
    }
    (has_locals || !written.is_empty()).then_some(written)
}

fn slot_access(op: Op) -> Option<(Direction, Reg, Slot)> {
    match op {
        Op::Copy { dst: Place::Reg(reg), src: Place::Slot(slot) } => {
            Some((Direction::Load, reg, slot))
        }
        Op::Copy { dst: Place::Slot(slot), src: Place::Reg(reg) } => {
            Some((Direction::Store, reg, slot))
        }
        _ => None,
    }
}

/// The default is no frame.
#[derive(Clone, Copy, Default)]
struct Frame {
    /// Among them lr.
    saved: RegSet,
    /// In words, with any padding.
    locals: u32,
}

impl Frame {
    fn new(written: RegSet, locals: u32) -> Frame {
        let mut frame = Frame { saved: written | Reg::LR, locals };
        if !frame.bytes().is_multiple_of(8) {
            match (RegSet::CALLEE_SAVED - written).iter().next() {
                Some(unused) => frame.saved |= unused,
                None => frame.locals += 1,
            }
        }
        frame
    }

    fn bytes(self) -> u32 {
        4 * (self.saved.len() as u32 + self.locals)
    }

    /// The registers whose push and pop stand in for moving sp, if the locals are few.
    fn fillers(self) -> Option<RegSet> {
        (self.locals <= PUSHED_LOCALS).then(|| RegSet::first(self.locals as usize + 1) - Reg::R0)
    }

    fn prologue(self, span: Span) -> Vec<Inst> {
        let mut out =
            vec![Inst::new(asm::Op::push(self.saved | self.fillers().unwrap_or_default()), span)];
        if self.fillers().is_none() {
            move_sp(&mut out, -4 * self.locals as i32, span);
        }
        out
    }

    fn lower(self, function: &mut Function, block: Block) {
        let body = &mut function.blocks[block];
        let is_symbolic = |inst: &Inst| {
            matches!(inst.op, Op::MoveSp(_) | Op::Roots { .. }) || slot_access(inst.op).is_some()
        };
        let mut deepest = 0;
        if body.insts.iter().any(is_symbolic) {
            (body.insts, deepest) = self.address_slots(&body.insts);
        }
        function.stack_bytes = function.stack_bytes.max(self.bytes() + deepest);
        let leave = match body.exit {
            Exit::Return(_) => asm::Op::RETURN,
            Exit::TailCall(call) => match function.calls[call].callee {
                Some(target) => asm::Op::jump(target),
                None => asm::Op::BranchTo { link: false, target: Reg::R12 },
            },
            _ => return,
        };
        body.exit = Exit::Leave(self.epilogue(body, leave));
    }

    /// Adds what comes before `leave`, and gives the instruction that ends the function.
    fn epilogue(self, body: &mut BasicBlock, leave: asm::Op) -> asm::Op {
        if self.saved.is_empty() {
            return leave;
        }
        let fillers = self.fillers().filter(|_| leave == asm::Op::RETURN);
        if fillers.is_none() {
            move_sp(&mut body.insts, 4 * self.locals as i32, body.exit_span);
        }
        if leave == asm::Op::RETURN {
            return asm::Op::pop((self.saved - Reg::LR) | Reg::PC | fillers.unwrap_or_default());
        }
        body.insts.push(Inst::new(asm::Op::pop(self.saved), body.exit_span));
        leave
    }

    /// Also gives the most bytes by which a call takes sp below the frame.
    fn address_slots(self, insts: &[Inst]) -> (Vec<Inst>, u32) {
        let mut out = Vec::with_capacity(insts.len());
        let (mut below, mut deepest) = (0, 0);
        for &inst in insts {
            if let Some((direction, reg, slot)) = slot_access(inst.op) {
                let offset = match slot {
                    Slot::Outgoing(index) => 4 * index as i32,
                    Slot::Local(index) => below + 4 * index as i32,
                    Slot::Incoming(index) => below + (self.bytes() + 4 * index) as i32,
                };
                access(&mut out, inst, direction, reg, offset);
                continue;
            }
            match inst.op {
                Op::MoveSp(bytes) => {
                    below -= bytes;
                    move_sp(&mut out, bytes, inst.span);
                }
                Op::Roots { dst } => {
                    out.push(Inst { op: asm::Op::mov(dst, Operand::Reg(Reg::SP)).into(), ..inst });
                }
                Op::Asm(asm::Op::TransferMany { direction, regs, .. }) => {
                    below += if direction == Direction::Store { 4 } else { -4 } * regs.len() as i32;
                    out.push(inst);
                }
                _ => out.push(inst),
            }
            deepest = deepest.max(below as u32);
        }
        (out, deepest)
    }
}

/// Loads or stores the word `offset` bytes above sp. A far store borrows a register for its address.
fn access(out: &mut Vec<Inst>, like: Inst, direction: Direction, reg: Reg, offset: i32) {
    let mut emit = |op: asm::Op| out.push(Inst { op: op.into(), ..like });
    let transfer = |base, offset| asm::Op::Transfer {
        direction,
        width: Width::Word,
        reg,
        address: Address::at(base, offset),
    };
    if offset <= Address::REACH {
        return emit(transfer(Reg::SP, offset));
    }
    let borrowed =
        (direction == Direction::Store).then_some(if reg == Reg::R0 { Reg::R1 } else { Reg::R0 });
    let (base, offset) = borrowed.map_or((reg, offset), |base| (base, offset + 4));
    borrowed.inspect(|&base| emit(asm::Op::push(base.into())));
    let mut from = Reg::SP;
    for part in immediates((offset & !Address::REACH) as u32) {
        emit(asm::Op::alu(AluOp::Add, base, std::mem::replace(&mut from, base), part));
    }
    emit(transfer(base, offset & Address::REACH));
    borrowed.inspect(|&base| emit(asm::Op::pop(base.into())));
}

pub fn move_sp(out: &mut Vec<Inst>, bytes: i32, span: Span) {
    let op = if bytes < 0 { AluOp::Sub } else { AluOp::Add };
    let step = |part| Inst::new(asm::Op::alu(op, Reg::SP, Reg::SP, part), span);
    out.extend(immediates(bytes.unsigned_abs()).map(step));
}

/// Immediates that add up to a number.
fn immediates(mut rest: u32) -> impl Iterator<Item = Operand> {
    std::iter::from_fn(move || {
        let part = rest & 0xff_u32.checked_shl(rest.trailing_zeros() & !1)?;
        rest -= part;
        Some(Operand::Imm(part as i32))
    })
}
