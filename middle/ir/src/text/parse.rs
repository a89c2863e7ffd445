//! Parsing the items of a module: its header, traps, data and functions.
//!
//! Items may name later ones, so a first pass declares them all and a second fills them in.

use rustc_hash::{FxHashMap, FxHashSet};

use super::body;
use super::tokens::{Cursor, Name, ParseError, Parsed, error, lines};
use crate::{
    Contents, DataId, FuncId, Function, Level, Module, Operand, Shape, Span, Stream, TrapId,
    VERSIONS,
};

/// Reads a module, whose spans then point into `text`. It is not yet [verified](crate::verify).
pub fn parse(text: &str) -> Result<Module, ParseError> {
    let mut module = Module::new(Stream::Stderr, "error: ");
    let mut parser = Parser::new(&mut module, text, true);
    let entry = parser.items(text)?;
    let entry = entry.unwrap_or(Name { text: "main".into(), span: Span::new(0, 0) });
    match parser.symbols.get(&*entry.text) {
        Some(&Operand::Func(id)) => module.entry = id,
        _ => return error(entry.span, format!("there is no function @{} to start at", entry.text)),
    }
    Ok(module)
}

/// Adds the items of `text` to a module, with no spans. They may name what the module holds
/// already, and hide it if they take its name.
pub fn link(module: &mut Module, text: &str) -> Result<(), ParseError> {
    Parser::new(module, text, false).items(text).map(|_| ())
}

/// An item that is declared, and the text that is left to read for it.
enum Pending<'a, 'lines> {
    Handler(TrapId, Cursor<'a>),
    Data(DataId, Cursor<'a>),
    Body(FuncId, Vec<Name<'a>>, &'lines [Cursor<'a>]),
}

pub(super) struct Parser<'m> {
    pub module: &'m mut Module,
    /// How many more unused ids may be kept. It stops `%99999999` from taking gigabytes.
    pub spare_ids: usize,
    keeps_spans: bool,
    symbols: FxHashMap<String, Operand>,
    traps: FxHashMap<String, TrapId>,
    /// The names that this text declares, with their sigils.
    declared: FxHashSet<String>,
}

impl<'m> Parser<'m> {
    fn new(module: &'m mut Module, text: &str, keeps_spans: bool) -> Parser<'m> {
        let functions = module.functions().map(|(id, item)| (item.name.clone(), Operand::Func(id)));
        let data = module.data.iter().map(|(id, item)| (item.name.clone(), Operand::Data(id)));
        Parser {
            symbols: functions.chain(data).collect(),
            traps: module.traps.iter().map(|(id, trap)| (trap.name.clone(), id)).collect(),
            declared: FxHashSet::default(),
            spare_ids: 200_000 + text.len() / 2,
            keeps_spans,
            module,
        }
    }

    pub fn span(&self, span: Span) -> Span {
        if self.keeps_spans { span } else { Span::NONE }
    }

    /// Reads every item, and returns the name that the `entry` line gives.
    fn items<'a>(&mut self, text: &'a str) -> Parsed<Option<Name<'a>>> {
        let lines = Vec::from_iter(lines(text));
        let (mut rest, mut pending, mut entry) = (&lines[..], Vec::new(), None);
        while let Some((&(mut line), after)) = rest.split_first() {
            rest = after;
            if line.eat_word("function") {
                let (id, params) = self.function_header(&mut line)?;
                let ends = |line: &Cursor| line.sees("}") || line.peek_word() == "function";
                let Some(end) = rest.iter().position(ends).filter(|&end| rest[end].sees("}"))
                else {
                    return error(self.module[id].span, "this function has no closing `}`");
                };
                pending.push(Pending::Body(id, params, &rest[..=end]));
                rest = &rest[end + 1..];
            } else if line.eat_word("trap") {
                pending.push(Pending::Handler(self.trap_header(&mut line)?, line));
            } else if line.eat_word("data") {
                pending.push(Pending::Data(self.data_header(&mut line)?, line));
            } else {
                self.setting(line, &mut entry)?;
            }
        }
        pending.into_iter().try_for_each(|item| self.fill_in(item))?;
        Ok(entry)
    }

    fn setting<'a>(&mut self, mut line: Cursor<'a>, entry: &mut Option<Name<'a>>) -> Parsed<()> {
        if line.eat_word("ir") {
            let span = line.here();
            let version: u32 = line.word("a version number", |word| word.parse().ok())?;
            if !VERSIONS.contains(&version) {
                let newest = VERSIONS.end();
                let message = format!("this is IR version {version}; wacc-lab reads 1 to {newest}");
                return error(span, message);
            }
        } else if line.eat_word("level") {
            self.module.level = line.word("`high` or `low`", |word| match word {
                "high" => Some(Level::High),
                "low" => Some(Level::Low),
                _ => None,
            })?;
        } else if line.eat_word("entry") {
            *entry = Some(line.name("@", "a function such as `@main`")?);
        } else {
            return line.expected("`function`, `data`, `trap`, `entry`, `level` or `ir`");
        }
        line.end()
    }

    fn declare<'a>(&mut self, line: &mut Cursor<'a>, sigil: &str) -> Parsed<Name<'a>> {
        let name = line.name(sigil, &format!("a name that starts with `{sigil}`"))?;
        if !self.declared.insert(format!("{sigil}{}", name.text)) {
            return error(name.span, format!("{sigil}{} is defined twice", name.text));
        }
        Ok(name)
    }

    fn function_header<'a>(&mut self, line: &mut Cursor<'a>) -> Parsed<(FuncId, Vec<Name<'a>>)> {
        let name = self.declare(line, "@")?;
        let (params, types): (Vec<_>, Vec<_>) = line.list(body::param)?.into_iter().unzip();
        let result = if line.eat("->") { Some(line.ty()?) } else { None };
        let mut function = Function::new(&*name.text, &types, result);
        function.span = self.span(name.span);
        while !line.eat("{") {
            let attributes = &mut function.attributes;
            *line.word("`{`, `runtime`, `cold` or `inline`", |word| match word {
                "runtime" => Some(&mut attributes.runtime),
                "cold" => Some(&mut attributes.cold),
                "inline" => Some(&mut attributes.inline),
                _ => None,
            })? = true;
        }
        line.end()?;
        let id = self.module.add_function(function);
        self.symbols.insert(name.text.into_owned(), Operand::Func(id));
        Ok((id, params))
    }

    fn trap_header(&mut self, line: &mut Cursor) -> Parsed<TrapId> {
        let name = self.declare(line, "!")?.text.into_owned();
        line.expect("=")?;
        let stream = line.word("`stdout` or `stderr`", Stream::from_name)?;
        let trap = crate::Trap { name: name.clone(), stream, message: line.text()?, handler: None };
        let traps = &mut self.module.traps;
        let id = *self.traps.entry(name).or_insert_with(|| traps.push(trap.clone()));
        traps[id] = trap;
        Ok(id)
    }

    fn data_header(&mut self, line: &mut Cursor) -> Parsed<DataId> {
        let name = self.declare(line, "@")?;
        line.expect("=")?;
        let id = self.module.add_data(&name.text, Contents::Zeros(0));
        self.symbols.insert(name.text.into_owned(), Operand::Data(id));
        Ok(id)
    }

    fn fill_in(&mut self, item: Pending) -> Parsed<()> {
        match item {
            Pending::Handler(_, line) if line.is_at_end() => Ok(()),
            Pending::Handler(trap, mut line) => {
                let span = line.here();
                let Operand::Func(handler) = self.constant(&mut line)? else {
                    return error(span, "the handler of a trap is a function");
                };
                self.module.traps[trap].handler = Some(handler);
                line.end()
            }
            Pending::Data(id, mut line) => {
                self.module.data[id].contents = self.contents(&mut line)?;
                line.end()
            }
            Pending::Body(id, params, lines) => body::parse(self, id, params, lines),
        }
    }

    fn contents(&self, line: &mut Cursor) -> Parsed<Contents> {
        let size = |line: &mut Cursor| line.word("a number of bytes", |word| word.parse().ok());
        if line.eat_word("text") {
            Ok(Contents::Text(line.bytes()?))
        } else if line.eat_word("exact") {
            Ok(Contents::Exact(line.word("an integer", |word| word.parse().ok())?))
        } else if line.eat_word("zeros") {
            Ok(Contents::Zeros(size(line)?))
        } else if line.eat_word("words") {
            let words = line.list(|line| self.constant(line))?;
            let origin = if line.eat_word("origin") { size(line)? } else { 0 };
            Ok(Contents::Words { origin, words })
        } else {
            let kinds =
                "`text`, `exact`, `cell`, `tuple`, `closure`, `variant.N`, `words` or `zeros`";
            let shape = line.word(kinds, Shape::from_name)?;
            Ok(Contents::Object(shape, line.list(|line| self.constant(line))?))
        }
    }

    pub fn trap(&self, line: &mut Cursor) -> Parsed<TrapId> {
        let name = line.name("!", "a trap such as `!overflow`")?;
        match self.traps.get(&*name.text) {
            Some(&trap) => Ok(trap),
            None => error(name.span, format!("there is no trap !{}", name.text)),
        }
    }

    pub fn constant(&self, line: &mut Cursor) -> Parsed<Operand> {
        if line.sees("@") {
            let name = line.name("@", "a name")?;
            match self.symbols.get(&*name.text) {
                Some(&operand) => Ok(operand),
                None => error(name.span, format!("there is no function or data @{}", name.text)),
            }
        } else if line.eat("#") {
            line.word("`true`, `false`, `unit` or an integer of 31 bits", |word| match word {
                "true" | "false" => Some(Operand::Bool(word == "true")),
                "unit" => Some(Operand::Unit),
                _ => word.parse().ok().filter(|n| Operand::SMALL.contains(n)).map(Operand::Small),
            })
        } else {
            line.word("a value or a 32-bit constant", |word| match word.strip_prefix("0x") {
                Some(digits) => Some(Operand::Int(u32::from_str_radix(digits, 16).ok()? as i32)),
                None if word == "null" => Some(Operand::Null),
                None => word.parse().ok().map(Operand::Int),
            })
        }
    }
}
