//! Removes jumps and branches: by joining blocks, by copying short ones, and by *if-conversion* to
//! conditional execution.
//!
//! ```text
//!     bge skip
//!     add r0, r0, #1          addlt r0, r0, #1
//! skip:
//! ```
//!
//! An instruction takes its step even when its condition fails, so that is done only where the
//! expected count does not grow.

use ir::{Block, IdMap};

use crate::asm::Cond;
use crate::machine::{BasicBlock, Edge, Exit, Function, Inst, Op, Place};

/// No longer arm could pay, but for one that is all but certain to run.
const MAX_ARM: usize = 4;
/// A jump to a block of up to this many instructions is replaced by a copy of it.
const COPIED: usize = 5;
const COPIED_IN_LOOPS: usize = 12;

/// Leaves the blocks in reverse postorder, and gives the number of edges into each.
pub fn simplify(function: &mut Function) -> IdMap<Block, usize> {
    skip_empty_blocks(function);
    let cfg = function.cfg();
    let mut ways_in = IdMap::filled(cfg.bound(), 0);
    cfg.order().iter().for_each(|&block| ways_in[block] = cfg.predecessors(block).len());
    ways_in[cfg.entry()] = 1;
    let mut converter = Converter { function, ways_in };
    converter.repeat(cfg.order(), Converter::absorb_successor);
    converter
        .repeat(cfg.order(), |this, block| this.absorb_arms(block) || this.absorb_successor(block));
    converter.copy_targets(cfg.order());
    converter.repeat(cfg.order(), Converter::absorb_successor);
    let Converter { function, ways_in } = converter;
    function.order = cfg.order().iter().copied().filter(|&block| ways_in[block] > 0).collect();
    ways_in
}

/// Leads each edge past the blocks that only jump on.
fn skip_empty_blocks(function: &mut Function) {
    let mut beyond: IdMap<Block, Block> = function.blocks.ids().collect();
    for &block in function.order.iter().rev() {
        if let BasicBlock { insts, exit: Exit::Jump(edge), .. } = &function.blocks[block]
            && insts.is_empty()
        {
            beyond[block] = beyond[edge.target];
        }
    }
    for &block in &function.order {
        let exit = &mut function.blocks[block].exit;
        exit.edges_mut().iter_mut().for_each(|edge| edge.target = beyond[edge.target]);
        if let Exit::Branch(_, [a, b]) = exit
            && a.target == b.target
        {
            *exit = Exit::Jump(Edge::to(a.target));
        }
    }
}

struct Converter<'a> {
    function: &'a mut Function,
    /// None lead to a block that has been absorbed.
    ways_in: IdMap<Block, usize>,
}

impl Converter<'_> {
    fn repeat(&mut self, order: &[Block], improve: impl Fn(&mut Self, Block) -> bool) {
        for &block in order {
            while self.ways_in[block] > 0 && improve(self, block) {}
        }
    }

    /// Of the jumps to a block, only one can fall through. The others get a copy if it is short.
    fn copy_targets(&mut self, order: &[Block]) {
        let blocks = &self.function.blocks;
        let mut jumps = Vec::new();
        for &block in order.iter().filter(|&&block| self.ways_in[block] > 0) {
            if let (Exit::Jump(edge), false) = (&blocks[block].exit, blocks[block].heat.is_cold) {
                jumps.push((edge.target, blocks[block].heat.frequency, block));
            }
        }
        jumps.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
        for &(target, frequency, block) in
            jumps.chunk_by(|a, b| a.0 == b.0).flat_map(|same| &same[1..])
        {
            let blocks = &mut self.function.blocks;
            let limit = if blocks[block].heat.rounds > 1.0 { COPIED_IN_LOOPS } else { COPIED };
            if block != target && blocks[target].insts.len() <= limit {
                let copy = blocks[target].clone();
                blocks[target].heat.frequency = (copy.heat.frequency - frequency).max(0.0);
                self.ways_in[target] -= 1;
                copy.exit.successors().for_each(|next| self.ways_in[next] += 1);
                self.append(block, copy);
            }
        }
    }

    fn append(&mut self, block: Block, mut next: BasicBlock) {
        let body = &mut self.function.blocks[block];
        body.insts.append(&mut next.insts);
        (body.exit, body.exit_span) = (next.exit, next.exit_span);
    }

    /// Joins a block to the one that it jumps to, if nothing else goes there.
    fn absorb_successor(&mut self, block: Block) -> bool {
        let Exit::Jump(Edge { target, .. }) = self.function.blocks[block].exit else {
            return false;
        };
        if self.ways_in[target] != 1 || target == block {
            return false;
        }
        self.ways_in[target] = 0;
        let next = std::mem::take(&mut self.function.blocks[target]);
        self.append(block, next);
        true
    }

    fn absorb_arms(&mut self, block: Block) -> bool {
        let Exit::Branch(cond, [first, second]) = &self.function.blocks[block].exit else {
            return false;
        };
        let sides = [
            (*cond, first.target, first.probability),
            (cond.negated(), second.target, second.probability),
        ];
        for [(cond, arm, probability), (_, other, _)] in [sides, [sides[1], sides[0]]] {
            let Some(size) = self.size_as_arm(arm) else { continue };
            let wasted = size * (1.0 - probability);
            match (self.join_of(arm), self.join_of(other).zip(self.size_as_arm(other))) {
                // The conditional return takes the place of the branch.
                (None, _) if self.leaves(arm) && wasted <= probability => {
                    self.inline(block, cond, arm, other);
                }
                (Some(join), _) if join == other && wasted <= 1.0 => {
                    self.inline(block, cond, arm, join);
                    self.ways_in[join] -= 1;
                }
                // One of two arms may also have had to jump over the other.
                (Some(join), Some((other_join, other_size)))
                    if join == other_join
                        && wasted + other_size * probability
                            <= 1.0 + probability.min(1.0 - probability) / 2.0 =>
                {
                    self.inline(block, cond, arm, join);
                    self.inline(block, cond.negated(), other, join);
                    self.ways_in[join] -= 1;
                }
                _ => continue,
            }
            return true;
        }
        false
    }

    /// The steps that a block takes, if all of it can run under a condition.
    fn size_as_arm(&self, block: Block) -> Option<f32> {
        let insts = &self.function.blocks[block].insts;
        let steps = |inst: &Inst| match inst.op {
            Op::Copy { src: Place::Constant(constant), .. } => constant.cost(),
            _ => 1,
        };
        let is_fit = insts.len() <= MAX_ARM && insts.iter().all(Inst::is_predicable);
        is_fit.then(|| insts.iter().map(steps).sum::<u32>() as f32)
    }

    /// Where a block with one way in jumps to.
    fn join_of(&self, block: Block) -> Option<Block> {
        match self.function.blocks[block].exit {
            Exit::Jump(Edge { target, .. }) if self.ways_in[block] == 1 => Some(target),
            _ => None,
        }
    }

    fn leaves(&self, block: Block) -> bool {
        matches!(self.function.blocks[block].exit, Exit::Leave(op) if op != crate::asm::Op::Undefined)
    }

    /// Adds the code of `arm` to `block` under a condition, and lets `block` go on to `next`.
    fn inline(&mut self, block: Block, cond: Cond, arm: Block, next: Block) {
        let BasicBlock { mut insts, exit, exit_span, .. } = self.function.blocks[arm].clone();
        if let Exit::Leave(op) = exit {
            insts.push(Inst::new(op, exit_span));
        }
        self.ways_in[arm] -= 1;
        let body = &mut self.function.blocks[block];
        body.insts.extend(insts.into_iter().map(|inst| inst.when(cond)));
        body.exit = Exit::Jump(Edge::to(next));
    }
}
