//! The ranges of one function.
//!
//! One walk down the dominator tree is enough for code without loops. At an outermost loop the
//! walk stops, and sweeps that loop's blocks until what its back edges carry reaches a fixed point:
//! first *widening* until the guess covers every iteration, then *narrowing* it again.

use std::sync::Arc;

use ir::{Block, Edge, Function, IdMap, Inst, Module, Terminator, Value};

use super::induction::Induction;
use super::{Known, Point, Range};
use crate::{ControlFlow, LoopId, SparseMap, entry_condition};

/// For this many sweeps, bounds may move without being widened. Many settle by themselves.
const WIDENING_DELAY: u32 = 1;
/// After this many, the loops' parameters get no bounds but those that narrowing finds.
const MOST_SWEEPS: u32 = 12;
const NARROWING_SWEEPS: u32 = 3;

/// The control flow of a function, which all sweeps share.
#[derive(Clone)]
pub(super) struct Shape {
    pub flow: Arc<ControlFlow>,
    /// The block and the position of each parameter.
    pub param_places: SparseMap<Value, Option<(Block, u32)>>,
    is_reducible: bool,
}

impl Shape {
    pub fn new(function: &Function) -> Shape {
        let flow = ControlFlow::of(function);
        let is_reducible = flow.dominators().is_reducible(&flow.cfg);
        let mut param_places = SparseMap::new(function.value_bound());
        for &block in flow.cfg.order() {
            (0..)
                .zip(function.params(block))
                .for_each(|(n, &param)| param_places[param] = Some((block, n)));
        }
        Shape { flow, param_places, is_reducible }
    }
}

/// What reaches a block parameter.
#[derive(Clone, Copy, Default)]
pub(super) struct Flow {
    /// Over forward edges, since the block was last entered.
    arriving: Option<Range>,
    /// Over forward edges, when the block was last entered.
    pub entered: Option<Range>,
    /// Over back edges, in this sweep.
    pub returning: Option<Range>,
    /// The guess at what the back edges carry.
    carried: Option<Range>,
}

pub(super) struct Solver<'a, F> {
    function: &'a Function,
    shape: &'a Shape,
    from_outside: F,
    known: Known<'a>,
    flows: SparseMap<Value, Flow>,
    is_reached: IdMap<Block, bool>,
    /// The loop being swept. Nothing flows out of it until it has settled.
    nest: Option<LoopId>,
}

impl<'a, F: Fn(&Inst) -> Range> Solver<'a, F> {
    pub fn new(
        module: &'a Module,
        function: &'a Function,
        shape: &'a Shape,
        from_outside: F,
    ) -> Self {
        Solver {
            function,
            shape,
            from_outside,
            known: Known::new(module, function),
            flows: SparseMap::new(function.value_bound()),
            is_reached: IdMap::filled(function.block_bound(), false),
            nest: None,
        }
    }

    /// Returns the range of each value where it is defined.
    pub fn run(
        mut self,
        params: &[Range],
        mut visit: impl FnMut(Point, &Known),
    ) -> IdMap<Value, Range> {
        let Shape { flow, is_reducible, .. } = self.shape;
        let (cfg, dominators, loops) = (&flow.cfg, flow.dominators(), flow.loops());
        if !is_reducible {
            // A cycle with no header has no place to keep a guess: assume the worst everywhere.
            cfg.order().iter().for_each(|&block| self.reach(block, |_| Range::FULL));
        }
        self.reach(cfg.entry(), |position| params[position]);
        for &block in dominators.preorder() {
            let nest = loops.headed_by(block).filter(|&id| loops[id].parent.is_none());
            if let Some(nest) = nest.filter(|_| *is_reducible && self.is_reached[block]) {
                self.find_fixed_point(nest);
            }
            self.block(block, &mut visit);
        }
        self.known.defined
    }

    fn reach(&mut self, block: Block, range: impl Fn(usize) -> Range) {
        self.is_reached[block] = true;
        for (position, &param) in self.function.params(block).iter().enumerate() {
            range(position).add_to(&mut self.flows[param].arriving);
        }
    }

    fn find_fixed_point(&mut self, nest: LoopId) {
        let (dominators, loops) = (self.shape.flow.dominators(), self.shape.flow.loops());
        let mut blocks = loops.blocks(nest).to_vec();
        blocks.sort_unstable_by_key(|&block| dominators.position(block));
        let inner: Vec<_> = blocks.iter().filter_map(|&block| loops.headed_by(block)).collect();
        let params = |id: &LoopId| self.function.params(loops[*id].header);
        let params: Vec<Value> = inner.iter().flat_map(params).copied().collect();

        (self.nest, self.known.tracks_order) = (Some(nest), false);
        for sweep in 0.. {
            self.sweep(&blocks, &params);
            if !self.widen(&params, sweep) {
                break;
            }
        }
        for _ in 0..NARROWING_SWEEPS {
            if !self.narrow(&inner) {
                break;
            }
            self.sweep(&blocks, &params);
        }
        (self.nest, self.known.tracks_order) = (None, true);
    }

    fn sweep(&mut self, blocks: &[Block], params: &[Value]) {
        params.iter().for_each(|&param| self.flows[param].returning = None);
        for &block in blocks {
            self.block(block, &mut |_, _| {});
        }
        let entered: Vec<_> =
            self.function.params(blocks[0]).iter().map(|&p| self.flows[p].entered).collect();
        self.reach(blocks[0], |position| entered[position].unwrap_or(Range::FULL));
    }

    /// Makes each guess cover what the back edges carried. Returns whether any fell short.
    fn widen(&mut self, params: &[Value], sweep: u32) -> bool {
        let mut fell_short = false;
        for &param in params {
            let (flow, assumed) = (&mut self.flows[param], self.known.defined[param]);
            if let Some(returning) = flow.returning.filter(|range| !range.is_within(assumed)) {
                fell_short = true;
                let is_delayed = sweep < WIDENING_DELAY;
                flow.carried = Some(if is_delayed {
                    assumed.join(returning)
                } else {
                    assumed.widen(returning)
                });
            }
            if sweep >= MOST_SWEEPS {
                flow.carried = Some(Range::FULL);
            }
        }
        fell_short || sweep == MOST_SWEEPS
    }

    /// The last sweep covered every iteration, so what its back edges carried is a sound guess too,
    /// and often a tighter one. Returns whether any range shrinks.
    fn narrow(&mut self, inner: &[LoopId]) -> bool {
        let mut shrinks = false;
        for &id in inner {
            let params = self.function.params(self.shape.flow.loops()[id].header);
            let limits =
                Induction::new(self.function, self.shape, &self.known, id).limits(&self.flows);
            for (&param, limit) in params.iter().zip(limits) {
                let flow = &mut self.flows[param];
                flow.carried = flow.returning.and_then(|returning| returning.meet(limit));
                shrinks |= flow.range().is_some_and(|range| range != self.known.defined[param]);
            }
        }
        shrinks
    }

    fn block(&mut self, block: Block, visit: &mut impl FnMut(Point, &Known)) {
        let (function, shape) = (self.function, self.shape);
        for &param in function.params(block) {
            let flow = &mut self.flows[param];
            flow.entered = flow.arriving.take();
        }
        if !std::mem::take(&mut self.is_reached[block]) {
            return;
        }
        self.known.enter(block, shape.flow.dominators());
        if let Some((condition, truth)) =
            entry_condition(function, &shape.flow.cfg, shape.flow.dominators(), block)
            && !self.known.assume(condition, truth)
        {
            return;
        }
        for &param in function.params(block) {
            self.known.define(param, self.flows[param].range().unwrap_or(Range::FULL));
        }
        if let Some(id) = shape
            .flow
            .loops()
            .headed_by(block)
            .filter(|_| self.nest.is_none() && shape.is_reducible)
        {
            for (small, large) in Induction::new(function, shape, &self.known, id).order() {
                self.known.order(small, large, 0);
            }
        }
        for &value in function.insts(block) {
            visit(Point::Inst(value), &self.known);
            self.known.execute(value, &self.from_outside);
        }
        visit(Point::End(block), &self.known);
        self.leave(block, visit);
    }

    fn leave(&mut self, block: Block, visit: &mut impl FnMut(Point, &Known)) {
        let terminator = self.function.terminator(block);
        for (side, edge) in terminator.edges().iter().enumerate() {
            if self.nest.is_some_and(|nest| !self.shape.flow.loops().contains(nest, edge.target)) {
                continue;
            }
            let is_back = self.shape.flow.dominators().dominates(edge.target, block);
            let mut follow = |known: &Known| {
                visit(Point::Edge(block, side), known);
                pass(self.function, known, edge, is_back, &mut self.flows);
            };
            let is_taken = match terminator {
                // A block with one predecessor looks at the condition itself, as it is entered.
                Terminator::Branch(..)
                    if edge.args.is_empty()
                        && self.shape.flow.cfg.predecessors(edge.target).len() == 1 =>
                {
                    true
                }
                Terminator::Branch(condition, _) => {
                    self.known.supposing(*condition, side == 0, follow).is_some()
                }
                _ => {
                    follow(&self.known);
                    true
                }
            };
            self.is_reached[edge.target] |= is_taken && !is_back;
        }
    }
}

impl Flow {
    fn range(&self) -> Option<Range> {
        self.entered.map(|entered| self.carried.map_or(entered, |carried| entered.join(carried)))
    }
}

fn pass(
    function: &Function,
    known: &Known,
    edge: &Edge,
    is_back: bool,
    flows: &mut SparseMap<Value, Flow>,
) {
    for (&arg, &param) in edge.args.iter().zip(function.params(edge.target)) {
        let flow = &mut flows[param];
        known.range(arg).add_to(if is_back { &mut flow.returning } else { &mut flow.arriving });
    }
}
