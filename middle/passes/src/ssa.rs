//! SSA construction: turns variables into values that are each defined once.
//!
//! ```text
//! b0: set $x, 1                    b0: branch %c, b1, b2(1)
//!     branch %c, b1, b2
//! b1: set $x, 2             =>     b1: jump b2(2)
//!     jump b2
//! b2: %3 = get $x                  b2(%x: int):
//!     return %3                        return %x
//! ```
//!
//! This is the algorithm of Cytron and others. A variable needs a parameter wherever different
//! assignments meet, which is the iterated dominance frontier of the blocks that assign it; it is
//! *pruned* to the blocks where the variable is live. A walk of the dominator tree then replaces
//! each `get` by the nearest `set` above it.

use analysis::{Cfg, Dominators, ScopedMap};
use ir::{Block, Function, Id, IdMap, Module, Op, Operand, Span, Value, Var};

use crate::Remarks;
use crate::edit::{Substitution, each_function};

/// A variable that is live in more blocks than this is not pruned, since thousands of those would
/// take quadratic time. `dce` removes its idle parameters later.
const LONGEST_WALK: usize = 1000;

/// SSA form can be quadratic: n nested `if`s that each assign a variable of their own need n²/2
/// parameters. A function keeps its variables if its edges would carry more arguments than this,
/// and more than [`MOST_ARGUMENTS_EACH`] for each instruction.
const MOST_ARGUMENTS: usize = 200_000;
const MOST_ARGUMENTS_EACH: usize = 16;

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    each_function(module, |function, context| {
        promote(function, &context.cfg, Var::new(0), remarks)
    });
}

/// Promotes the variables from `first` on. Other passes make temporary ones to mend SSA form.
pub(crate) fn promote(function: &mut Function, cfg: &Cfg, first: Var, remarks: &mut Remarks) {
    if first.index() == function.variables.len() {
        return;
    }
    let dominators = Dominators::new(cfg);
    let mut placer = Placer::new(cfg, &dominators);
    let most_arguments = MOST_ARGUMENTS.max(MOST_ARGUMENTS_EACH * function.size());
    let (mut placed, mut arguments) = (Vec::new(), 0);
    for (var, accesses) in find_accesses(function, cfg).iter().skip(first.index()) {
        let joins = placer.joins(var, accesses);
        arguments += joins.iter().map(|&join| cfg.predecessors(join).len()).sum::<usize>();
        if arguments > most_arguments {
            let why = "this function keeps its variables: its SSA form would be too large";
            return remarks.missed(function.span, || why.to_owned());
        }
        if !joins.is_empty() {
            placed.push((var, accesses.span, joins));
        }
    }
    let mut merged = IdMap::filled(function.block_bound(), Vec::new());
    for (var, span, joins) in placed {
        let variable = function.variables[var].clone();
        for &block in &joins {
            let param = function.add_param(block, variable.ty, span);
            function[param].name = Some(variable.name.clone()).filter(|name| !name.is_empty());
            merged[block].push((var, param));
        }
        remarks.applied(span, || {
            let blocks: Vec<_> = joins.iter().map(Block::to_string).collect();
            let (name, blocks) = (&variable.name, blocks.join(", "));
            format!("different values of `{name}` meet, so it becomes a parameter of {blocks}")
        });
    }
    rename(function, &dominators, first, &merged);
    function.variables = function.variables.values().take(first.index()).cloned().collect();
}

/// Where a variable is touched.
#[derive(Clone)]
struct Accesses {
    /// The blocks that assign it.
    setters: Vec<Block>,
    /// The blocks that read it before any assignment of their own.
    readers: Vec<Block>,
    /// Its first assignment.
    span: Span,
}

fn find_accesses(function: &Function, cfg: &Cfg) -> IdMap<Var, Accesses> {
    let untouched = Accesses { setters: Vec::new(), readers: Vec::new(), span: Span::NONE };
    let mut all: IdMap<Var, _> = IdMap::filled(function.variables.len(), untouched);
    for &block in cfg.order() {
        for &value in function.insts(block) {
            let (Op::Get(var) | Op::Set(var)) = function[value].op else { continue };
            let accesses = &mut all[var];
            if accesses.setters.last() == Some(&block) {
                continue;
            }
            if function[value].op == Op::Set(var) {
                accesses.setters.push(block);
                accesses.span = accesses.span.min(function[value].span);
            } else if accesses.readers.last() != Some(&block) {
                accesses.readers.push(block);
            }
        }
    }
    all
}

/// Finds where variables need parameters. Each mark holds the variable that it was last made for,
/// so no table is ever cleared.
struct Placer<'a> {
    cfg: &'a Cfg,
    dominators: &'a Dominators,
    frontiers: IdMap<Block, Vec<Block>>,
    sets: IdMap<Block, Option<Var>>,
    needs: IdMap<Block, Option<Var>>,
    merges: IdMap<Block, Option<Var>>,
}

impl<'a> Placer<'a> {
    fn new(cfg: &'a Cfg, dominators: &'a Dominators) -> Placer<'a> {
        let marks = IdMap::filled(cfg.bound(), None);
        let frontiers = dominators.frontiers(cfg);
        Placer {
            cfg,
            dominators,
            frontiers,
            sets: marks.clone(),
            needs: marks.clone(),
            merges: marks,
        }
    }

    fn joins(&mut self, var: Var, Accesses { setters, readers, .. }: &Accesses) -> Vec<Block> {
        // An assignment above all the others is the declaration: nothing outside it needs the variable.
        let is_below = |top, &block: &Block| self.dominators.dominates(top, block);
        let declaration = setters.first().copied().filter(|&top| {
            setters.iter().chain(readers).all(|block| is_below(top, block))
                && !readers.contains(&top)
        });
        if readers.is_empty() || (declaration.is_some() && setters.len() == 1) {
            return Vec::new();
        }
        setters.iter().for_each(|&block| self.sets[block] = Some(var));
        let knows_liveness = self.mark_live(var, readers);
        let (mut pending, mut joins) = (setters.clone(), Vec::new());
        while let Some(block) = pending.pop() {
            for &join in &self.frontiers[block] {
                let is_in_scope = declaration
                    .is_none_or(|top| top != join && self.dominators.dominates(top, join));
                let is_needed =
                    if knows_liveness { self.needs[join] == Some(var) } else { is_in_scope };
                if is_needed && self.merges[join].replace(var) != Some(var) {
                    joins.push(join);
                    // The new parameter is an assignment too.
                    pending.push(join);
                }
            }
        }
        joins.sort_unstable();
        joins
    }

    /// Marks the blocks at whose start the variable is live, by walking back from its readers.
    /// Returns whether it found them all.
    fn mark_live(&mut self, var: Var, readers: &[Block]) -> bool {
        let mut pending = readers.to_vec();
        for _ in 0..LONGEST_WALK {
            let Some(block) = pending.pop() else { return true };
            if self.needs[block].replace(var) != Some(var) {
                let sources = self.cfg.predecessors(block).iter();
                pending.extend(sources.filter(|&&source| self.sets[source] != Some(var)));
            }
        }
        false
    }
}

fn rename(
    function: &mut Function,
    dominators: &Dominators,
    first: Var,
    merged: &IdMap<Block, Vec<(Var, Value)>>,
) {
    let zeros: IdMap<Var, _> =
        function.variables.values().map(|var| Operand::zero(var.ty)).collect();
    let (mut current, mut substitution) = (ScopedMap::default(), Substitution::default());
    for &block in dominators.preorder() {
        current.enter(block, dominators);
        merged[block].iter().for_each(|&(var, param)| current.insert(var, param.into()));
        for index in 0..function.insts(block).len() {
            let value = function.insts(block)[index];
            match function[value].op {
                Op::Get(var) if var >= first => {
                    substitution.replace(value, current.get(&var).unwrap_or(zeros[var]));
                }
                Op::Set(var) if var >= first => {
                    let item = substitution.resolve(function[value].args[0]);
                    let name = &function.variables[var].name;
                    if let Some(item) =
                        item.value().filter(|&v| function[v].name.is_none() && !name.is_empty())
                    {
                        function[item].name = Some(name.clone());
                    }
                    current.insert(var, item);
                    substitution.remove(value);
                }
                _ => {}
            }
        }
        function.edit_terminator(block, |terminator| {
            for edge in terminator.edges_mut() {
                let held = |&(var, _): &(Var, Value)| current.get(&var).unwrap_or(zeros[var]);
                edge.args.extend(merged[edge.target].iter().map(held));
            }
        });
    }
    substitution.apply(function);
}
