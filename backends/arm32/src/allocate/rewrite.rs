//! Puts the assigned registers into the code, and adds the moves that the assignment needs.
//!
//! One rule decides the stores: the home of a web is up to date except in a dirty piece. So a value
//! is stored where it leaves such a piece, and nowhere else.

use ir::Block;
use smallvec::SmallVec;

use super::assignment::{Assignment, Stay};
use super::moves::{Move, Mover};
use super::occupancy::Tenant;
use super::positions::{CLOBBER, LEAVE, Position, Positions, READ, STEP, WRITE};
use super::webs::WebId;
use crate::asm::{self, Cond, Operand, Reg, RegSet};
use crate::machine::{Call, Exit, Function, Inst, Op, Place, Role};

pub fn rewrite(function: &mut Function, positions: &Positions, assignment: &Assignment) {
    let mut rewriter = Rewriter {
        assignment,
        positions,
        borders: borders(assignment),
        mover: Mover::new(function.locals),
        moves: Vec::new(),
    };

    let order = function.order.clone();
    for &block in &order {
        rewriter.block(function, block);
        for side in 0..function.blocks[block].exit.edges().len() {
            rewriter.edge(function, block, side);
            function.insert_on_edge(block, side, &rewriter.mover.out);
            rewriter.mover.out.clear();
        }
    }
    order.iter().for_each(|&block| function.blocks[block].params.clear());
    function.locals = rewriter.mover.locals();
}

/// The positions where a web may change its place, the last first.
fn borders(assignment: &Assignment) -> Vec<(Position, WebId)> {
    let stays = assignment.all_stays().iter().filter(|stay| assignment.wanders(stay.web));
    let ends = stays.flat_map(|stay| [(stay.span.start, stay.web), (stay.span.end, stay.web)]);
    let mut borders: Vec<_> = ends.collect();
    borders.sort_unstable_by(|a, b| b.cmp(a));
    borders.dedup();
    borders
}

struct Rewriter<'a> {
    assignment: &'a Assignment,
    positions: &'a Positions,
    borders: Vec<(Position, WebId)>,
    mover: Mover,
    moves: Vec<Move>,
}

impl Rewriter<'_> {
    fn web(&self, reg: Reg) -> WebId {
        self.assignment.webs.of[reg].expect("a mentioned register has a web")
    }

    fn locate(&self, place: Place, position: Position) -> Place {
        let Place::Reg(reg) = place else { return place };
        self.assignment.place(self.web(reg), position).expect("a live value has a place")
    }

    fn reg(&self, reg: Reg, position: Position) -> Reg {
        self.locate(Place::Reg(reg), position).reg().expect("an operand has a register")
    }

    /// Does the pending moves, which lead from one position to another.
    fn flush(&mut self, from: Position, to: Position) {
        let occupancy = &self.assignment.occupancy;
        self.mover.parallel(&mut self.moves, || occupancy.free_at(from) & occupancy.free_at(to));
    }

    fn block(&mut self, function: &mut Function, block: Block) {
        let mut step = self.positions.blocks[block].start;
        let body = &function.blocks[block];
        if block == function.entry() {
            self.mover.span = ir::Span::NONE;
            for (&param, &arrival) in body.params.iter().zip(&function.arrivals) {
                self.moves.push((self.locate(Place::Reg(param), step + WRITE), arrival));
            }
            self.moves.retain(|(place, _)| !matches!(place, Place::Constant(_)));
            self.flush(step + WRITE, step + WRITE);
        }
        for &inst in &body.insts {
            step += STEP;
            self.mover.span = inst.span;
            self.cross_borders(step);
            self.inst(function, inst, step);
        }
        step += STEP;
        self.mover.span = body.exit_span;
        self.cross_borders(step);
        match body.exit {
            Exit::Return(Some(result)) => self.pass(&[(Place::Reg(Reg::R0), result)], step),
            Exit::TailCall(call) => self.pass(&function.calls[call].args, step),
            _ => {}
        }
        self.mover.parallel(&mut self.moves, || RegSet::CALLER_SAVED);
        let body = &mut function.blocks[block];
        if let Exit::Return(result) = &mut body.exit {
            *result = None;
        }
        body.insts.clear();
        body.insts.append(&mut self.mover.out);
    }

    /// Moves the webs whose pieces start or end just before a step. Edges see to those at the
    /// start of a block.
    fn cross_borders(&mut self, step: Position) {
        while let Some((position, web)) = self.borders.pop_if(|&mut (position, _)| position <= step)
        {
            if position == step && self.assignment.webs.webs[web].is_live_at(step) {
                self.carry(web, step - 1, step);
            }
        }
        self.flush(step - 1, step);
    }

    /// Takes a live web from its place at one position to that at another.
    fn carry(&mut self, web: WebId, from: Position, to: Position) {
        let home = self.assignment.webs.webs[web].home;
        let [from, to] = [from, to].map(|position| self.assignment.stay_at(web, position));
        let Some(source) = from.map(|stay| Place::Reg(stay.reg)).or(home) else { return };
        if let Some(target) = to.map(|stay| Place::Reg(stay.reg)).filter(|&target| target != source)
        {
            self.moves.push((target, source));
        }
        let is_dirty = |stay: Option<Stay>| stay.is_some_and(|stay| stay.is_dirty);
        if is_dirty(from) && !is_dirty(to) && self.assignment.spills[web].is_some() {
            self.moves.extend(home.map(|home| (home, source)));
        }
    }

    fn edge(&mut self, function: &mut Function, block: Block, side: usize) {
        let assignment = self.assignment;
        let edge = &mut function.blocks[block].exit.edges_mut()[side];
        let (target, args) = (edge.target, std::mem::take(&mut edge.args));
        let from = self.positions.blocks[block].end - STEP + LEAVE;
        let to = self.positions.blocks[target].start + WRITE;
        let mut written = SmallVec::<[WebId; 8]>::new();
        for (&param, arg) in function.blocks[target].params.iter().zip(args) {
            if arg.reg().is_none_or(|arg| self.web(arg) != self.web(param)) {
                self.moves.push((self.locate(Place::Reg(param), to), self.locate(arg, from)));
                written.push(self.web(param));
            }
        }
        written.sort_unstable();
        let is_carried = |web| assignment.wanders(web) && written.binary_search(&web).is_err();
        for Tenant { web, .. } in assignment.occupancy.tenants_at(to) {
            if is_carried(web) {
                self.carry(web, from, to);
            }
        }
        for Tenant { web, .. } in assignment.occupancy.tenants_at(from) {
            let goes_home = || {
                assignment.webs.webs[web].is_live_at(to) && assignment.stay_at(web, to).is_none()
            };
            if assignment.spills[web].is_some() && is_carried(web) && goes_home() {
                self.carry(web, from, to);
            }
        }
        self.flush(from, to);
    }

    fn inst(&mut self, function: &Function, mut inst: Inst, step: Position) {
        let start = self.mover.out.len();
        match inst.op {
            Op::Copy { dst, src } if !inst.is_conditional() => {
                self.moves.push((self.locate(dst, step + WRITE), self.locate(src, step + READ)));
                self.flush(step + READ, step + WRITE);
            }
            Op::Select { dst, test, then, otherwise } => {
                let dst = self.reg(dst, step + WRITE);
                let [then, otherwise] = [then, otherwise].map(|reg| self.reg(reg, step + READ));
                let arms = [(test, then), (test.negated(), otherwise)];
                for (cond, src) in arms.into_iter().filter(|&(_, src)| src != dst) {
                    self.emit_if(cond, asm::Op::mov(dst, Operand::Reg(src)));
                }
            }
            Op::Call(call) => self.call(&function.calls[call], step),
            _ => {
                inst.visit_regs(|reg, role| {
                    *reg = self.reg(*reg, step + if role == Role::Read { READ } else { WRITE });
                });
                return self.mover.out.push(inst);
            }
        }
        self.mover.out[start..].iter_mut().for_each(|added| added.value = inst.value);
    }

    fn emit_if(&mut self, cond: Cond, op: asm::Op) {
        self.mover.out.push(Inst::new(op, self.mover.span).when(cond));
    }

    fn pass(&mut self, args: &[Move], step: Position) {
        for &(target, source) in args {
            self.moves.push((target, self.locate(source, step + READ)));
        }
    }

    fn call(&mut self, call: &Call, step: Position) {
        self.pass(&call.args, step);
        let result = call.result.map(|result| self.locate(Place::Reg(result), step + WRITE));
        let saved = self.saved_around(call, step, result.and_then(Place::reg));
        let room = call.stack_bytes as i32;
        if !saved.is_empty() {
            self.mover.emit(asm::Op::push(saved));
        }
        if room > 0 {
            self.mover.emit(Op::MoveSp(-room));
        }
        self.mover.parallel(&mut self.moves, || call.clobbers);
        self.mover.emit(match call.callee {
            Some(target) => asm::Op::Branch { link: true, target },
            None => asm::Op::BranchTo { link: true, target: Reg::R12 },
        });
        if room > 0 {
            self.mover.emit(Op::MoveSp(room));
        }
        self.moves.extend(result.map(|result| (result, Place::Reg(Reg::R0))));
        self.mover.parallel(&mut self.moves, || RegSet::EMPTY);
        if !saved.is_empty() {
            self.mover.emit(asm::Op::pop(saved));
        }
    }

    /// The registers that the call or its pending moves change, but whose values are still needed.
    /// Their number is even, to keep sp aligned.
    fn saved_around(&self, call: &Call, step: Position, result: Option<Reg>) -> RegSet {
        let moved =
            self.moves.iter().filter(|(dst, src)| dst != src).filter_map(|(dst, _)| dst.reg());
        let changed = call.clobbers | moved.collect::<RegSet>();
        let mut saved = changed - self.assignment.occupancy.free_at(step + CLOBBER);
        if call.is_cold && !self.positions.has_frame(step) && result != Some(Reg::LR) {
            saved |= Reg::LR;
        }
        if saved.len() % 2 == 1 {
            let unsaved = RegSet::ALLOCATABLE - saved - result.map_or(RegSet::EMPTY, RegSet::from);
            saved |= unsaved.iter().next().expect("no call changes r9 or r10");
        }
        saved
    }
}
