//! The ARM32 back end of wacc-lab: from low-level IR to a program for the ARM1176.
//!
//! It has three stages. [`select`] chooses instructions over virtual registers,
//! [`Selected::allocate`] gives out real registers and builds frames, and [`Allocated::emit`]
//! polishes the code and lays it out. [`compile`] runs them all.
//!
//! ```
//! use wacc_lab_arm32::{Options, compile};
//!
//! let text = r#"
//!     level low
//!     trap !stack = stderr "too deep" @main
//!     trap !heap = stderr "full"
//!     function @main() {
//!     b0:
//!         exit 42
//!     }"#;
//! let module = ir::text::parse(text).unwrap();
//! let program = compile(&module, Options { optimise: true });
//! assert!(program.to_text(text).contains("mov r0, #42"));
//! ```

mod allocate;
pub mod asm;
mod convention;
mod data;
mod emit;
mod frame;
mod machine;
mod polish;
mod select;
mod symbols;
pub mod view;

use std::fmt;

use ir::Module;

use crate::asm::Program;
use crate::convention::Conventions;
use crate::data::Globals;
use crate::symbols::Symbols;
use crate::view::{Allocation, Listing};

/// How to compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// Without this the code is plain: blocks stay in order, every check has its own branch, and
    /// all calls follow the standard convention.
    pub optimise: bool,
}

/// Compiles a verified low-level module.
pub fn compile(module: &Module, options: Options) -> Program {
    select(module, options).allocate().emit()
}

/// Chooses the instructions for a verified low-level module.
pub fn select(module: &Module, Options { optimise }: Options) -> Selected<'_> {
    let globals = Globals::new(module);
    let conventions = Conventions::new(module, &globals, optimise);
    let target = Target { optimise, symbols: Symbols::new(module), globals, conventions };
    let functions = module.functions().map(|(id, _)| select::select(module, &target, id)).collect();
    Selected(Code { module, target, functions })
}

/// What all the functions of a module agree on.
#[derive(Clone, Debug)]
struct Target {
    optimise: bool,
    symbols: Symbols,
    globals: Globals,
    conventions: Conventions,
}

/// The machine code of a module, between two stages.
#[derive(Clone, Debug)]
pub struct Code<'a> {
    module: &'a Module,
    target: Target,
    functions: Vec<machine::Function>,
}

/// Machine code over virtual registers. That of the IR value `%7` is `v7`.
#[derive(Clone, Debug)]
pub struct Selected<'a>(Code<'a>);

/// Machine code with real registers and frames, still as a graph of blocks.
#[derive(Clone, Debug)]
pub struct Allocated<'a>(Code<'a>);

impl Code<'_> {
    /// The number of instructions, with one for the exit of each block.
    pub fn size(&self) -> usize {
        let size = |function: &machine::Function| -> usize {
            function.order.iter().map(|&block| function.blocks[block].insts.len() + 1).sum()
        };
        self.functions.iter().map(size).sum()
    }

    /// Each function as blocks of text.
    pub fn listings(&self) -> impl Iterator<Item = Listing> {
        let names = self.target.symbols.names();
        self.functions.iter().map(move |function| Listing::new(function, self.module, names))
    }
}

impl fmt::Display for Code<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut separator = "";
        self.listings().try_for_each(|listing| {
            write!(out, "{}{listing}", std::mem::replace(&mut separator, "\n"))
        })
    }
}

impl<'a> Selected<'a> {
    pub fn code(&self) -> &Code<'a> {
        &self.0
    }

    pub fn allocate(self) -> Allocated<'a> {
        self.allocate_with(None)
    }

    /// Allocates in the same way, and tells what became of each value.
    pub fn allocate_and_explain(self) -> (Allocated<'a>, Vec<Allocation>) {
        let mut accounts = Vec::new();
        (self.allocate_with(Some(&mut accounts)), accounts)
    }

    fn allocate_with(mut self, mut accounts: Option<&mut Vec<Allocation>>) -> Allocated<'a> {
        for function in &mut self.0.functions {
            let source = &self.0.module[function.id];
            let ranges = allocate::allocate(function, accounts.is_some().then_some(source));
            frame::build(function, source.span, self.0.target.optimise);
            if let Some(accounts) = &mut accounts {
                accounts.push(Allocation { id: function.id, ranges });
            }
        }
        Allocated(self.0)
    }
}

impl<'a> Allocated<'a> {
    pub fn code(&self) -> &Code<'a> {
        &self.0
    }

    pub fn emit(self) -> Program {
        emit::emit(self.0.module, self.0.target, self.0.functions)
    }
}
