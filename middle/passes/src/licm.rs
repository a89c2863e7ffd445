//! Loop-invariant code motion (CS 6120, lesson 5): computes once, in a loop's preheader, what is
//! the same in every iteration.
//!
//! ```text
//! b0: jump b1(0)                       b0: %1 = length %a
//! b1(%i: int):                             jump b1(0)
//!     %1 = length %a            =>     b1(%i: int):
//!     check.ult %i, %1, !index             check.ult %i, %1, !index
//! ```
//!
//! An invariant instruction may move for one of two reasons.
//!
//! - It is *anticipated*: it is certain to run as soon as the loop is entered, before anything
//!   that could be noticed. Then even a check or a load may move. `peel` deals with the others.
//! - It can be *speculated*: it is defined whatever its operands hold, so it does no harm on a
//!   path that would not have run it. `docs/ir.md` has the rule.
//!
//! Inner loops go first, so an instruction moves as far out as it can.

use analysis::{Aliases, CallGraph, Dominators, LoopId, Loops};
use ir::{Block, Effect, FuncId, Function, IdMap, Inst, Module, Op, Operand, Terminator, Value};

use crate::Remarks;
use crate::edit::{
    Context, Writes, defining_blocks, each_function, is_test, preheader, tidy_layout,
};

/// An instruction leaves at most this many loops in one run, which keeps deep nests linear.
const MOST_LEVELS: u8 = 6;
/// A block that dominates this many latches is taken to run in every iteration.
const MOST_LATCHES: usize = 4;

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    let aliases = Aliases::new(module, &CallGraph::new(module));
    each_function(module, remarks, |function, context, remarks| {
        let loops = context.loops();
        if loops.count() == 0 {
            return;
        }
        let mut hoister = Hoister {
            invariance: Invariance::new(function, context, &aliases),
            dominators: context.dominators(),
            loops_left: IdMap::filled(function.value_bound(), 0),
            is_select_condition: select_conditions(function),
            hoisted: IdMap::filled(loops.count(), Vec::new()),
            remarks,
        };
        for (id, members) in members(context).iter() {
            hoister.visit_loop(function, id, members);
        }
        for (id, hoisted) in hoister.hoisted.iter().filter(|(_, hoisted)| !hoisted.is_empty()) {
            let block = preheader(function, loops, id);
            function.insts_mut(block).extend(hoisted);
        }
        if function.block_bound() > context.cfg.bound() {
            tidy_layout(function);
        }
    });
}

/// Where a loop looks for instructions to hoist.
#[derive(Clone, Copy)]
enum Member {
    /// One of its own blocks.
    Block(Block),
    /// What has been hoisted out of a loop just inside it.
    Preheader(LoopId),
}

/// The members of each loop in reverse postorder, so definitions come before their uses.
fn members(context: &Context) -> IdMap<LoopId, Vec<Member>> {
    let loops = context.loops();
    let mut members = IdMap::filled(loops.count(), Vec::new());
    for &block in context.cfg.order() {
        let Some(id) = loops.innermost(block) else { continue };
        members[id].push(Member::Block(block));
        if let Some(parent) = loops[id].parent.filter(|_| loops[id].header == block) {
            members[parent].push(Member::Preheader(id));
        }
    }
    members
}

/// Tells which instructions give the same result in every iteration of a loop.
pub(crate) struct Invariance<'a> {
    function: FuncId,
    aliases: &'a Aliases,
    loops: &'a Loops,
    writes: Writes,
    /// For a hoisted value, any block of the loop that it has moved to.
    defining_blocks: IdMap<Value, Block>,
}

impl<'a> Invariance<'a> {
    pub fn new(function: &Function, context: &'a Context, aliases: &'a Aliases) -> Self {
        Invariance {
            function: context.id,
            aliases,
            loops: context.loops(),
            writes: Writes::new(function, context, aliases),
            defining_blocks: defining_blocks(function),
        }
    }

    /// An instruction is invariant if its operands come from outside the loop, and the loop
    /// writes no memory that it reads.
    pub fn holds(&self, inst: &Inst, id: LoopId) -> bool {
        let is_from_outside = |arg: &Operand| {
            arg.value().is_none_or(|arg| !self.loops.contains(id, self.defining_blocks[arg]))
        };
        let is_unwritten = |location| !self.writes.in_loop[id].may_contain(location);
        inst.args.iter().all(is_from_outside)
            && match inst.op.effect() {
                Effect::Pure | Effect::Traps => true,
                Effect::Reads => {
                    self.aliases.location(self.function, inst).is_some_and(is_unwritten)
                }
                Effect::Allocates | Effect::Writes => false,
            }
    }

    /// `length` reads memory, so it may only run early on what is certain to be an array.
    fn is_length_of_array(&self, function: &Function, inst: &Inst) -> bool {
        inst.op == Op::Length && self.aliases.is_array(self.function, function, inst.args[0])
    }
}

/// What is known of the place where an instruction stands.
#[derive(Clone, Copy)]
struct Place {
    is_anticipated: bool,
    runs_every_iteration: bool,
}

struct Hoister<'a> {
    invariance: Invariance<'a>,
    dominators: &'a Dominators,
    /// How many loops each instruction has left.
    loops_left: IdMap<Value, u8>,
    is_select_condition: IdMap<Value, bool>,
    /// What is to stand in each loop's preheader.
    hoisted: IdMap<LoopId, Vec<Value>>,
    remarks: &'a mut Remarks,
}

impl Hoister<'_> {
    fn visit_loop(&mut self, function: &mut Function, id: LoopId, members: &[Member]) {
        let loops = self.invariance.loops;
        // The member that is certain to run next, for as long as nothing noticeable has run.
        let mut anticipated = Some(loops[id].header);
        for &member in members {
            let block = match member {
                Member::Block(block) => block,
                Member::Preheader(inner) => loops[inner].header,
            };
            let mut latches = loops[id].latches.iter().take(MOST_LATCHES);
            let mut place = Place {
                is_anticipated: anticipated == Some(block),
                runs_every_iteration: latches.all(|&it| self.dominators.dominates(block, it)),
            };

            let mut insts = std::mem::take(self.insts_of(function, member));
            insts.retain(|&value| {
                let stays = !self.should_hoist(function, id, value, place);
                if stays {
                    // What follows would have to overtake this instruction.
                    place.is_anticipated &= !is_noticeable(function[value].op);
                } else {
                    self.hoist(&function[value], id, value);
                }
                stays
            });
            *self.insts_of(function, member) = insts;

            // Past a branch or an inner loop, nothing is certain to run.
            anticipated = match (member, function.terminator(block)) {
                (Member::Block(_), Terminator::Jump(edge)) if place.is_anticipated => {
                    Some(edge.target)
                }
                _ => None,
            };
        }
    }

    fn insts_of<'s>(&'s mut self, function: &'s mut Function, of: Member) -> &'s mut Vec<Value> {
        match of {
            Member::Block(block) => function.insts_mut(block),
            Member::Preheader(inner) => &mut self.hoisted[inner],
        }
    }

    fn should_hoist(&mut self, function: &Function, id: LoopId, value: Value, at: Place) -> bool {
        let inst = &function[value];
        if !self.invariance.holds(inst, id) {
            return false;
        }
        // A test stays beside its branch, where its outcome needs no register. But a `select`
        // cannot leave without its condition.
        if is_test(inst.op) && !self.is_select_condition[value] {
            return false;
        }
        let may_move = at.is_anticipated
            || is_worth_speculating(inst.op, at)
            || self.invariance.is_length_of_array(function, inst);
        if !may_move && inst.op.effect() == Effect::Traps {
            self.remarks.missed(inst, || {
                "this check is the same in every iteration, but failing it earlier could change \
                 what the program does"
                    .into()
            });
        }
        may_move && self.loops_left[value] < MOST_LEVELS
    }

    fn hoist(&mut self, inst: &Inst, id: LoopId, value: Value) {
        self.remarks.applied(inst, || format!("hoisted `{}` out of the loop", inst.op.mnemonic()));
        self.hoisted[id].push(value);
        self.loops_left[value] += 1;
        // From now on it counts as defined outside, so its users may follow it.
        let header = self.invariance.loops[id].header;
        self.invariance.defining_blocks[value] =
            self.dominators.parent(header).expect("the entry heads no loop");
    }
}

fn select_conditions(function: &Function) -> IdMap<Value, bool> {
    let mut is_condition = IdMap::filled(function.value_bound(), false);
    let selects = function.non_arithmetic_insts().filter(|&value| function[value].op == Op::Select);
    for condition in selects.filter_map(|select| function[select].args[0].value()) {
        is_condition[condition] = true;
    }
    is_condition
}

/// All these operations are total. The dearer ones are a good bet only if every iteration runs them.
fn is_worth_speculating(op: Op, place: Place) -> bool {
    match op {
        Op::Binary(op) if op.is_division() => place.runs_every_iteration,
        Op::Binary(_) | Op::LeadingZeros | Op::Copy => true,
        Op::Select | Op::Compare(_) => place.runs_every_iteration,
        _ => false,
    }
}

/// Whether a run-time error just before an instruction differs from one just after it. A store
/// does not count: the run ends either way, and nothing reads memory again. At the low level it
/// may be output, though.
fn is_noticeable(op: Op) -> bool {
    op.is_observable() && !matches!(op, Op::Set(_) | Op::SetElement(_) | Op::SetField(_))
}
