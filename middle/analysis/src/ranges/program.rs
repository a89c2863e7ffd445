//! Interprocedural ranges, which pass between functions: arguments, results and the contents of memory.

use ir::{
    Contents, Effect, Field, FuncId, Function, IdMap, Inst, Module, Op, Operand, Terminator, Value,
};
use rustc_hash::FxHashMap;

use super::solver::{Shape, Solver};
use super::{Known, Point, Range};
use crate::{Aliases, CallGraph, Location, in_parallel};

/// Each sweep of the program starts from the results and the memory contents that the last one proved, so any
/// number of them is sound. Few programs gain from more.
const SWEEPS: usize = 2;

/// A recursive group whose arguments still grow after this many tries gets no bounds on them.
const RECURSION_TRIES: u32 = 8;

pub(super) struct WholeProgram<'a> {
    module: &'a Module,
    aliases: Aliases,
    shapes: IdMap<FuncId, Option<Shape>>,
    /// What the functions may assume of each other.
    pub proved: Summary,
}

/// What passes between functions. For a result or a location, `None` stands for any value.
#[derive(Clone, PartialEq)]
pub(super) struct Summary {
    /// `None` for a function that is never called.
    pub params: IdMap<FuncId, Option<Vec<Range>>>,
    results: IdMap<FuncId, Option<Range>>,
    contents: IdMap<Location, Option<Range>>,
}

/// What one group of functions adds to a [`Summary`].
#[derive(Default)]
struct Findings {
    params: FxHashMap<FuncId, Option<Vec<Range>>>,
    results: FxHashMap<FuncId, Option<Range>>,
    contents: FxHashMap<Location, Option<Range>>,
}

impl Summary {
    /// Joining ranges is commutative, so the order of the findings does not matter.
    fn absorb(&mut self, found: Findings) {
        for (id, params) in found.params {
            params.inspect(|it| join_arguments(&mut self.params[id], it.iter().copied()));
        }
        for (id, result) in found.results {
            result.inspect(|range| range.add_to(&mut self.results[id]));
        }
        for (place, contents) in found.contents {
            contents.inspect(|range| range.add_to(&mut self.contents[place]));
        }
    }
}

impl<'a> WholeProgram<'a> {
    pub fn new(module: &'a Module) -> WholeProgram<'a> {
        let graph = CallGraph::new(module);
        let aliases = Aliases::new(module, &graph);
        let bound = module.function_bound();
        let mut shapes = IdMap::filled(bound, None);
        let shape = |id| (id, Shape::new(&module[id]));
        for (id, shape) in in_parallel(module.function_ids(), |&id| module[id].size(), shape) {
            shapes[id] = Some(shape);
        }
        let empty = Summary {
            params: IdMap::filled(bound, None),
            results: IdMap::filled(bound, None),
            contents: IdMap::filled(aliases.bound(), None),
        };
        let mut ranges = WholeProgram { module, aliases, shapes, proved: empty.clone() };
        for _ in 0..SWEEPS {
            let mut seen = empty.clone();
            ranges.record_static_objects(&mut seen);
            // Callers come first, so that all the arguments of a function are seen before it is.
            for layer in graph.layers() {
                let size = |group: &&[FuncId]| group.iter().map(|&id| module[id].size()).sum();
                for found in in_parallel(layer, size, |group| ranges.group(&graph, group, &seen)) {
                    seen.absorb(found);
                }
            }
            let old = std::mem::replace(&mut ranges.proved, seen);
            if (&old.results, &old.contents) == (&ranges.proved.results, &ranges.proved.contents) {
                break;
            }
        }
        ranges
    }

    pub fn solver(&self, id: FuncId) -> Solver<'_, impl Fn(&Inst) -> Range> {
        let shape = self.shapes[id].as_ref().expect("the function was there from the start");
        Solver::new(self.module, &self.module[id], shape, move |inst: &Inst| {
            let proved = match (inst.op, inst.args.first()) {
                (Op::Call, Some(&Operand::Func(callee))) => self.proved.results[callee],
                _ => self.aliases.location(id, inst).and_then(|place| self.proved.contents[place]),
            };
            proved.unwrap_or(Range::FULL)
        })
    }

    /// Analyses functions that may call each other, until what they assume of their arguments
    /// covers what they pass. What they pass is then the answer, and may be tighter.
    fn group(&self, graph: &CallGraph, group: &[FuncId], callers: &Summary) -> Findings {
        let anything =
            |id: FuncId| Some(self.module[id].param_types().map(|_| Range::FULL).collect());
        let from_outside = |&id: &FuncId| {
            if graph.is_exposed(id) { anything(id) } else { callers.params[id].clone() }
        };
        let from_outside: Vec<Option<Vec<Range>>> = group.iter().map(from_outside).collect();
        let mut assumed = from_outside.clone();
        let mut seen = Findings::default();
        for attempt in 1.. {
            seen.params.extend(group.iter().copied().zip(from_outside.clone()));
            for (&id, params) in group.iter().zip(&assumed) {
                if let Some(params) = params {
                    self.solver(id)
                        .run(params, |point, known| self.record(id, point, known, &mut seen));
                }
            }
            // Widen the assumptions to cover what the recursive calls passed.
            let before = assumed.clone();
            for (&id, assumed) in group.iter().zip(&mut assumed) {
                match (assumed.as_mut(), &seen.params[&id]) {
                    _ if attempt == RECURSION_TRIES => *assumed = anything(id),
                    (Some(assumed), Some(passed)) => {
                        let cover = if attempt == 1 { Range::join } else { Range::widen };
                        assumed
                            .iter_mut()
                            .zip(passed)
                            .for_each(|(old, &new)| *old = cover(*old, new));
                    }
                    (None, passed) => assumed.clone_from(passed),
                    (Some(_), None) => {}
                }
            }
            if assumed == before {
                break;
            }
        }
        seen
    }

    fn record_static_objects(&self, seen: &mut Summary) {
        for data in self.module.data.values() {
            let Contents::Object(shape, ref fields) = data.contents else { continue };
            for (index, &item) in (0..).zip(fields) {
                let range = if let Operand::Small(number) = item {
                    Range::only(number.into())
                } else {
                    Range::FULL
                };
                if let Some(place) = self.aliases.managed_field(Field { shape, index }) {
                    range.add_to(&mut seen.contents[place]);
                }
            }
        }
    }

    /// Notes what a point hands to other functions or to memory.
    fn record(&self, id: FuncId, point: Point, known: &Known, seen: &mut Findings) {
        let function = &self.module[id];
        match point {
            Point::Inst(value) if function[value].op == Op::Call => {
                record_call(&function[value].args, known, seen);
            }
            Point::Edge(..) => {}
            Point::Inst(value) => self.record_stores(id, function, value, known, seen),
            Point::End(block) => match function.terminator(block) {
                Terminator::Return(Some(result)) => {
                    known.range(*result).add_to(seen.results.entry(id).or_default())
                }
                Terminator::TailCall(call) => {
                    record_call(call, known, seen);
                    let result = match call[0] {
                        Operand::Func(callee) => self.proved.results[callee],
                        _ => None,
                    };
                    result.unwrap_or(Range::FULL).add_to(seen.results.entry(id).or_default());
                }
                _ => {}
            },
        }
    }

    fn record_stores(
        &self,
        id: FuncId,
        function: &Function,
        value: Value,
        known: &Known,
        seen: &mut Findings,
    ) {
        let inst = &function[value];
        let mut store = |place: Option<Location>, item: Operand| {
            // Moving an item within one location, as a swap does, adds nothing to what it holds.
            let source = function.definition(item).and_then(|load| self.aliases.location(id, load));
            if let Some(place) = place.filter(|_| source != place) {
                known.range(item).add_to(seen.contents.entry(place).or_default());
            }
        };
        match inst.op.effect() {
            Effect::Allocates if inst.op == Op::NewVector => {
                store(self.aliases.initialised(id, value, inst.op, 0), Operand::Small(0));
            }
            Effect::Allocates => {
                for (index, &item) in inst.args.iter().enumerate() {
                    store(self.aliases.initialised(id, value, inst.op, index), item);
                }
            }
            Effect::Writes => {
                if let Some(&item) = inst.args.last() {
                    store(self.aliases.location(id, inst), item);
                }
            }
            Effect::Pure | Effect::Traps | Effect::Reads => {}
        }
    }
}

fn record_call(call: &[Operand], known: &Known, seen: &mut Findings) {
    let Operand::Func(callee) = call[0] else { return };
    let args = call[1..].iter().map(|&arg| known.range(arg));
    join_arguments(seen.params.entry(callee).or_default(), args);
}

fn join_arguments(params: &mut Option<Vec<Range>>, args: impl Iterator<Item = Range>) {
    match params {
        Some(params) => params.iter_mut().zip(args).for_each(|(old, new)| *old = old.join(new)),
        params => *params = Some(args.collect()),
    }
}
