//! Random programs for the fuzzer, as a typed [`Term`] that each language writes in its own way.
//!
//! Every program ends, and soon. Three things see to that:
//!
//! - Terms are simply typed, and cells and assigned variables hold no function that could call
//!   through them, so only a [`Definition::Recursive`] can loop. It counts down to zero.
//! - The generator estimates the steps of each term, and stays within a budget.
//! - Each product is reduced by a modulus unless one factor is a literal, so digits never double
//!   round after round.

mod generator;
mod recursion;

use num_bigint::BigInt;

use generator::Generator;

/// What a language can express, besides integers, booleans and functions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    /// [`Term::Less`].
    pub less: bool,
    /// [`Definition::Recursive`] inside a term, and with several functions.
    pub letrec: bool,
    /// Checks at run time, so that a term of the wrong type is a valid program.
    pub untyped: bool,
    pub assignment: bool,
    pub cells: bool,
    pub pairs: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Bool,
    Function(Vec<Type>, Box<Type>),
    Cell(Box<Type>),
    Pair(Box<[Type; 2]>),
}

/// A name with its type.
#[derive(Clone, Debug)]
pub struct Typed {
    pub name: String,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    /// At least one.
    pub parameters: Vec<Typed>,
    pub result: Type,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub enum Definition {
    Value(Typed, Term),
    Recursive(Vec<Function>),
}

#[derive(Clone, Debug)]
pub enum Term {
    Integer(BigInt),
    Bool(bool),
    Name(String),
    Arithmetic(ir::Arith, Box<[Term; 2]>),
    Equal(Box<[Term; 2]>),
    Less(Box<[Term; 2]>),
    If(Box<[Term; 3]>),
    Lambda(Vec<Typed>, Box<Term>),
    Call(Box<Term>, Vec<Term>),
    Let(Box<Definition>, Box<Term>),
    /// An effect, then a value.
    Then(Box<[Term; 2]>),
    Assign(String, Box<Term>),
    NewCell(Box<Term>),
    GetCell(Box<Term>),
    SetCell(Box<[Term; 2]>),
    Pair(Box<[Term; 2]>),
    /// Part 0 or 1 of a pair.
    Part(usize, Box<Term>),
}

/// The definitions of a program, and its result. That is an integer unless there are pairs.
pub fn program(seed: u64, features: Features) -> (Vec<Definition>, Term) {
    Generator::new(seed, features).program()
}
