//! The syntax tree as constructors with arguments, and the three ways in which that is shown:
//!
//! ```text
//! the slides       Let ("x", Int 1, IsZero (Var "x"))
//! `debug`          Let(x,Int 1,Zero?(Var x))
//! a `Tree`         Let x ─ Int 1, IsZero ─ Var x
//! ```

use std::fmt::{self, Write};

use frontend::Tree;
use frontend::trace::abridge;
use ir::{Arith, Span};

use crate::ast::{Construct, Expr, ExprKind, Function, Program};

const WIDTH: usize = 80;
/// Deeper nodes are indented no further, so that the text grows only with the program.
const MOST_INDENT: usize = 40;

/// An argument of a constructor.
#[derive(Clone, Copy)]
enum Item<'p> {
    Name(Span),
    Expr(&'p Expr),
    /// The parts of a `begin`.
    Exprs(&'p [Expr]),
    /// The functions of a `letrec` that has several.
    Functions(&'p [Function]),
    Function(&'p Function),
}

/// The name of an expression's constructor.
pub(crate) fn constructor(expr: &Expr) -> &'static str {
    match &expr.kind {
        ExprKind::Int(_) => "Int",
        ExprKind::Unit => "Unit",
        ExprKind::Var(_) => "Var",
        ExprKind::Proc(_) => "Proc",
        ExprKind::Letrec(..) => "Letrec",
        ExprKind::Debug(_) => "Debug",
        ExprKind::Compound(construct, _) => match construct {
            Construct::Arithmetic(Arith::Add) => "Add",
            Construct::Arithmetic(Arith::Sub) => "Sub",
            Construct::Arithmetic(Arith::Mul) => "Mul",
            Construct::Arithmetic(Arith::Div) => "Div",
            Construct::IsZero => "IsZero",
            Construct::If => "ITE",
            Construct::Let(_) => "Let",
            Construct::App => "App",
            Construct::Set(_) => "Set",
            Construct::Begin => "BeginEnd",
            Construct::NewRef => "NewRef",
            Construct::DeRef => "DeRef",
            Construct::SetRef => "SetRef",
            Construct::Pair => "Pair",
            Construct::Fst => "Fst",
            Construct::Snd => "Snd",
            Construct::Unpair(_) => "Unpair",
        },
    }
}

/// What lies right below an item.
fn arguments<'p>(program: &'p Program, item: Item<'p>) -> Vec<Item<'p>> {
    let expr = match item {
        Item::Name(_) => return Vec::new(),
        Item::Exprs(all) => return all.iter().map(Item::Expr).collect(),
        Item::Functions(all) => return all.iter().map(Item::Function).collect(),
        Item::Function(it) => {
            return vec![Item::Name(it.name), Item::Name(it.parameter), Item::Expr(&it.body)];
        }
        Item::Expr(expr) => expr,
    };
    match &expr.kind {
        ExprKind::Int(_) | ExprKind::Unit | ExprKind::Var(_) => Vec::new(),
        ExprKind::Debug(operand) => vec![Item::Expr(operand)],
        ExprKind::Proc(number) => {
            arguments(program, Item::Function(program.function(*number))).split_off(1)
        }
        ExprKind::Letrec(numbers, body) => {
            let mut items = match &program.functions[numbers.start as usize..numbers.end as usize] {
                [only] => arguments(program, Item::Function(only)),
                several => vec![Item::Functions(several)],
            };
            items.push(Item::Expr(body));
            items
        }
        ExprKind::Compound(Construct::Begin, parts) => vec![Item::Exprs(parts)],
        ExprKind::Compound(construct, parts) => {
            let names = match construct {
                Construct::Let(name) => std::slice::from_ref(name),
                Construct::Set(target) => std::slice::from_ref(&target.name),
                Construct::Unpair(names) => names,
                _ => &[],
            };
            names.iter().copied().map(Item::Name).chain(parts.iter().map(Item::Expr)).collect()
        }
    }
}

/// The text of an item that has no arguments, with its name between `quotes`.
fn leaf(program: &Program, item: Item, quotes: &str) -> Option<String> {
    let name = |span| format!("{quotes}{}{quotes}", program.text(span));
    match item {
        Item::Name(span) => Some(name(span)),
        Item::Expr(Expr { kind: ExprKind::Int(number), .. }) => Some(format!("Int {number}")),
        Item::Expr(Expr { kind: ExprKind::Var(it), .. }) => Some(format!("Var {}", name(it.name))),
        Item::Expr(Expr { kind: ExprKind::Unit, .. }) => Some("Unit".into()),
        _ => None,
    }
}

pub(crate) fn tree(program: &Program, expr: &Expr) -> Tree {
    node(program, Item::Expr(expr), constructor(expr), expr.span)
}

/// Names join the label, and lists give their members as children.
fn node(program: &Program, item: Item, label: &str, span: Span) -> Tree {
    let mut node = Tree::leaf(leaf(program, item, "").unwrap_or_else(|| label.into()), span);
    let mut pending = arguments(program, item);
    pending.reverse();
    while let Some(argument) = pending.pop() {
        match argument {
            Item::Name(name) => node.label.extend([" ", program.text(name)]),
            Item::Expr(expr) => node.children.push(tree(program, expr)),
            Item::Function(it) => node.children.push(self::node(program, argument, "Rec", it.span)),
            _ => pending.extend(arguments(program, argument).into_iter().rev()),
        }
    }
    node
}

/// An expression as `debug` shows it.
pub(crate) fn compact<'p>(program: &'p Program, expr: &'p Expr) -> impl fmt::Display {
    fmt::from_fn(move |out| write_compact(program, Item::Expr(expr), out))
}

fn write_compact(program: &Program, item: Item, out: &mut fmt::Formatter) -> fmt::Result {
    if let Some(text) = leaf(program, item, "") {
        return out.write_str(&text);
    }
    let head = match item {
        Item::Expr(Expr { kind: ExprKind::Compound(Construct::IsZero, _), .. }) => Some("Zero?"),
        Item::Expr(expr) => Some(constructor(expr)),
        _ => None,
    };
    head.map_or(Ok(()), |head| write!(out, "{head}("))?;
    for (index, argument) in arguments(program, item).into_iter().enumerate() {
        out.write_str(if index == 0 { "" } else { "," })?;
        write_compact(program, argument, out)?;
    }
    head.map_or(Ok(()), |_| out.write_str(")"))
}

/// A program as the slides print it: an OCaml value.
pub(crate) fn slides(program: &Program) -> String {
    let body = fmt::from_fn(|out| write_slides(program, Item::Expr(&program.body), Some(3), out))
        .to_string();
    format!("AProg{}({body})\n", if body.len() < WIDTH - 8 { " " } else { "\n  " })
}

/// Writes an item on one line if it fits there or has no `indent`; else with a line for each
/// argument that is no name.
fn write_slides(
    program: &Program,
    item: Item,
    indent: Option<usize>,
    out: &mut fmt::Formatter,
) -> fmt::Result {
    if let Some(text) = leaf(program, item, "\"") {
        return out.write_str(&text);
    }
    let flat = fmt::from_fn(|out| write_slides(program, item, None, out));
    let is_long = |indent: &usize| abridge(&flat, WIDTH - indent).ends_with('…');
    let inner = indent.filter(is_long).map(|indent| MOST_INDENT.min(indent + 2));
    let arguments = arguments(program, item);
    let (open, separator, close) = match (item, &arguments[..]) {
        (_, [Item::Exprs(_)]) => ("", "", ""),
        (Item::Exprs(_) | Item::Functions(_), _) => ("[", ";", "]"),
        _ => ("(", ",", ")"),
    };
    if let Item::Expr(expr) = item {
        write!(out, "{} ", constructor(expr))?;
    }
    out.write_str(open)?;
    for (index, &argument) in arguments.iter().enumerate() {
        out.write_str(if index == 0 { "" } else { separator })?;
        match (inner, argument) {
            (Some(inner), Item::Expr(_) | Item::Function(_)) => write!(out, "\n{:inner$}", "")?,
            _ if index > 0 => out.write_char(' ')?,
            _ => {}
        }
        let is_list = matches!(argument, Item::Exprs(_) | Item::Functions(_));
        write_slides(program, argument, if is_list { inner.and(indent) } else { inner }, out)?;
    }
    out.write_str(close)
}
