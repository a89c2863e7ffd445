//! A finished program: what the assembly file holds, as data.

use analysis::in_parallel;
use ir::{FuncId, IdMap, Trap, TrapId};

use crate::Instruction;

ir::id_type!(
    /// A place in the code or the data. Labels are numbered across the whole program.
    Label, ".L"
);

impl Label {
    pub const fn numbered(number: u32) -> Label {
        Label(number)
    }
}

/// A program whose instructions are of type `I`.
#[derive(Clone, Debug)]
pub struct Program<I = Instruction> {
    /// `main`, which C's start-up code calls. It never returns.
    pub entry: Label,
    /// The code. Each routine follows the one before it in memory.
    pub routines: Vec<Routine<I>>,
    /// The data. Each section starts at a multiple of 8.
    pub sections: Vec<Section<I>>,
    /// The symbols of the first labels. The others are local, and print as their number.
    pub symbols: IdMap<Label, String>,
    /// One more than the largest label: the size of a table of labels.
    pub label_bound: usize,
    /// The run-time errors of the module, so that a simulator can name the one that it meets.
    pub traps: IdMap<TrapId, Trap>,
}

/// A function, or a piece of the back end's own code.
#[derive(Clone, Debug)]
pub struct Routine<I = Instruction> {
    /// The name for readers: that of the IR function, where there is one.
    pub name: String,
    /// Stands before the first item.
    pub label: Label,
    pub kind: RoutineKind,
    /// Labels, instructions and the words of literal pools.
    pub items: Vec<Item<I>>,
}

/// Where a routine comes from, and so which rules it keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    /// A function of the module. A return restores the stack pointer and the callee-saved
    /// registers. `handles` is a trap whose handler it is: a failed check jumps here.
    Function { id: FuncId, is_runtime: bool, handles: Option<TrapId> },
    /// Start-up, division, or a stub on the way to a trap's handler.
    Support,
}

/// Static data.
#[derive(Clone, Debug)]
pub struct Section<I = Instruction> {
    /// `.rodata`, `.data` or `.bss`.
    pub name: &'static str,
    pub is_writable: bool,
    pub items: Vec<Item<I>>,
}

/// One line of assembly.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item<I = Instruction> {
    Label(Label),
    /// A label for the place this many bytes further on, which may be inside a word.
    LabelAhead(Label, u32),
    /// A label for a fixed address: where start-up copies the data that follows.
    LabelAt(Label, u32),
    Inst(I),
    /// Four bytes.
    Word(Literal),
    Bytes(Vec<u8>),
    Zeros(u32),
    /// Zeros up to the next multiple of this many bytes.
    Align(u32),
}

/// A word whose value is known once the program is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Int(i32),
    /// The address of a label. Code holds none, since it may be loaded anywhere.
    Address(Label),
    /// `target - (origin + ahead)`
    Distance {
        target: Label,
        origin: Label,
        ahead: u8,
    },
}

impl<I> Program<I> {
    pub fn instructions(&self) -> impl Iterator<Item = &I> {
        self.routines.iter().flat_map(Routine::instructions)
    }

    /// The same program, item for item, with other instructions.
    pub(crate) fn map<J: Send>(&self, convert: impl Fn(&I) -> J + Sync) -> Program<J>
    where
        I: Sync,
    {
        let map = |items: &[Item<I>]| Vec::from_iter(items.iter().map(|item| item.map(&convert)));
        let routine = |it: &Routine<I>| Routine {
            name: it.name.clone(),
            label: it.label,
            kind: it.kind,
            items: map(&it.items),
        };
        let routines = in_parallel(self.routines.iter().collect(), |it| it.items.len(), routine);
        let sections = (self.sections.iter())
            .map(|it| Section { name: it.name, is_writable: it.is_writable, items: map(&it.items) })
            .collect();
        let (symbols, traps) = (self.symbols.clone(), self.traps.clone());
        Program {
            entry: self.entry,
            routines,
            sections,
            symbols,
            label_bound: self.label_bound,
            traps,
        }
    }
}

impl<I> Routine<I> {
    pub fn instructions(&self) -> impl Iterator<Item = &I> {
        self.items.iter().filter_map(|item| match item {
            Item::Inst(inst) => Some(inst),
            _ => None,
        })
    }

    /// Whether it is a function of the user's program, and not of the runtime or the back end.
    pub fn is_users(&self) -> bool {
        matches!(self.kind, RoutineKind::Function { is_runtime: false, .. })
    }
}

impl<I> Item<I> {
    fn map<J>(&self, convert: impl FnOnce(&I) -> J) -> Item<J> {
        match *self {
            Item::Label(label) => Item::Label(label),
            Item::LabelAhead(label, bytes) => Item::LabelAhead(label, bytes),
            Item::LabelAt(label, address) => Item::LabelAt(label, address),
            Item::Inst(ref inst) => Item::Inst(convert(inst)),
            Item::Word(literal) => Item::Word(literal),
            Item::Bytes(ref bytes) => Item::Bytes(bytes.clone()),
            Item::Zeros(count) => Item::Zeros(count),
            Item::Align(bytes) => Item::Align(bytes),
        }
    }
}
