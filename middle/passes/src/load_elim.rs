//! Redundant load elimination and store-to-load forwarding (part of `gvn` among LLVM's passes):
//! uses a value that memory is known to hold instead of loading it.
//!
//! ```text
//! set_element.int %a, %i, %x               set_element.int %a, %i, %x
//! set_field.pair.0 %p, 0            =>     set_field.pair.0 %p, 0
//! %1 = element.int %a, %i                  print.int %x
//! print.int %1
//! ```
//!
//! A walk down the dominator tree remembers what each load saw and each store wrote, and when.
//! That knowledge holds until something writes to the same [`Location`], or until paths join and
//! one of them may have. [`Aliases`] knows which stores and calls cannot.

use analysis::{Aliases, CallGraph, Location, Locations, ScopedMap};
use ir::{Args, BinOp, Block, Element, Function, IdMap, Inst, Module, Op, Operand, Value, Width};

use crate::Remarks;
use crate::edit::{Context, Substitution, Writes, each_function};

/// Only the first items of a new object are remembered.
const MOST_ITEMS: usize = 16;

/// The instruction that would load a place: its operation, the object and the index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place(Op, Operand, Operand);

/// What a place held at some time.
#[derive(Clone, Copy)]
struct Held {
    item: Operand,
    /// A store of a byte keeps only the low bits of `item`.
    is_truncated: bool,
    time: u32,
}

impl analysis::Key for Place {}

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    let aliases = Aliases::new(module, &CallGraph::new(module));
    each_function(module, remarks, |function, context, remarks| {
        if !function.non_arithmetic_insts().any(|value| is_load(function[value].op)) {
            return;
        }
        let dominators = context.dominators();
        let before = writes_since_dominator(function, context, &aliases);
        let mut memory = Memory::default();
        let mut substitution = Substitution::default();
        for &block in dominators.preorder() {
            memory.contents.enter(block, dominators);
            memory.written_at.enter(block, dominators);
            memory.forget(before[block]);
            for index in 0..function.insts(block).len() {
                let value = function.insts(block)[index];
                let location = aliases.location(context.id, &function[value]);
                memory.forget(aliases.writes(context.id, &function[value]));
                substitution.update(function, value);
                let inst = &function[value];
                let held = memory.execute(value, inst, location);
                let Some(held) =
                    held.filter(|held| context.module.type_of(function, held.item) == inst.ty)
                else {
                    continue;
                };
                remarks
                    .applied(inst.span, || "removed a load: the value is known from before".into());
                if held.is_truncated {
                    function[value].op = Op::Binary(BinOp::And);
                    function[value].args = Args::from_slice(&[held.item, 255.into()]);
                } else {
                    substitution.replace(value, held.item);
                }
            }
        }
        substitution.apply(function);
    });
}

fn is_load(op: Op) -> bool {
    matches!(op, Op::GetElement(_) | Op::GetField(_) | Op::Load(_))
}

#[derive(Default)]
struct Memory {
    contents: ScopedMap<Place, Held>,
    /// When each bit of [`Locations`] was last written.
    written_at: ScopedMap<u8, u32>,
    time: u32,
}

/// Stands for all the bits, so that a call costs one entry.
const EVERY_BIT: u8 = u8::MAX;

impl Memory {
    fn forget(&mut self, written: Locations) {
        self.time += 1;
        if written == Locations::ALL {
            self.written_at.insert(EVERY_BIT, self.time);
        } else {
            written.bits().for_each(|bit| self.written_at.insert(bit, self.time));
        }
    }

    fn remember(&mut self, place: Place, item: Operand, is_stored: bool) {
        let is_byte = matches!(place.0, Op::GetElement(Element::Byte) | Op::Load(Width::Byte));
        self.contents
            .insert(place, Held { item, is_truncated: is_stored && is_byte, time: self.time });
    }

    /// Takes in an instruction. For a load, returns what it is known to find.
    fn execute(&mut self, value: Value, inst: &Inst, location: Option<Location>) -> Option<Held> {
        let none = Operand::Null;
        match (inst.op, &inst.args[..]) {
            (Op::SetElement(e), &[array, index, item]) => {
                self.remember(Place(Op::GetElement(e), array, index), item, true)
            }
            (Op::SetField(field), &[object, item]) => {
                self.remember(Place(Op::GetField(field), object, none), item, true)
            }
            (Op::Store(width), &[address, item]) => {
                self.remember(Place(Op::Load(width), address, none), item, true)
            }
            (Op::New(_) | Op::NewArray(_), items) => {
                for (index, &item) in (0..).zip(items.iter().take(MOST_ITEMS)) {
                    let place = match inst.op {
                        Op::New(shape) => {
                            Place(Op::GetField(ir::Field { shape, index }), value.into(), none)
                        }
                        Op::NewArray(e) => {
                            Place(Op::GetElement(e), value.into(), Operand::Int(index as i32))
                        }
                        _ => unreachable!("matched above"),
                    };
                    self.remember(place, item, true);
                }
            }
            (op, args) if is_load(op) => {
                let place = Place(op, args[0], args.get(1).copied().unwrap_or(none));
                let written =
                    [Locations::bit(location?), EVERY_BIT].map(|bit| self.written_at.get(&bit));
                let is_fresh =
                    |held: &Held| written.iter().flatten().all(|&time| time <= held.time);
                let held = self.contents.get(&place).filter(is_fresh);
                if held.is_none_or(|held| held.is_truncated) {
                    self.remember(place, value.into(), false);
                }
                return held;
            }
            _ => {}
        }
        None
    }
}

/// For each block, what may be written between the end of its immediate dominator and its start.
fn writes_since_dominator(
    function: &Function,
    context: &Context,
    aliases: &Aliases,
) -> IdMap<Block, Locations> {
    let (cfg, dominators, loops) = (&context.cfg, context.dominators(), context.loops());
    let writes = Writes::new(function, context, aliases);
    let mut before = IdMap::filled(cfg.bound(), Locations::NONE);
    let mut seen_for = IdMap::filled(cfg.bound(), None);
    for &block in cfg.order() {
        // A loop may come back to its header after any of its stores.
        let mut written = loops.headed_by(block).map_or(Locations::NONE, |id| writes.in_loop[id]);
        for &source in
            cfg.predecessors(block).iter().filter(|&&from| !dominators.dominates(block, from))
        {
            if cfg.rank(source) >= cfg.rank(block) {
                // An irreducible cycle.
                written = Locations::ALL;
            }
            // Climb the dominator tree from the predecessor, and take in all that lies on that path.
            let mut runner = Some(source);
            while let Some(passed) = runner
                .filter(|&at| runner != dominators.parent(block) && seen_for[at] != Some(block))
            {
                seen_for[passed] = Some(block);
                written = written | writes.in_block[passed] | before[passed];
                runner = dominators.parent(passed);
            }
        }
        before[block] = written;
    }
    before
}
