//! The syntax tree. A name is the span where it is written.

use std::cell::Cell;

use ir::{Arith, Span};
use num_bigint::BigInt;

use crate::types::{Type, Types};

pub(crate) struct Program {
    pub text: String,
    pub span: Span,
    pub definitions: Vec<Definition>,
    /// The whole `ECHO` command, and what it prints.
    pub echo: (Span, Expr),
    /// Each `FUN` and abstraction. Closures name them by their place here.
    pub functions: Vec<Function>,
    pub types: Types,
}

impl Program {
    pub fn text(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn function(&self, number: u32) -> &Function {
        &self.functions[number as usize]
    }
}

pub(crate) struct Definition {
    pub name: Span,
    /// The type of the constant, or of the function's result.
    pub ty: Annotation,
    pub value: Defined,
    pub span: Span,
}

impl Definition {
    /// The name of its rule, for typing and evaluation alike.
    pub fn rule(&self, program: &Program) -> &'static str {
        match self.value {
            Defined::Constant(_) => "CONST",
            Defined::Function(number) if program.function(number).own_name.is_some() => "FUNREC",
            Defined::Function(_) => "FUN",
        }
    }
}

pub(crate) enum Defined {
    Constant(Expr),
    Function(u32),
}

/// A type, and where it is written.
#[derive(Clone, Copy)]
pub(crate) struct Annotation {
    pub ty: Type,
    pub span: Span,
}

pub(crate) struct Function {
    /// For `FUN REC`. It is bound after the parameters, and so hides one of the same name.
    pub own_name: Option<Span>,
    pub parameters: Vec<Parameter>,
    pub body: Expr,
}

pub(crate) struct Parameter {
    pub name: Span,
    pub ty: Annotation,
}

pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub(crate) enum ExprKind {
    Number(BigInt),
    /// The checker fills in what the name stands for.
    Name(Cell<Target>),
    If(Box<[Expr; 3]>),
    Logical(Logical, Box<[Expr; 2]>),
    Abstraction(u32),
    /// The function, then at least one argument.
    Application(Vec<Expr>),
}

impl Expr {
    /// The primitive that this expression names, if it is such a name.
    pub fn primitive(&self) -> Option<Primitive> {
        match &self.kind {
            ExprKind::Name(target) if let Target::Primitive(it) = target.get() => Some(it),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Logical {
    And,
    Or,
}

impl Logical {
    pub fn keyword(self) -> &'static str {
        if self == Logical::And { "and" } else { "or" }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Target {
    /// A binding of the program, counted from the outermost in scope.
    Level(usize),
    Truth(bool),
    Primitive(Primitive),
}

/// A function of the initial context.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Primitive {
    Not,
    Eq,
    Lt,
    Arithmetic(Arith),
}

impl Primitive {
    pub const ALL: [(&str, Primitive); 7] = [
        ("not", Primitive::Not),
        ("eq", Primitive::Eq),
        ("lt", Primitive::Lt),
        ("add", Primitive::Arithmetic(Arith::Add)),
        ("sub", Primitive::Arithmetic(Arith::Sub)),
        ("mul", Primitive::Arithmetic(Arith::Mul)),
        ("div", Primitive::Arithmetic(Arith::Div)),
    ];

    /// The types of its parameters, and of its result.
    pub fn signature(self) -> (&'static [Type], Type) {
        match self {
            Primitive::Not => (&[Type::Bool], Type::Bool),
            Primitive::Eq | Primitive::Lt => (&[Type::Int, Type::Int], Type::Bool),
            Primitive::Arithmetic(_) => (&[Type::Int, Type::Int], Type::Int),
        }
    }
}
