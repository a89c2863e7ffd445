//! From a checked program to the shared core, with a check wherever a kind is required.
//!
//! A variable of IMPLICIT-REFS is an ordinary variable of the core, which gives it a cell only if
//! it needs one. A reference of EXPLICIT-REFS is a cell of two fields: its contents, and the number
//! under which it prints.

use frontend::Diagnostic;
use ir::{Arith, Cond, Kind, Module, Span};
use lambda::{Definition, Expr, Form, Lambda, Primitive, Variable};

use crate::Dialect;
use crate::ast::{self, Construct, ExprKind, Program};
use crate::requirement::requirement;

const CONTENTS: u32 = 0;
const NUMBER: u32 = 1;

pub(crate) fn lower(program: &Program) -> Result<Module, Diagnostic> {
    if let Some(span) = program.breakpoint {
        let error = Diagnostic::semantic(span, "`debug` works only with `run --engine semantics`");
        return Err(
            error.note("it shows the environment and the store, which compiled code does not keep")
        );
    }
    let core = lambda::Program::default();
    let mut lowering =
        Lowering { program, core, levels: Vec::new(), counter: None, has_pairs: false };
    let result = lowering.expression(&program.body);
    let main = lowering.print(result);
    lowering.core.lower(&main)
}

struct Lowering<'p> {
    program: &'p Program,
    core: lambda::Program,
    /// The variable of each binding in scope.
    levels: Vec<Variable>,
    /// The cell that counts the references, once the program is seen to make one.
    counter: Option<Variable>,
    has_pairs: bool,
}

fn field(primitive: Primitive, variable: Variable, span: Span) -> Expr {
    Expr::primitive(primitive, [Expr::get(variable, span)], span)
}

impl Lowering<'_> {
    fn expression(&mut self, expr: &ast::Expr) -> Expr {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Int(number) => Expr::integer(number.clone(), span),
            ExprKind::Unit => Form::Unit.at(span),
            ExprKind::Var(name) => Expr::get(self.levels[name.target.get().level as usize], span),
            ExprKind::Proc(number) => self.procedure("proc", *number),
            ExprKind::Letrec(numbers, body) => {
                let names = numbers.clone().map(|number| self.program.function(number).name);
                let variables = self.bind(names);
                let group =
                    numbers.clone().zip(variables).map(|(it, name)| self.function(name, it));
                let functions = Definition::Functions(group.collect());
                Expr::define(vec![functions], self.last_in_scope(body, numbers.len()), span)
            }
            ExprKind::Compound(Construct::Let(name), parts) => {
                let value = match parts[0].kind {
                    ExprKind::Proc(number) => self.procedure(self.program.text(*name), number),
                    _ => self.expression(&parts[0]),
                };
                let variable = self.bind([*name])[0];
                Expr::bind(variable, value, self.last_in_scope(&parts[1], 1), span)
            }
            ExprKind::Compound(construct @ Construct::Unpair(names), parts) => {
                let pair = self.core.variable("pair");
                let mut definitions = vec![Definition::Value(pair, self.part(construct, parts, 0))];
                for (index, variable) in (0..).zip(self.bind(*names)) {
                    let part = field(Primitive::TupleField(index), pair, span);
                    definitions.push(Definition::Value(variable, part));
                }
                Expr::define(definitions, self.last_in_scope(&parts[1], 2), span)
            }
            ExprKind::Compound(construct, parts) => {
                let parts =
                    (0..parts.len()).map(|index| self.part(construct, parts, index)).collect();
                self.construct(construct, parts, span)
            }
            ExprKind::Debug(_) => unreachable!("a program with a breakpoint is refused"),
        }
    }

    fn part(&mut self, construct: &Construct, parts: &[ast::Expr], index: usize) -> Expr {
        let part = self.expression(&parts[index]);
        match requirement(construct, index) {
            Some((kind, failure)) => part.checked(kind, failure),
            None => part,
        }
    }

    /// A construct that binds nothing.
    fn construct(&mut self, construct: &Construct, mut parts: Vec<Expr>, span: Span) -> Expr {
        let primitive = match construct {
            Construct::Arithmetic(operator) => Primitive::Arithmetic(*operator),
            Construct::IsZero => {
                parts.push(Expr::integer(0, span));
                Primitive::Compare(Cond::Eq)
            }
            Construct::If => {
                return Expr::choose(parts.remove(0), parts.remove(0), parts.remove(0), span);
            }
            Construct::App => return Expr::call(parts.remove(0), parts, span),
            Construct::Begin => return Expr::sequence(parts, span),
            // The location that would be assigned is new, and nothing can reach it.
            Construct::Set(name) if name.target.get().recursive_scope.is_some() => {
                return Expr::sequence([parts.remove(0), Form::Unit.at(span)], span);
            }
            Construct::Set(name) => {
                return Expr::set(
                    self.levels[name.target.get().level as usize],
                    parts.remove(0),
                    span,
                );
            }
            Construct::NewRef => {
                parts.push(self.next_number(span));
                Primitive::NewCell
            }
            Construct::DeRef => Primitive::CellField(CONTENTS),
            Construct::SetRef => Primitive::SetCellField(CONTENTS),
            Construct::Pair => {
                self.has_pairs = true;
                Primitive::NewTuple
            }
            Construct::Fst => Primitive::TupleField(0),
            Construct::Snd => Primitive::TupleField(1),
            Construct::Let(_) | Construct::Unpair(_) => unreachable!("these bind names"),
        };
        Expr::primitive(primitive, parts, span)
    }

    /// Takes a number for a new reference from the counter.
    fn next_number(&mut self, span: Span) -> Expr {
        let counter = *self.counter.get_or_insert_with(|| self.core.static_cell("references"));
        let number = self.core.variable("number");
        let next =
            Expr::arithmetic(Arith::Add, Expr::get(number, span), Expr::integer(1, span), span);
        let count =
            Expr::primitive(Primitive::SetCellField(0), [Expr::get(counter, span), next], span);
        let body = Expr::sequence([count, Expr::get(number, span)], span);
        Expr::bind(number, field(Primitive::CellField(0), counter, span), body, span)
    }

    fn procedure(&mut self, name: &str, number: u32) -> Expr {
        let name = self.core.variable(name);
        Expr::lambda(self.function(name, number))
    }

    fn function(&mut self, name: Variable, number: u32) -> Lambda {
        let function = self.program.function(number);
        let parameters = self.bind([function.parameter]);
        Lambda {
            name,
            parameters,
            body: self.last_in_scope(&function.body, 1),
            span: function.span,
        }
    }

    fn bind(&mut self, names: impl IntoIterator<Item = Span>) -> Vec<Variable> {
        let names = names.into_iter().map(|name| self.program.text(name));
        let variables: Vec<Variable> = names.map(|name| self.core.variable(name)).collect();
        self.levels.extend(&variables);
        variables
    }

    /// An expression, after which the scope of the newest `count` bindings ends.
    fn last_in_scope(&mut self, body: &ast::Expr, count: usize) -> Expr {
        let body = self.expression(body);
        self.levels.truncate(self.levels.len() - count);
        body
    }

    /// Prints the result on a line, with a function that knows the kinds that the program can make.
    fn print(&mut self, result: Expr) -> Expr {
        let span = result.span;
        let (show, value) = (self.core.variable("show"), self.core.variable("value"));
        let text = |text| Expr::print(text, span);
        let call = |argument| Expr::call(Expr::get(show, span), [argument], span);
        let number = |label, number| {
            Expr::sequence(
                [text(label), Expr::primitive(Primitive::PrintInteger, [number], span)],
                span,
            )
        };
        let truth =
            Expr::choose(Expr::get(value, span), text("BoolVal true"), text("BoolVal false"), span);
        let mut cases =
            vec![(Kind::Integer, number("NumVal ", Expr::get(value, span))), (Kind::Bool, truth)];
        if self.program.dialect != Dialect::Rec {
            cases.push((Kind::Unit, text("UnitVal")));
        }
        if self.counter.is_some() {
            cases.push((
                Kind::Cell,
                number("RefVal ", field(Primitive::CellField(NUMBER), value, span)),
            ));
        }
        if self.has_pairs {
            let [first, second] =
                [0, 1].map(|it| call(field(Primitive::TupleField(it), value, span)));
            let steps = [text("PairVal("), first, text(","), second, text(")")];
            cases.push((Kind::Tuple, Expr::sequence(steps, span)));
        }
        let body = Expr::by_kind(value, cases, text("ProcVal"));
        let printer =
            Definition::Functions(vec![Lambda { name: show, parameters: vec![value], body, span }]);
        Expr::define(vec![printer], Expr::sequence([call(result), text("\n")], span), span)
    }
}
