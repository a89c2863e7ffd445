//! The layout of static data.
//!
//! Position-independent code pays two instructions for an address. So the small writable pieces
//! that are read or written by name lie together after one label, and one register reaches them all.

use ir::{BinOp, Contents, DataId, Function, IdMap, Module, Op, Operand};

use crate::asm::{Address, Item, Label, Literal, Section};
use crate::machine::Constant;
use crate::symbols::{Support, Symbols};

/// The most bytes that a piece among the globals may have.
const SMALL: u32 = 3072;

/// How far each small writable piece lies from [`Support::Globals`].
#[derive(Clone, Debug)]
pub struct Globals {
    offsets: IdMap<DataId, Option<i32>>,
}

impl Globals {
    pub fn new(module: &Module) -> Globals {
        let mut is_addressed = IdMap::filled(module.data.len(), false);
        module
            .functions()
            .flat_map(|(_, function)| addressed(function))
            .for_each(|id| is_addressed[id] = true);
        let mut end = 0;
        let place = |(id, data): (DataId, &ir::Data)| {
            let (size, origin) = match &data.contents {
                Contents::Words { origin, words } => (4 * words.len() as u32, *origin),
                Contents::Zeros(size) => (*size, 0),
                _ => return None,
            };
            let start = end;
            (is_addressed[id] && size <= SMALL && start + size <= Address::REACH as u32).then(
                || {
                    end = (start + size).next_multiple_of(8);
                    (start + origin) as i32
                },
            )
        };
        Globals { offsets: module.data.iter().map(place).collect() }
    }

    /// Whether a function reads or writes any of them.
    pub fn are_used_by(&self, function: &Function) -> bool {
        addressed(function).any(|id| self.offsets[id].is_some())
    }

    pub fn offset(&self, id: DataId) -> Option<i32> {
        self.offsets[id]
    }
}

/// The data that a function takes as the base of an address.
fn addressed(function: &Function) -> impl Iterator<Item = DataId> {
    function.all_insts().filter_map(|value| match (function[value].op, &function[value].args[..]) {
        (Op::Load(_) | Op::Store(_) | Op::Binary(BinOp::Add), &[Operand::Data(id), ..]) => Some(id),
        _ => None,
    })
}

/// The constant that an operand is, unless it is a value.
pub fn constant(symbols: &Symbols, operand: Operand) -> Option<Constant> {
    match operand {
        Operand::Value(_) => None,
        Operand::Int(number) => Some(Constant::Int(number)),
        Operand::Data(id) => Some(Constant::Address(symbols.data(id))),
        Operand::Func(id) => Some(Constant::Address(symbols.function(id))),
        _ => unreachable!("{operand:?} belongs to the high level"),
    }
}

/// All the data of a module.
pub fn sections(module: &Module, symbols: &Symbols, globals: &Globals) -> Vec<Section> {
    let mut texts = Vec::new();
    let mut small = vec![Item::Label(Support::Globals.label())];
    let mut large = Vec::new();
    let mut zeros = vec![Item::Label(Support::StackTop.label()), Item::Zeros(4)];
    for (id, data) in module.data.iter() {
        let label = Item::Label(symbols.data(id));
        let is_small = globals.offset(id).is_some();
        match &data.contents {
            Contents::Text(bytes) => {
                let count = Item::Word(Literal::Int(bytes.len() as i32));
                texts.extend([count, label, Item::Bytes(bytes.clone()), Item::Align(4)]);
            }
            Contents::Words { origin, words } => {
                let items = if is_small { &mut small } else { &mut large };
                items.push(Item::Align(8));
                push_words(items, symbols.data(id), *origin, words, symbols);
            }
            Contents::Zeros(size) => {
                let items = if is_small { &mut small } else { &mut zeros };
                items.push(Item::Align(8));
                items.push(label);
                items.extend((*size > 0).then_some(Item::Zeros(*size)));
            }
            Contents::Exact(_) | Contents::Object(..) => unreachable!("high-level data"),
        }
    }
    small.append(&mut large);
    let section = |name, is_writable, items| Section { name, is_writable, items };
    vec![
        section(".rodata", false, texts),
        section(".data", true, small),
        section(".bss", true, zeros),
    ]
}

fn push_words(
    items: &mut Vec<Item>,
    label: Label,
    origin: u32,
    words: &[Operand],
    symbols: &Symbols,
) {
    items.push(if origin == 0 { Item::Label(label) } else { Item::LabelAhead(label, origin) });
    items.extend(words.iter().map(|&word| match constant(symbols, word) {
        Some(Constant::Int(number)) => Item::Word(Literal::Int(number)),
        Some(Constant::Address(label)) => Item::Word(Literal::Address(label)),
        None => unreachable!("data holds constants"),
    }));
}
