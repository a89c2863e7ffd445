//! From a checked program to the shared core. It is well typed, so no kind is checked at run time.

use frontend::Diagnostic;
use ir::{Cond, Module, Span};
use lambda::{Definition, Expr, Form, Lambda, Variable};

use crate::ast::{self, Defined, ExprKind, Logical, Primitive, Program, Target};

pub(crate) fn lower(program: &Program) -> Result<Module, Diagnostic> {
    let mut lowering = Lowering { program, core: lambda::Program::default(), levels: Vec::new() };
    let definitions = program.definitions.iter().map(|it| lowering.definition(it)).collect();
    let (echo, printed) = (program.echo.0, lowering.expression(&program.echo.1));
    let print = Expr::primitive(lambda::Primitive::PrintInteger, [printed], echo);
    let line = Expr::sequence([print, Expr::print("\n", echo)], echo);
    lowering.core.lower(&Expr::define(definitions, line, program.span))
}

struct Lowering<'p> {
    program: &'p Program,
    core: lambda::Program,
    /// The variable of each binding in scope.
    levels: Vec<Variable>,
}

impl Lowering<'_> {
    fn definition(&mut self, definition: &ast::Definition) -> Definition {
        let name = self.program.text(definition.name);
        let variable = self.core.variable(name);
        let lowered = match &definition.value {
            Defined::Constant(value) => Definition::Value(variable, self.named(value, name)),
            Defined::Function(number) => {
                Definition::Functions(vec![self.function(variable, *number, definition.span)])
            }
        };
        self.levels.push(variable);
        lowered
    }

    fn function(&mut self, name: Variable, number: u32, span: Span) -> Lambda {
        let (function, outer) = (self.program.function(number), self.levels.len());
        let names = function.parameters.iter().map(|parameter| self.program.text(parameter.name));
        let parameters: Vec<Variable> = names.map(|name| self.core.variable(name)).collect();
        self.levels.extend(&parameters);
        self.levels.extend(function.own_name.map(|_| name));
        let body = self.expression(&function.body);
        self.levels.truncate(outer);
        Lambda { name, parameters, body, span }
    }

    fn expression(&mut self, expr: &ast::Expr) -> Expr {
        self.named(expr, "lambda")
    }

    /// An expression, whose code is called `name` if it is an abstraction.
    fn named(&mut self, expr: &ast::Expr, name: &str) -> Expr {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Number(number) => Expr::integer(number.clone(), span),
            ExprKind::Name(target) => match target.get() {
                Target::Level(level) => Expr::get(self.levels[level], span),
                Target::Truth(truth) => Form::Bool(truth).at(span),
                Target::Primitive(primitive) => self.primitive_as_value(primitive, span),
            },
            ExprKind::If(parts) => {
                Form::If(Box::new(parts.each_ref().map(|part| self.expression(part)))).at(span)
            }
            ExprKind::Logical(operator, operands) => {
                let [left, right] = operands.each_ref().map(|operand| self.expression(operand));
                match operator {
                    Logical::And => Expr::choose(left, right, Form::Bool(false).at(span), span),
                    Logical::Or => Expr::choose(left, Form::Bool(true).at(span), right, span),
                }
            }
            ExprKind::Abstraction(number) => {
                let name = self.core.variable(name);
                Expr::lambda(self.function(name, *number, span))
            }
            ExprKind::Application(parts) => match parts[0].primitive() {
                Some(primitive) => {
                    Expr::primitive(operation(primitive), self.all(&parts[1..]), span)
                }
                None => Expr::call(self.expression(&parts[0]), self.all(&parts[1..]), span),
            },
        }
    }

    fn all(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expression(expr)).collect()
    }

    /// `add` becomes `[a, b] (add a b)`.
    fn primitive_as_value(&mut self, primitive: Primitive, span: Span) -> Expr {
        let names = &["a", "b"][..primitive.signature().0.len()];
        let parameters: Vec<Variable> = names.iter().map(|name| self.core.variable(name)).collect();
        let operands: Vec<Expr> = parameters.iter().map(|&it| Expr::get(it, span)).collect();
        let body = Expr::primitive(operation(primitive), operands, span);
        let name = self.core.variable(self.program.text(span));
        Expr::lambda(Lambda { name, parameters, body, span })
    }
}

fn operation(primitive: Primitive) -> lambda::Primitive {
    match primitive {
        Primitive::Not => lambda::Primitive::Not,
        Primitive::Eq => lambda::Primitive::Compare(Cond::Eq),
        Primitive::Lt => lambda::Primitive::Compare(Cond::Lt),
        Primitive::Arithmetic(operator) => lambda::Primitive::Arithmetic(operator),
    }
}
