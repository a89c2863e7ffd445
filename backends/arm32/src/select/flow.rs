//! The shape of a function's control flow, and a guess at how often each part of it runs.
//!
//! A loop runs eight rounds, a slow path almost never, the test before a loop mostly lets it
//! run, and a test for equality mostly fails.

use analysis::{Cfg, Dominators, Loops};
use ir::{Block, Cond, Function, IdMap, Module, Op, Operand, Terminator};

use crate::machine::Heat;

const ROUNDS: f32 = 8.0;
const COLD: f32 = 1.0 / 1024.0;
const ENTERS_LOOP: f32 = 0.75;
const EQUAL: f32 = 0.375;
/// Bounds that keep the guesses finite, however long or deep the function.
const MAX_ROUNDS: f32 = 1e8;
const MIN_SHARE: f32 = 1e-6;

pub struct Flow {
    pub dominators: Dominators,
    pub loops: Loops,
    /// Reverse postorder, but with each loop in one run.
    pub order: Vec<Block>,
    pub heat: IdMap<Block, Heat>,
    /// The probability of each block's first edge.
    pub first_edge: IdMap<Block, f32>,
}

/// Where an edge leads.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outlook {
    LeavesLoop,
    Slow,
    EntersLoop,
    Plain,
}

/// The probability that a branch on the result of `test` takes its first edge.
fn guess(test: Option<Op>, [first, second]: [Outlook; 2]) -> f32 {
    let odds = [
        (Outlook::LeavesLoop, 1.0 / ROUNDS),
        (Outlook::Slow, COLD),
        (Outlook::EntersLoop, ENTERS_LOOP),
    ];
    let telling = odds.into_iter().find(|&(outlook, _)| (first == outlook) != (second == outlook));
    match (test, telling) {
        (Some(Op::Overflows(_)), _) => COLD,
        (_, Some((outlook, probability))) if outlook == first => probability,
        (_, Some((_, probability))) => 1.0 - probability,
        (Some(Op::Compare(Cond::Eq)), _) => EQUAL,
        (Some(Op::Compare(Cond::Ne)), _) => 1.0 - EQUAL,
        _ => 0.5,
    }
}

impl Flow {
    pub fn new(module: &Module, function: &Function) -> Flow {
        let cfg = Cfg::new(function);
        let dominators = Dominators::new(&cfg);
        let loops = Loops::new(&cfg, &dominators);
        let mut order = Vec::with_capacity(cfg.order().len());
        for &block in cfg.order() {
            match loops.innermost(block) {
                None => order.push(block),
                Some(id) if loops[id].header == block && loops[id].depth == 1 => {
                    order.extend(loops.blocks(id));
                }
                Some(_) => {}
            }
        }
        let heat = IdMap::filled(cfg.bound(), Heat { is_cold: true, ..Heat::default() });
        let first_edge = IdMap::filled(cfg.bound(), 1.0);
        let mut flow = Flow { dominators, loops, order, heat, first_edge };
        flow.guess_branches(module, function);
        flow.spread_heat(&cfg);
        flow
    }

    pub fn probability(&self, block: Block, side: usize) -> f32 {
        if side == 0 { self.first_edge[block] } else { 1.0 - self.first_edge[block] }
    }

    fn guess_branches(&mut self, module: &Module, function: &Function) {
        let mut is_slow = IdMap::filled(function.block_bound(), false);
        for &block in self.order.iter().rev() {
            let calls_cold = function.insts(block).iter().any(|&value| {
                let inst = &function[value];
                inst.op == Op::Call
                    && matches!(inst.args[0], Operand::Func(id) if module[id].attributes.cold)
            });
            is_slow[block] = calls_cold
                || match function.terminator(block) {
                    Terminator::Unreachable => true,
                    Terminator::TailCall(call) => {
                        matches!(call[0], Operand::Func(id) if module[id].attributes.cold)
                    }
                    Terminator::Return(_) | Terminator::Exit(_) => false,
                    _ => function.successors(block).all(|target| is_slow[target]),
                };
            if let Terminator::Branch(condition, edges) = function.terminator(block) {
                let outlooks = edges
                    .each_ref()
                    .map(|edge| self.outlook(function, block, edge.target, is_slow[edge.target]));
                let test = function.definition(*condition).map(|inst| inst.op);
                self.first_edge[block] = guess(test, outlooks);
            }
        }
    }

    fn outlook(&self, function: &Function, from: Block, to: Block, is_slow: bool) -> Outlook {
        let starts_loop =
            |block| self.loops.headed_by(block).is_some_and(|id| !self.loops.contains(id, from));
        if self.loops.innermost(from).is_some_and(|id| !self.loops.contains(id, to)) {
            Outlook::LeavesLoop
        } else if is_slow {
            Outlook::Slow
        } else if starts_loop(to)
            || matches!(function.terminator(to), Terminator::Jump(edge) if starts_loop(edge.target))
        {
            Outlook::EntersLoop
        } else {
            Outlook::Plain
        }
    }

    fn spread_heat(&mut self, cfg: &Cfg) {
        self.heat[cfg.entry()] = Heat { frequency: 1.0, rounds: 1.0, is_cold: false };
        let mut is_done = IdMap::filled(cfg.bound(), false);
        for &block in &self.order {
            let rounds_of = |id| self.heat[self.loops[id].header].rounds;
            let headed = self.loops.headed_by(block);
            let around = headed.map_or(self.loops.innermost(block), |id| self.loops[id].parent);
            let mut rounds = around.map_or(1.0, rounds_of);
            let mut frequency = self.heat[block].frequency.clamp(rounds * MIN_SHARE, rounds);
            if headed.is_some() {
                frequency = (frequency * ROUNDS).min(MAX_ROUNDS);
                rounds = frequency;
            }
            let is_cold = self.heat[block].is_cold;
            self.heat[block] = Heat { frequency, rounds, is_cold };
            is_done[block] = true;
            for (side, &target) in cfg.successors(block).iter().enumerate() {
                let probability = self.probability(block, side);
                if !is_done[target] {
                    self.heat[target].frequency += frequency * probability;
                    self.heat[target].is_cold &= is_cold || probability <= COLD;
                }
            }
        }
    }
}
