//! The syntax tree. Its operators have the names of their denotations in Π IR.

use std::fmt;

use frontend::Tree;
use ir::Span;
use num_bigint::BigInt;

/// An expression, and the text that it came from.
pub struct Expr {
    pub form: Form,
    pub span: Span,
}

pub enum Form {
    Literal(Value),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
}

#[derive(Clone, PartialEq, Eq)]
pub enum Value {
    Num(BigInt),
    Boo(bool),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Sum,
    Sub,
    Mul,
    Div,
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    And,
    Or,
}

impl Expr {
    /// The tree in the form that pictures and the fuzzer understand.
    pub fn to_tree(&self) -> Tree {
        match &self.form {
            Form::Literal(value) => Tree::leaf(value.to_string(), self.span),
            Form::Not(operand) => Tree::new("Not", self.span, vec![operand.to_tree()]),
            Form::Binary(operator, left, right) => {
                Tree::new(format!("{operator:?}"), self.span, vec![left.to_tree(), right.to_tree()])
            }
        }
    }
}

/// The denotation: `5 * (3 + 2)` prints as `Mul(Num(5), Sum(Num(3), Num(2)))`.
impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.form {
            Form::Literal(value) => write!(out, "{value}"),
            Form::Not(operand) => write!(out, "Not({operand})"),
            Form::Binary(operator, left, right) => write!(out, "{operator:?}({left}, {right})"),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Num(number) => write!(out, "Num({number})"),
            Value::Boo(truth) => write!(out, "Boo({truth})"),
        }
    }
}
