//! Picks the items that a program needs out of the runtime's text, and links just those.
//!
//! The files in `runtime/` are IR text with two more kinds of line:
//!
//! - `const NAME = 8` lets `NAME` stand for that number;
//! - `global @name`, or `global @name SIZE`, is a word, or that many bytes, that starts as zero.
//!   All globals share one piece of data, `@rt.state`, so that one address serves them all.

use std::fmt::Write;
use std::sync::LazyLock;

use ir::text::{Token, lex};
use ir::{DataId, FuncId, Id, Module, Operand};
use rustc_hash::FxHashMap;

use super::layout;

const FILES: [&str; 8] = [
    include_str!("../../runtime/output.ir"),
    include_str!("../../runtime/input.ir"),
    include_str!("../../runtime/memory.ir"),
    include_str!("../../runtime/objects.ir"),
    include_str!("../../runtime/collector.ir"),
    include_str!("../../runtime/limbs.ir"),
    include_str!("../../runtime/integers.ir"),
    include_str!("../../runtime/halves.ir"),
];

/// The routines for long integers, each with the quadratic one that can stand in for it.
const SCHOOL_METHODS: [(&str, &str); 3] = [
    ("@rt.multiply_by_halves", "@rt.multiply_by_limbs"),
    ("@rt.divide_by_halves", "@rt.divide_by_limbs"),
    ("@rt.decimal_by_halves", "@rt.decimal_by_limbs"),
];

/// Each with the text that defines it.
#[derive(Clone, Copy)]
enum Item {
    Function(&'static str),
    Data(&'static str),
    Constant(&'static str),
    Global { size: &'static str },
}

/// The items by name. Finding them reads no body of a function.
static ITEMS: LazyLock<FxHashMap<&str, Item>> = LazyLock::new(|| {
    let mut items = FxHashMap::default();
    // Only a function's end has a brace at the start of a line, so each piece ends with one at most.
    for piece in FILES.iter().flat_map(|file| file.split_inclusive("\n}")) {
        for line in lex(piece) {
            let tokens = Vec::from_iter(line);
            let up_to = |last: &Token| &piece[tokens[0].start..last.end()];
            let item = match (tokens[0].text, &tokens[2..]) {
                ("function", _) => {
                    items.insert(tokens[1].text, Item::Function(&piece[tokens[0].start..]));
                    break;
                }
                ("data", [.., last]) => Item::Data(up_to(last)),
                ("const", [_, value]) => Item::Constant(value.text),
                ("global", size) => Item::Global { size: size.first().map_or("4", |it| it.text) },
                _ => panic!("the runtime has a line that is no item: {tokens:?}"),
            };
            items.insert(tokens[1].text, item);
        }
    }
    items
});

fn constant(name: &str) -> Option<String> {
    match ITEMS.get(name) {
        Some(Item::Constant(value)) => Some((*value).to_owned()),
        _ => layout::CONSTANTS.iter().find(|(known, _)| *known == name).map(|(_, n)| n.to_string()),
    }
}

/// The part of the runtime that has been asked for so far.
pub struct Runtime {
    /// The id that the first function will get. The module gains no other until [`Runtime::link`].
    first_id: usize,
    /// The text of each function, in the order of their ids.
    functions: Vec<String>,
    data: String,
    /// For a function, its place in `functions`; for a global, its offset.
    places: FxHashMap<&'static str, usize>,
    state_bytes: usize,
    /// Functions that are never linked, each with the one that is called in its place.
    stand_ins: &'static [(&'static str, &'static str)],
}

impl Runtime {
    pub fn new(module: &Module, has_long_integers: bool) -> Runtime {
        Runtime {
            first_id: module.function_bound(),
            functions: Vec::new(),
            data: String::new(),
            places: FxHashMap::default(),
            state_bytes: 0,
            stand_ins: if has_long_integers { &[] } else { &SCHOOL_METHODS },
        }
    }

    /// The function of this name, which will be linked with all that it needs.
    pub fn function(&mut self, name: &'static str) -> Operand {
        Operand::Func(FuncId::new(self.first_id + self.require(name)))
    }

    /// Whether what has been asked for can run out of memory.
    pub fn uses_heap(&self) -> bool {
        self.places.contains_key("@rt.reserve")
    }

    pub fn link(self, module: &mut Module) {
        let Runtime { functions, data, state_bytes, .. } = self;
        let text = format!("data @rt.state = zeros {state_bytes}\n{data}{}", functions.concat());
        if let Err(error) = ir::text::link(module, &text) {
            panic!("the runtime is not valid IR text: {error}");
        }
        for id in self.first_id..module.function_bound() {
            module[FuncId::new(id)].attributes.runtime = true;
        }
    }

    fn require(&mut self, name: &'static str) -> usize {
        if let Some(&place) = self.places.get(name) {
            return place;
        }
        let item = *ITEMS.get(name).unwrap_or_else(|| panic!("the runtime has no {name}"));
        let place = match item {
            Item::Global { .. } => self.state_bytes,
            _ => self.functions.len(),
        };
        self.places.insert(name, place);
        match item {
            Item::Function(text) => {
                self.functions.push(String::new());
                self.functions[place] = self.resolve(text);
            }
            Item::Data(line) => _ = writeln!(self.data, "{line}"),
            Item::Global { size } => {
                let size = constant(size).unwrap_or_else(|| size.to_owned());
                self.state_bytes +=
                    size.parse::<usize>().expect("the size of a global is a number");
            }
            Item::Constant(_) => {}
        }
        place
    }

    /// A function's text as plain IR. What it names is required too.
    fn resolve(&mut self, function: &'static str) -> String {
        let mut plain = String::new();
        for (number, line) in lex(function).enumerate() {
            let (mut resolved, mut copied_to) = (String::new(), None);
            for token @ Token { text, start } in line {
                resolved += &function[copied_to.unwrap_or(start)..start];
                copied_to = Some(token.end());
                let text = self.stand_ins.iter().find(|it| it.0 == text).map_or(text, |it| it.1);
                let place = text.starts_with('@').then(|| self.require(text));
                if let Some((offset, Item::Global { .. })) = place.map(|it| (it, ITEMS[text])) {
                    let address = format!("%{}_at{number}", text.trim_start_matches("@rt."));
                    let _ = writeln!(plain, "{address} = add @rt.state, {offset}");
                    resolved += &address;
                } else if text.starts_with(|first: char| first.is_ascii_uppercase()) {
                    resolved += constant(text).as_deref().unwrap_or(text);
                } else {
                    resolved += text;
                }
            }
            let _ = writeln!(plain, "{resolved}");
        }
        plain
    }
}

/// The runtime's data of this name, if it was linked. It has a suffix if the name was taken.
pub fn find_data(module: &Module, name: &str) -> Option<DataId> {
    module.data.ids().rev().find(|&id| module.data[id].name.starts_with(name))
}
