//! Alias analysis: which loads and stores may touch the same memory, and what each function may
//! write.
//!
//! Memory is split into [`Location`]s that never overlap. Different elements, shapes and fields
//! are apart by the rules of the IR. Arrays and pairs are split further by unification
//! (Steensgaard, "Points-to Analysis in Almost Linear Time"): two references fall in one class if a
//! value can flow from one to the other, and objects of different classes are different objects.

use ir::{
    Effect, Element, Field, FuncId, Function, Id, IdMap, Inst, Module, Op, Operand, Type, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::CallGraph;
use crate::flows::{Holder, Holders, Origin};

ir::id_type!(
    /// One field, or all the elements, of one class of objects.
    Location, "location"
);

/// A set of locations in one word. Locations 64 apart share a bit, so it may hold too many.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Locations(u64);

impl Locations {
    pub const NONE: Locations = Locations(0);
    pub const ALL: Locations = Locations(u64::MAX);

    pub fn only(location: Location) -> Locations {
        Locations(1 << Locations::bit(location))
    }

    pub fn may_contain(self, location: Location) -> bool {
        self.0 & Locations::only(location).0 != 0
    }

    /// The bit that stands for a location.
    pub fn bit(location: Location) -> u8 {
        (location.index() % 64) as u8
    }

    /// The bits that are set.
    pub fn bits(self) -> impl Iterator<Item = u8> {
        let rest = std::iter::successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rest.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as u8)
    }
}

impl std::ops::BitOr for Locations {
    type Output = Locations;

    fn bitor(self, other: Locations) -> Locations {
        Locations(self.0 | other.0)
    }
}

/// A part of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Part {
    Elements(Element),
    Field(Field),
    /// Anything at all: the low level has only addresses.
    Memory,
}

impl Part {
    /// Whether the objects that have this part are split into classes.
    fn has_classes(self) -> bool {
        match self {
            Part::Elements(element) => element.array_type() == Type::Ref,
            Part::Field(field) => field.shape.ty() == Type::Ref,
            Part::Memory => false,
        }
    }
}

/// The part that an instruction fills from its argument `index`, or that it reads or writes.
fn part(op: Op, index: usize) -> Option<Part> {
    use Op::*;
    match op {
        NewArray(e) | GetElement(e) | SetElement(e) | Fill(e) => Some(Part::Elements(e)),
        NewVector => Some(Part::Elements(Element::Any)),
        New(shape) => Some(Part::Field(Field { shape, index: index as u32 })),
        GetField(field) | SetField(field) => Some(Part::Field(field)),
        Load(_) | Store(_) => Some(Part::Memory),
        Param | Copy | Get(_) | Set(_) | Binary(_) | LeadingZeros | Compare(_) | Select
        | Checked(..) | Overflows(_) | Check(..) | Call | Print(_) | Read(_) | Length
        | FreeArray(_) | VectorLength | FreePair | Exact(_) | ExactCompare(_) | ToInt
        | CheckedToInt(_) | FromInt | Is(_) | CheckIs(..) | System(_) => None,
    }
}

/// The locations of a module. They stay right while a pass changes the instructions, but it must
/// not ask about values that it has added.
pub struct Aliases {
    holders: Holders,
    classes: Classes,
    locations: FxHashMap<(Option<Holder>, Part), Location>,
    writes: IdMap<FuncId, Locations>,
    /// The classes that null or a pair can get into. `None` if the classes were not worked out.
    mixed: Option<FxHashSet<Holder>>,
}

impl Aliases {
    pub fn new(module: &Module, graph: &CallGraph) -> Aliases {
        let holders = Holders::new(module);
        let mut classes = Classes::new(holders.count());
        let accesses = accesses(module);
        let needs_classes = accesses.iter().any(|access| access.part.has_classes());
        let mixed = needs_classes.then(|| classes.solve(module, graph, &holders, &accesses));

        let writes = IdMap::filled(module.function_bound(), Locations::NONE);
        let mut aliases =
            Aliases { holders, classes, locations: FxHashMap::default(), writes, mixed };
        for Access { id, object, part, .. } in accesses {
            let (key, next) = (aliases.key(id, object, part), aliases.locations.len());
            aliases.locations.entry(key).or_insert(Location::new(next));
        }
        let called = graph.groups().iter().filter(|group| graph.call_count(group[0]) > 0);
        called.for_each(|group| aliases.sum_up_writes(module, group));
        aliases
    }

    fn key(&self, id: FuncId, object: Operand, part: Part) -> (Option<Holder>, Part) {
        let holder =
            object.value().filter(|_| part.has_classes()).map(|v| self.holders.value(id, v));
        (holder.map(|holder| self.classes.parents[holder]), part)
    }

    /// Functions that call each other all write the same.
    fn sum_up_writes(&mut self, module: &Module, group: &[FuncId]) {
        let mut written = Locations::NONE;
        for &id in group {
            let function = &module[id];
            written =
                function.calls().fold(written, |all, call| all | self.written_by_call(call[0]));
            written = function
                .non_arithmetic_insts()
                .fold(written, |all, v| all | self.writes(id, &function[v]));
        }
        group.iter().for_each(|&id| self.writes[id] = written);
    }

    fn written_by_call(&self, callee: Operand) -> Locations {
        if let Operand::Func(callee) = callee { self.writes[callee] } else { Locations::ALL }
    }

    /// The size of a table of locations.
    pub fn bound(&self) -> usize {
        self.locations.len()
    }

    /// What a load or a store of function `id` touches.
    pub fn location(&self, id: FuncId, inst: &Inst) -> Option<Location> {
        let part = part(inst.op, 0).filter(|_| inst.op.effect() != Effect::Allocates)?;
        self.locations.get(&self.key(id, inst.args[0], part)).copied()
    }

    /// Whether an operand of function `id` is an array or a text on every path, taken or not. Its
    /// type does not say so: a `ref` may also be null or a pair.
    pub fn is_array(&self, id: FuncId, function: &Function, operand: Operand) -> bool {
        let (Operand::Value(value), Some(mixed)) = (operand, &self.mixed) else { return false };
        let class = self.classes.parents[self.holders.value(id, value)];
        function[value].ty == Some(Type::Ref) && !mixed.contains(&class)
    }

    /// Where argument `index` of the allocation `object` goes.
    pub fn initialised(&self, id: FuncId, object: Value, op: Op, index: usize) -> Option<Location> {
        self.locations.get(&self.key(id, object.into(), part(op, index)?)).copied()
    }

    /// Where a field of all managed objects of a shape lies, if any instruction touches it.
    pub fn managed_field(&self, field: Field) -> Option<Location> {
        self.locations.get(&(None, Part::Field(field))).copied()
    }

    /// The memory that an instruction may change. Filling a new object changes nothing.
    pub fn writes(&self, id: FuncId, inst: &Inst) -> Locations {
        match inst.op {
            Op::Call => self.written_by_call(inst.args[0]),
            Op::System(_) => Locations::ALL,
            op if op.effect() == Effect::Writes && part(op, 0).is_some() => {
                self.location(id, inst).map_or(Locations::ALL, Locations::only)
            }
            _ => Locations::NONE,
        }
    }
}

/// Function `id` puts something in, or takes it from, a part of `object`.
struct Access {
    id: FuncId,
    object: Operand,
    part: Part,
    /// What it is, if it is a reference.
    reference: Option<Operand>,
}

fn accesses(module: &Module) -> Vec<Access> {
    let mut all = Vec::new();
    for (id, function) in module.functions() {
        function.non_arithmetic_insts().for_each(|value| {
            let Inst { op, args, .. } = &function[value];
            let mut add = |object, index, item: Operand| {
                let reference =
                    Some(item).filter(|&item| module.type_of(function, item) == Some(Type::Ref));
                all.extend(part(*op, index).map(|part| Access { id, object, part, reference }));
            };
            match op.effect() {
                _ if part(*op, 0).is_none() => {}
                Effect::Allocates => {
                    args.iter().enumerate().for_each(|(n, &item)| add(value.into(), n, item));
                }
                Effect::Reads => add(args[0], 0, value.into()),
                Effect::Writes => add(args[0], 0, args[args.len() - 1]),
                Effect::Pure | Effect::Traps => unreachable!("these touch no memory"),
            }
        });
    }
    all
}

/// Where [`Classes`] keeps the class of the references in a part.
fn slot(part: Part) -> usize {
    if let Part::Field(field) = part { 1 + field.index as usize } else { 0 }
}

/// A union-find in which each class also knows the classes of the references inside its objects.
struct Classes {
    parents: IdMap<Holder, Holder>,
    /// For the elements, the first field and the second field.
    inside: FxHashMap<Holder, [Option<Holder>; 3]>,
}

impl Classes {
    fn new(count: usize) -> Classes {
        Classes { parents: (0..count).map(Holder::new).collect(), inside: FxHashMap::default() }
    }

    /// Unites the classes along every flow. Returns those that null or a pair can get into.
    fn solve(
        &mut self,
        module: &Module,
        graph: &CallGraph,
        holders: &Holders,
        accesses: &[Access],
    ) -> FxHashSet<Holder> {
        let mut mixed = Vec::new();
        holders.for_each_flow(module, graph, Type::Ref, |from, to| match from {
            Origin::Holder(from) => self.unite(from, to),
            Origin::Constant(Operand::Null) => mixed.push(to),
            Origin::Constant(_) => {}
        });
        // The parts that may hold null or a number.
        let mut others = Vec::new();
        for &Access { id, object, part, reference } in accesses {
            let Some(object) = object.value().map(|object| holders.value(id, object)) else {
                continue;
            };
            if matches!(part, Part::Field(_)) && part.has_classes() {
                mixed.push(object);
            }
            match reference {
                Some(Operand::Value(item)) => self.hold(object, part, holders.value(id, item)),
                Some(Operand::Null) | None if part.has_classes() => others.push((object, part)),
                _ => {}
            }
        }
        self.flatten();
        let inside = |(object, part)| self.inside.get(&self.parents[object])?[slot(part)];
        mixed.extend(others.into_iter().filter_map(inside));
        mixed.into_iter().map(|holder| self.parents[holder]).collect()
    }

    fn find(&mut self, mut holder: Holder) -> Holder {
        while self.parents[holder] != holder {
            self.parents[holder] = self.parents[self.parents[holder]];
            holder = self.parents[holder];
        }
        holder
    }

    /// Once two classes are one, so are the classes inside them.
    fn unite(&mut self, a: Holder, b: Holder) {
        let mut pending: smallvec::SmallVec<[_; 4]> = smallvec::smallvec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let (kept, merged) = (self.find(a), self.find(b));
            if kept == merged {
                continue;
            }
            self.parents[merged] = kept;
            let Some(theirs) = self.inside.remove(&merged) else { continue };
            for (ours, theirs) in self.inside.entry(kept).or_default().iter_mut().zip(theirs) {
                pending.extend(ours.zip(theirs));
                *ours = ours.or(theirs);
            }
        }
    }

    fn hold(&mut self, object: Holder, part: Part, item: Holder) {
        let class = self.find(object);
        let inside = *self.inside.entry(class).or_default()[slot(part)].get_or_insert(item);
        self.unite(inside, item);
    }

    /// Makes each parent the representative of its class.
    fn flatten(&mut self) {
        for holder in self.parents.ids() {
            self.parents[holder] = self.find(holder);
        }
    }
}
