//! From text to the syntax tree.

mod hints;

use frontend::{Diagnostic, Language, Syntax, Vocabulary, span_of};
use ir::{Arith, Span};
use pest::iterators::Pairs;

use crate::Dialect::{self, ExplicitRefs, ImplicitRefs};
use crate::ast::{Construct, Expr, ExprKind, Function, Program, Use};

#[derive(pest_derive::Parser)]
#[grammar = "grammar.pest"]
struct Grammar;

type Pair<'t> = pest::iterators::Pair<'t, Rule>;

pub const SYNTAX: Syntax<Rule> = Syntax {
    start: Rule::program,
    nesting: &[Rule::expression, Rule::ty],
    chaining: &[Rule::operator],
    vocabulary: Vocabulary {
        keywords: "let in letrec proc zero? if then else begin end set newref deref setref pair \
                   fst snd unpair debug",
        symbols: "( ) { } , ; = := : -> + - * /",
        phrases: &[
            (
                "an expression",
                "0 a ( let letrec proc zero? if begin set newref deref setref pair fst snd unpair debug",
            ),
            ("an operator", "+ - * / :="),
            ("", "-"),
        ],
        brackets: &[
            ("(", ")"),
            ("{", "}"),
            ("begin", "end"),
            ("let", "in"),
            ("letrec", "in"),
            ("unpair", "in"),
        ],
        comments: &[("(*", "*)")],
        quotes: "",
        name_characters: "?",
    },
};

pub(crate) fn parse(text: &str, dialect: Dialect) -> Result<Program, Diagnostic> {
    let mut pairs = SYNTAX.parse::<Grammar>(text, hints::explain)?;
    let mut builder =
        TreeBuilder { dialect, functions: Vec::new(), breakpoint: None, foreign: None };
    let body = builder.expression(next(&mut pairs));
    let TreeBuilder { functions, breakpoint, foreign, .. } = builder;
    foreign.map_or_else(
        || Ok(Program { dialect, text: text.into(), body, functions, breakpoint }),
        Err,
    )
}

fn next<'t>(parts: &mut Pairs<'t, Rule>) -> Pair<'t> {
    parts.next().expect("the grammar has this part")
}

fn use_of(name: &Pair) -> Use {
    Use { name: span_of(name), target: Default::default() }
}

fn arithmetic(operator: Arith, left: Expr, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    Expr { kind: ExprKind::Compound(Construct::Arithmetic(operator), vec![left, right]), span }
}

struct TreeBuilder {
    dialect: Dialect,
    functions: Vec<Function>,
    breakpoint: Option<Span>,
    /// The error for the first construct that belongs to a sibling language.
    foreign: Option<Diagnostic>,
}

impl TreeBuilder {
    /// A sum of products. Both group to the left.
    fn expression(&mut self, pair: Pair) -> Expr {
        let mut parts = pair.into_inner();
        let mut sum: Option<(Expr, Arith)> = None;
        let mut product = self.operand(next(&mut parts));
        let add_up = |sum, product| match sum {
            Some((left, operator)) => arithmetic(operator, left, product),
            None => product,
        };
        while let Some(operator) = parts.next() {
            let operand = self.operand(next(&mut parts));
            (sum, product) = match operator.as_str() {
                "*" => (sum, arithmetic(Arith::Mul, product, operand)),
                "/" => (sum, arithmetic(Arith::Div, product, operand)),
                "+" => (Some((add_up(sum, product), Arith::Add)), operand),
                _ => (Some((add_up(sum, product), Arith::Sub)), operand),
            };
        }
        add_up(sum, product)
    }

    fn operand(&mut self, pair: Pair) -> Expr {
        let (rule, mut span) = (pair.as_rule(), span_of(&pair));
        let kind = match rule {
            Rule::number => ExprKind::Int(lambda::parse_integer(pair.as_str())),
            Rule::name => ExprKind::Var(use_of(&pair)),
            Rule::parenthesised => self.parenthesised(pair),
            Rule::letrec => self.letrec(pair),
            Rule::procedure => {
                let function = self.function(pair);
                self.functions.push(Function { name: Span::NONE, span, ..function });
                ExprKind::Proc(self.functions.len() as u32 - 1)
            }
            _ => self.keyword_form(pair),
        };
        // Pest lets a construct that ends in an expression cover the white space after it.
        let is_open = matches!(
            rule,
            Rule::assignment | Rule::binding | Rule::letrec | Rule::conditional | Rule::unpair
        );
        match &kind {
            ExprKind::Letrec(_, last) if is_open => span = span.to(last.span),
            ExprKind::Compound(_, parts) if is_open => span = span.to(parts[parts.len() - 1].span),
            _ => {}
        }
        Expr { kind, span }
    }

    /// The expressions among the parts of a construct.
    fn expressions(&mut self, parts: Pairs<Rule>) -> Vec<Expr> {
        parts
            .filter(|part| part.as_rule() == Rule::expression)
            .map(|it| self.expression(it))
            .collect()
    }

    fn parenthesised(&mut self, pair: Pair) -> ExprKind {
        let (span, parts) = (span_of(&pair), pair.into_inner());
        let sign = parts.clone().find(|part| part.as_rule() != Rule::expression);
        let mut inside = self.expressions(parts);
        let construct = match (sign, inside.len()) {
            (None, 0) => {
                self.only_in(&[ExplicitRefs], "`()`", span);
                return ExprKind::Unit;
            }
            (None, 1) => return inside.remove(0).kind,
            (None, _) => Construct::App,
            (Some(minus), 1) => {
                inside.insert(0, Expr { kind: ExprKind::Int(0.into()), span: span_of(&minus) });
                Construct::Arithmetic(Arith::Sub)
            }
            (Some(comma), _) => {
                self.only_in(&[ImplicitRefs, ExplicitRefs], "pairs", span_of(&comma));
                Construct::Pair
            }
        };
        ExprKind::Compound(construct, inside)
    }

    /// A construct that its keyword, or `:=`, tells from the others.
    fn keyword_form(&mut self, pair: Pair) -> ExprKind {
        let parts = pair.into_inner();
        let keyword = parts.clone().find(|part| part.as_rule() != Rule::name).expect("a keyword");
        let mut names = parts.clone().filter(|part| part.as_rule() == Rule::name);
        let mut name = || names.next().expect("the grammar has this name");
        let (both, all) = ([ImplicitRefs, ExplicitRefs], [self.dialect]);
        let (implicit, explicit) = both.split_at(1);
        let (construct, homes) = match keyword.as_str() {
            "let" => (Construct::Let(span_of(&name())), &all[..]),
            "if" => (Construct::If, &all[..]),
            "zero?" => (Construct::IsZero, &all[..]),
            "set" | ":=" => (Construct::Set(use_of(&name())), implicit),
            "unpair" => (Construct::Unpair([span_of(&name()), span_of(&name())]), implicit),
            "newref" => (Construct::NewRef, explicit),
            "deref" => (Construct::DeRef, explicit),
            "setref" => (Construct::SetRef, explicit),
            "begin" => (Construct::Begin, &both[..]),
            "pair" => (Construct::Pair, &both[..]),
            "fst" => (Construct::Fst, &both[..]),
            "snd" => (Construct::Snd, &both[..]),
            _ => {
                self.breakpoint.get_or_insert(span_of(&keyword));
                return ExprKind::Debug(Box::new(self.expressions(parts).remove(0)));
            }
        };
        self.only_in(homes, format_args!("`{}`", keyword.as_str()), span_of(&keyword));
        let inside = self.expressions(parts);
        if inside.is_empty() { ExprKind::Unit } else { ExprKind::Compound(construct, inside) }
    }

    fn letrec(&mut self, pair: Pair) -> ExprKind {
        let parts = pair.into_inner();
        let group = parts.clone().filter(|part| part.as_rule() == Rule::recursive);
        let group: Vec<Function> = group.map(|function| self.function(function)).collect();
        let first = self.functions.len() as u32;
        self.functions.extend(group);
        let numbers = first..self.functions.len() as u32;
        ExprKind::Letrec(numbers, Box::new(self.expressions(parts).remove(0)))
    }

    /// A name or `proc`, then a parameter and a body.
    fn function(&mut self, pair: Pair) -> Function {
        let mut parts = pair.into_inner();
        let name = span_of(&next(&mut parts));
        let parameter = span_of(&next(&mut next(&mut parts).into_inner()));
        let body = self.expressions(parts).remove(0);
        Function { name, parameter, span: name.to(body.span), body }
    }

    fn only_in(&mut self, homes: &[Dialect], what: impl std::fmt::Display, span: Span) {
        if homes.contains(&self.dialect) || self.foreign.is_some() {
            return;
        }
        let options: Vec<String> =
            homes.iter().map(|it| format!("`--lang {}`", it.name())).collect();
        let endings: Vec<String> =
            homes.iter().map(|it| format!("`.{}`", it.extension())).collect();
        let message = format!("{} has no {what}", self.dialect.name().to_uppercase());
        let error =
            Diagnostic::syntax(span, message).label(format!("this needs {}", options.join(" or ")));
        self.foreign = Some(
            error.note(format!("a file name that ends in {} does the same", endings.join(" or "))),
        );
    }
}
