//! The syntax tree. The parser builds it, and the checker fills in the fields that say so.
//!
//! A name is kept as its span: [`Program::text`] gives its letters.

use std::rc::Rc;

use ir::{Arith, Cond, Span};

use crate::edition::Edition;
use crate::types::Type;

pub struct Program {
    pub edition: Edition,
    pub source: Rc<str>,
    pub span: Span,
    pub functions: Vec<Function>,
    pub main: Body,
    /// The bytes of each string object, as [`ExprKind::String`] numbers them.
    pub strings: Vec<Vec<u8>>,
}

impl Program {
    pub fn text(&self, span: Span) -> &str {
        text_of(&self.source, span)
    }
}

pub fn text_of(source: &str, span: Span) -> &str {
    &source[span.start as usize..span.end as usize]
}

pub struct Function {
    pub span: Span,
    /// The result type and the function's name.
    pub heading: Declaration,
    pub parameters: Vec<Declaration>,
    pub body: Body,
}

/// A type and a name, as in `int[] xs`.
#[derive(Clone)]
pub struct Declaration {
    pub ty: Type,
    pub name: Span,
    pub span: Span,
}

/// The statements of a function or of the main program.
pub struct Body {
    pub block: Block,
    /// From the checker: every variable, the parameters first. A *slot* is an index into this.
    pub locals: Vec<Local>,
}

pub struct Local {
    pub declaration: Declaration,
    /// From the end of the declaration to the end of its block.
    pub scope: Span,
}

/// One or more statements that share a scope.
pub struct Block {
    pub statements: Vec<Stmt>,
    pub span: Span,
}

pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

pub enum StmtKind {
    Skip,
    /// The checker fills in `slot`.
    Declare {
        variable: Declaration,
        slot: usize,
        value: Expr,
    },
    Assign {
        target: Expr,
        value: Expr,
    },
    Read(Expr),
    Free(Expr),
    Return(Expr),
    Exit(Expr),
    Print {
        value: Expr,
        newline: bool,
    },
    If {
        condition: Expr,
        then: Block,
        otherwise: Block,
    },
    While {
        condition: Expr,
        body: Block,
    },
    Scope(Block),
}

impl StmtKind {
    /// The word that names this kind of statement in trees and traces.
    pub fn name(&self) -> &'static str {
        match self {
            StmtKind::Skip => "skip",
            StmtKind::Declare { .. } => "declare",
            StmtKind::Assign { .. } => "assign",
            StmtKind::Read(_) => "read",
            StmtKind::Free(_) => "free",
            StmtKind::Return(_) => "return",
            StmtKind::Exit(_) => "exit",
            StmtKind::Print { newline: false, .. } => "print",
            StmtKind::Print { newline: true, .. } => "println",
            StmtKind::If { .. } => "if",
            StmtKind::While { .. } => "while",
            StmtKind::Scope(_) => "begin",
        }
    }
}

/// An expression, or what may stand on either side of `=`.
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// From the checker.
    pub ty: Type,
}

/// The grammar allows the last four only as a whole side of an assignment.
pub enum ExprKind {
    Int(i32),
    Bool(bool),
    Char(u8),
    /// An index into [`Program::strings`].
    String(usize),
    Null,
    /// The checker fills in `slot`.
    Variable {
        slot: usize,
    },
    /// An array and an index.
    Index(Box<[Expr; 2]>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    /// Parentheses.
    Group(Box<Expr>),
    /// `fst` is side 0 and `snd` is side 1.
    Field {
        side: usize,
        pair: Box<Expr>,
    },
    Array(Vec<Expr>),
    NewPair(Box<[Expr; 2]>),
    Call(Box<Call>),
}

pub struct Call {
    pub name: Span,
    pub arguments: Vec<Expr>,
    /// From the checker: an index into [`Program::functions`].
    pub function: usize,
}

/// The keywords for the sides of a pair.
pub const SIDES: [&str; 2] = ["fst", "snd"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Not,
    Negate,
    Len,
    Ord,
    Chr,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Arith(Arith),
    Remainder,
    Compare(Cond),
    And,
    Or,
}

impl Unary {
    const SYMBOLS: [(&str, Unary); 5] = [
        ("!", Unary::Not),
        ("-", Unary::Negate),
        ("len", Unary::Len),
        ("ord", Unary::Ord),
        ("chr", Unary::Chr),
    ];

    pub fn from_symbol(symbol: &str) -> Unary {
        Unary::SYMBOLS.iter().find(|row| row.0 == symbol).expect("the grammar's operators").1
    }

    pub fn symbol(self) -> &'static str {
        Unary::SYMBOLS.iter().find(|row| row.1 == self).expect("each operator has a row").0
    }
}

impl Binary {
    const SYMBOLS: [(&str, Binary); 13] = [
        ("+", Binary::Arith(Arith::Add)),
        ("-", Binary::Arith(Arith::Sub)),
        ("*", Binary::Arith(Arith::Mul)),
        ("/", Binary::Arith(Arith::Div)),
        ("%", Binary::Remainder),
        ("<", Binary::Compare(Cond::Lt)),
        ("<=", Binary::Compare(Cond::Le)),
        (">", Binary::Compare(Cond::Gt)),
        (">=", Binary::Compare(Cond::Ge)),
        ("==", Binary::Compare(Cond::Eq)),
        ("!=", Binary::Compare(Cond::Ne)),
        ("&&", Binary::And),
        ("||", Binary::Or),
    ];

    pub fn from_symbol(symbol: &str) -> Binary {
        Binary::SYMBOLS.iter().find(|row| row.0 == symbol).expect("the grammar's operators").1
    }

    pub fn symbol(self) -> &'static str {
        Binary::SYMBOLS.iter().find(|row| row.1 == self).expect("each operator has a row").0
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Binary::Compare(Cond::Eq | Cond::Ne))
    }

    /// How tightly the operator binds. All group to the left.
    pub fn precedence(self) -> u8 {
        match self {
            Binary::Or => 1,
            Binary::And => 2,
            Binary::Compare(Cond::Eq | Cond::Ne) => 3,
            Binary::Compare(_) => 4,
            Binary::Arith(Arith::Add | Arith::Sub) => 5,
            Binary::Arith(Arith::Mul | Arith::Div) | Binary::Remainder => 6,
        }
    }
}
