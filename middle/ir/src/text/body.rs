//! Parsing the body of a function.
//!
//! A name that ends in a number, like `%7`, `%sum.7` or `b7`, keeps that number as its id, so that
//! printed IR reads back unchanged. Any other name gets an id that is free.

use rustc_hash::{FxHashMap, FxHashSet};

use super::parse::Parser;
use super::tokens::{Cursor, Name, Parsed, error};
use crate::{
    Args, Block, Edge, FuncId, Function, Id, Inst, Op, Operand, Span, Terminator, Type, Value, Var,
    Variable,
};

/// `%name: type`
pub(super) fn param<'a>(line: &mut Cursor<'a>) -> Parsed<(Name<'a>, Type)> {
    let name = line.name("%", "a parameter such as `%n`")?;
    line.expect(":")?;
    Ok((name, line.ty()?))
}

/// Fills in a declared function. `lines` ends with the closing brace.
pub(super) fn parse(
    parser: &mut Parser,
    id: FuncId,
    params: Vec<Name>,
    lines: &[Cursor],
) -> Parsed<()> {
    let (&(mut close), lines) = lines.split_last().expect("the closing brace");
    let (values, labels) = definitions(&params, lines)?;
    let declared = &parser.module[id];
    let mut function = Function::new(declared.name.clone(), &[], declared.result);
    (function.span, function.attributes) = (declared.span, declared.attributes);
    let types: Vec<_> = declared.param_types().collect();

    let values = number(values, |name| split_number(name).1, &mut parser.spare_ids)?;
    let labels =
        number(labels, |name| name.strip_prefix('b')?.parse().ok(), &mut parser.spare_ids)?;
    for _ in 0..bound(&values) {
        function.add_value(Inst::new(Op::Param, &[], None, Span::NONE));
    }
    for _ in 1..bound(&labels) {
        function.add_block();
    }

    let (variables, layout) = Default::default();
    let mut body = Body { parser, function, values, labels, variables, layout, open: None };
    lines.iter().try_for_each(|&line| body.line(line))?;
    body.expect_ended(close.here())?;
    let Some(&entry) = body.layout.first() else {
        return error(close.here(), "a function needs a block, such as `b0:` and then `return`");
    };
    for (name, ty) in params.iter().zip(types) {
        body.add_param(entry, name, ty);
    }
    body.function.set_layout(body.layout);
    body.parser.module[id] = body.function;
    close.expect("}")?;
    close.end()
}

/// The names of the values and of the blocks that a function defines.
fn definitions<'a>(
    params: &[Name<'a>],
    lines: &[Cursor<'a>],
) -> Parsed<(Vec<Name<'a>>, Vec<Name<'a>>)> {
    let copy = |name: &Name<'a>| Name { text: name.text.clone(), span: name.span };
    let (mut values, mut labels) = (params.iter().map(copy).collect::<Vec<_>>(), Vec::new());
    for &(mut line) in lines {
        if line.sees("%") {
            values.push(line.name("%", "a value")?);
        } else if let Some(Label { name, params }) = label(&mut line)? {
            labels.push(name);
            values.extend(params.into_iter().map(|(name, _)| name));
        }
    }
    Ok((values, labels))
}

struct Label<'a> {
    name: Name<'a>,
    params: Vec<(Name<'a>, Type)>,
}

/// `name:` or `name(params):`, if that is what the line holds.
fn label<'a>(line: &mut Cursor<'a>) -> Parsed<Option<Label<'a>>> {
    let (mut ahead, span) = (*line, line.here());
    let Ok(word) = ahead.word("a label", Some) else { return Ok(None) };
    if !ahead.sees(":") && !ahead.sees("(") {
        return Ok(None);
    }
    let params = if ahead.sees("(") { ahead.list(param)? } else { Vec::new() };
    ahead.expect(":")?;
    *line = ahead;
    Ok(Some(Label { name: Name { text: word.into(), span }, params }))
}

/// `sum.7` is `sum` and 7.
fn split_number(name: &str) -> (Option<&str>, Option<usize>) {
    let (stem, last) =
        name.rsplit_once('.').map_or((None, name), |(stem, last)| (Some(stem), last));
    match last.parse() {
        Ok(number) => (stem, Some(number)),
        Err(_) => (Some(name), None),
    }
}

/// Gives each name the id that it asks for if it can, and otherwise a free one.
fn number<K: Id>(
    names: Vec<Name>,
    asks_for: impl Fn(&str) -> Option<usize>,
    spare_ids: &mut usize,
) -> Parsed<FxHashMap<String, K>> {
    let limit = names.len() + *spare_ids;
    let mut taken = FxHashSet::default();
    let mut grant = |name: &Name| asks_for(&name.text).filter(|&id| id < limit && taken.insert(id));
    let granted: Vec<_> = names.iter().map(&mut grant).collect();
    let mut free = (0..).filter(|id| !taken.contains(id));
    let mut ids = FxHashMap::default();
    for (name, id) in names.into_iter().zip(granted) {
        let id = K::new(id.or_else(|| free.next()).expect("the numbers go on"));
        if ids.insert(name.text.to_string(), id).is_some() {
            return error(name.span, format!("`{}` is defined twice", name.text));
        }
    }
    *spare_ids -= bound(&ids) - ids.len();
    Ok(ids)
}

fn bound<K: Id>(ids: &FxHashMap<String, K>) -> usize {
    ids.values().map(|id| id.index() + 1).max().unwrap_or(0)
}

struct Body<'p, 'm> {
    parser: &'p mut Parser<'m>,
    function: Function,
    values: FxHashMap<String, Value>,
    labels: FxHashMap<String, Block>,
    variables: FxHashMap<String, Var>,
    layout: Vec<Block>,
    /// The block that still waits for its terminator.
    open: Option<Block>,
}

impl Body<'_, '_> {
    fn line(&mut self, mut line: Cursor) -> Parsed<()> {
        let start = line.here();
        if let Some(label) = label(&mut line)? {
            self.start_block(label)?;
        } else if line.eat_word("var") {
            self.declare_variable(&mut line)?;
        } else {
            let Some(block) = self.open else { return line.expected("a label such as `b0:`") };
            if let Some(terminator) = self.terminator(&mut line)? {
                let span = self.parser.span(line.since(start));
                self.function.set_terminator(block, terminator, span);
                self.open = None;
            } else {
                let value = self.inst(&mut line)?;
                self.function.insts_mut(block).push(value);
            }
        }
        line.end()
    }

    fn expect_ended(&self, next: Span) -> Parsed<()> {
        let ways = "`jump`, `branch`, `return`, `tail_call`, `exit` or `unreachable`";
        match self.open {
            Some(_) => error(next, format!("the block before this must end with {ways}")),
            None => Ok(()),
        }
    }

    fn start_block(&mut self, Label { name, params }: Label) -> Parsed<()> {
        self.expect_ended(name.span)?;
        if self.layout.is_empty() && !params.is_empty() {
            return error(name.span, "the first block's parameters stand in the function's header");
        }
        let block = self.labels[&*name.text];
        params.iter().for_each(|(name, ty)| self.add_param(block, name, Some(*ty)));
        self.layout.push(block);
        self.open = Some(block);
        Ok(())
    }

    fn add_param(&mut self, block: Block, name: &Name, ty: Option<Type>) {
        let param = self.define(name, Inst::new(Op::Param, &[], ty, self.parser.span(name.span)));
        self.function.params_mut(block).push(param);
    }

    fn define(&mut self, name: &Name, inst: Inst) -> Value {
        let value = self.values[&*name.text];
        self.function[value] = Inst { name: split_number(&name.text).0.map(Into::into), ..inst };
        value
    }

    fn declare_variable(&mut self, line: &mut Cursor) -> Parsed<()> {
        let name = line.name("$", "a variable such as `$x`")?;
        line.expect(":")?;
        let stem = split_number(&name.text).0.unwrap_or(&name.text);
        let var = self.function.variables.push(Variable { name: stem.into(), ty: line.ty()? });
        match self.variables.insert(name.text.to_string(), var) {
            Some(_) => error(name.span, format!("${} is declared twice", name.text)),
            None => Ok(()),
        }
    }

    fn inst(&mut self, line: &mut Cursor) -> Parsed<Value> {
        let start = line.here();
        let (mut name, mut stated_type) = (None, None);
        if line.sees("%") {
            name = Some(line.name("%", "a value")?);
            stated_type = if line.eat(":") { Some(line.ty()?) } else { None };
            line.expect("=")?;
        }
        let mut op = line.word("an operation", Op::from_mnemonic)?;
        let args = if op == Op::Call { self.call(line)?.into() } else { self.args(&mut op, line)? };
        let implied = self.implied_type(op, &args);
        let ty = stated_type.or(implied).or(name.as_ref().map(|_| Type::Int));
        let inst = Inst { op, args, ty, span: self.parser.span(line.since(start)), name: None };
        Ok(match name {
            Some(name) => self.define(&name, inst),
            None => self.function.add_value(inst),
        })
    }

    fn implied_type(&self, op: Op, args: &[Operand]) -> Option<Type> {
        match (op, args) {
            (Op::Get(var), _) => Some(self.function.variables[var].ty),
            (Op::Call, [Operand::Func(callee), ..]) => self.parser.module[*callee].result,
            _ => op.fixed_type().flatten(),
        }
    }

    /// The variable if the operation has one, the operands, then the trap if it has one.
    fn args(&self, op: &mut Op, line: &mut Cursor) -> Parsed<Args> {
        let mut needs_comma = false;
        if let Some(var) = op.variable_mut() {
            let name = line.name("$", "a variable such as `$x`")?;
            let Some(&declared) = self.variables.get(&*name.text) else {
                return error(name.span, format!("no `var` line above declares ${}", name.text));
            };
            (*var, needs_comma) = (declared, true);
        }
        let mut args = Args::new();
        while !line.is_at_end() {
            if std::mem::replace(&mut needs_comma, true) {
                line.expect(",")?;
            }
            if let Some(trap) = op.trap_mut().filter(|_| line.sees("!")) {
                *trap = self.parser.trap(line)?;
                return Ok(args);
            }
            args.push(self.operand(line)?);
        }
        if op.trap().is_some() { line.expected("`,` and a trap") } else { Ok(args) }
    }

    fn call(&self, line: &mut Cursor) -> Parsed<Vec<Operand>> {
        let callee = self.operand(line)?;
        Ok([vec![callee], line.list(|line| self.operand(line))?].concat())
    }

    fn operand(&self, line: &mut Cursor) -> Parsed<Operand> {
        if !line.sees("%") {
            return self.parser.constant(line);
        }
        let name = line.name("%", "a value")?;
        match self.values.get(&*name.text) {
            Some(&value) => Ok(value.into()),
            None => error(name.span, format!("nothing in this function defines %{}", name.text)),
        }
    }

    fn terminator(&self, line: &mut Cursor) -> Parsed<Option<Terminator>> {
        Ok(Some(if line.eat_word("jump") {
            Terminator::Jump(self.edge(line)?)
        } else if line.eat_word("branch") {
            let condition = self.operand(line)?;
            let mut edge = || line.expect(",").and_then(|()| self.edge(line));
            Terminator::Branch(condition, [edge()?, edge()?])
        } else if line.eat_word("return") {
            Terminator::Return(if line.is_at_end() { None } else { Some(self.operand(line)?) })
        } else if line.eat_word("tail_call") {
            Terminator::TailCall(self.call(line)?)
        } else if line.eat_word("exit") {
            Terminator::Exit(self.operand(line)?)
        } else if line.eat_word("unreachable") {
            Terminator::Unreachable
        } else {
            return Ok(None);
        }))
    }

    fn edge(&self, line: &mut Cursor) -> Parsed<Edge> {
        let target =
            line.word("a block of this function", |word| self.labels.get(word).copied())?;
        let args = if line.sees("(") { line.list(|line| self.operand(line))? } else { Vec::new() };
        Ok(Edge { target, args })
    }
}
