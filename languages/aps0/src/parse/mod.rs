//! From text to the syntax tree.

mod hints;

use std::cell::Cell;

use frontend::{Diagnostic, Syntax, Vocabulary, span_of};
use ir::Span;
use pest::iterators::Pairs;

use crate::ast::{
    Annotation, Defined, Definition, Expr, ExprKind, Function, Logical, Parameter, Program, Target,
};
use crate::types::{Type, Types};

#[derive(pest_derive::Parser)]
#[grammar = "grammar.pest"]
struct Grammar;

type Pair<'t> = pest::iterators::Pair<'t, Rule>;

pub const SYNTAX: Syntax<Rule> = Syntax {
    start: Rule::program,
    nesting: &[Rule::arrow, Rule::abstraction, Rule::conditional, Rule::logical, Rule::application],
    chaining: &[],
    vocabulary: Vocabulary {
        keywords: "CONST FUN REC ECHO int bool if and or",
        symbols: "[ ] ( ) ; : , * ->",
        phrases: &[("an expression", "0 a ( [ if and or"), ("a type", "int bool (")],
        brackets: &[("(", ")"), ("[", "]")],
        comments: &[],
        quotes: "",
        name_characters: "",
    },
};

pub(crate) fn parse(text: &str) -> Result<Program, Diagnostic> {
    let mut parts = next(&mut SYNTAX.parse::<Grammar>(text, hints::explain)?).into_inner();
    let mut builder = TreeBuilder::default();
    let open = span_of(&next(&mut parts));
    let mut definitions = Vec::new();
    let mut command = next(&mut parts);
    while command.as_rule() != Rule::echo {
        definitions.push(builder.definition(command));
        command = next(&mut parts);
    }
    let echo = (span_of(&command), builder.expression(next(&mut after_keyword(command))));
    let span = open.to(span_of(&next(&mut parts)));
    let TreeBuilder { functions, types } = builder;
    Ok(Program { text: text.to_owned(), span, definitions, echo, functions, types })
}

fn next<'t>(parts: &mut Pairs<'t, Rule>) -> Pair<'t> {
    parts.next().expect("the grammar has this part")
}

fn after_keyword(pair: Pair<'_>) -> Pairs<'_, Rule> {
    let mut parts = pair.into_inner();
    parts.next();
    parts
}

#[derive(Default)]
struct TreeBuilder {
    functions: Vec<Function>,
    types: Types,
}

impl TreeBuilder {
    fn definition(&mut self, pair: Pair) -> Definition {
        let (rule, span) = (pair.as_rule(), span_of(&pair));
        let mut parts = after_keyword(pair);
        let first = next(&mut parts);
        let is_recursive = first.as_rule() == Rule::REC;
        let name = span_of(&if is_recursive { next(&mut parts) } else { first });
        let ty = self.annotation(next(&mut parts));
        let value = match rule {
            Rule::constant => Defined::Constant(self.expression(next(&mut parts))),
            _ => Defined::Function(self.function(is_recursive.then_some(name), parts)),
        };
        Definition { name, ty, value, span }
    }

    fn function(&mut self, own_name: Option<Span>, mut parts: Pairs<Rule>) -> u32 {
        let parameters = next(&mut parts).into_inner().map(|pair| self.parameter(pair)).collect();
        let body = self.expression(next(&mut parts));
        self.functions.push(Function { own_name, parameters, body });
        self.functions.len() as u32 - 1
    }

    fn parameter(&mut self, pair: Pair) -> Parameter {
        let mut parts = pair.into_inner();
        Parameter { name: span_of(&next(&mut parts)), ty: self.annotation(next(&mut parts)) }
    }

    fn annotation(&mut self, pair: Pair) -> Annotation {
        let span = span_of(&pair);
        let ty = match pair.as_rule() {
            Rule::INT => Type::Int,
            Rule::BOOL => Type::Bool,
            _ => {
                let mut parts: Vec<_> =
                    pair.into_inner().map(|it| self.annotation(it).ty).collect();
                let result = parts.pop().expect("an arrow has a result");
                self.types.function(parts, result)
            }
        };
        Annotation { ty, span }
    }

    fn expression(&mut self, pair: Pair) -> Expr {
        let span = span_of(&pair);
        let kind = match pair.as_rule() {
            Rule::number => ExprKind::Number(lambda::parse_integer(pair.as_str())),
            Rule::name => ExprKind::Name(Cell::new(Target::Level(0))),
            Rule::abstraction => ExprKind::Abstraction(self.function(None, pair.into_inner())),
            Rule::conditional => ExprKind::If(self.operands(after_keyword(pair))),
            Rule::logical => {
                let mut parts = pair.into_inner();
                let is_and = next(&mut parts).as_rule() == Rule::AND;
                let operator = if is_and { Logical::And } else { Logical::Or };
                ExprKind::Logical(operator, self.operands(parts))
            }
            _ => ExprKind::Application(pair.into_inner().map(|it| self.expression(it)).collect()),
        };
        Expr { kind, span }
    }

    fn operands<const N: usize>(&mut self, mut parts: Pairs<Rule>) -> Box<[Expr; N]> {
        Box::new(std::array::from_fn(|_| self.expression(next(&mut parts))))
    }
}
