//! Writing a function from top to bottom, as front ends do.
//!
//! ```
//! use wacc_lab_ir::{BinOp, Builder, Function, Terminator, Type};
//!
//! let mut builder = Builder::new(Function::new("next", &[Type::Int], Some(Type::Int)));
//! let sum = builder.binary(BinOp::Add, builder.param(0), 1);
//! builder.terminate(Terminator::Return(Some(sum)));
//! assert_eq!(builder.finish().size(), 2);
//! ```

use crate::{
    BinOp, Block, Cond, Edge, Function, IdMap, Inst, Op, Operand, Span, Terminator, TrapId, Type,
    Var, Variable,
};

/// A cursor at the end of one block of a function.
pub struct Builder {
    pub function: Function,
    /// The span that new instructions get.
    pub span: Span,
    /// `None` after a terminator, until the next [`Builder::switch_to`].
    current: Option<Block>,
    /// The blocks in the order they were written, which reads better than the order they were made.
    written: Vec<Block>,
}

impl Builder {
    /// Starts at the end of the entry block.
    pub fn new(function: Function) -> Builder {
        let entry = function.entry();
        Builder { span: function.span, function, current: Some(entry), written: vec![entry] }
    }

    /// The function, without the blocks that were made but never switched to.
    pub fn finish(mut self) -> Function {
        let mut seen = IdMap::filled(self.function.block_bound(), false);
        self.written.retain(|&block| !std::mem::replace(&mut seen[block], true));
        self.function.set_layout(self.written);
        self.function
    }

    /// Sets the span of the instructions that follow.
    pub fn at(&mut self, span: Span) -> &mut Builder {
        self.span = span;
        self
    }

    /// A parameter of the function.
    pub fn param(&self, index: usize) -> Operand {
        self.function.params(self.function.entry())[index].into()
    }

    pub fn new_block(&mut self) -> Block {
        self.function.add_block()
    }

    pub fn block_param(&mut self, block: Block, ty: Type) -> Operand {
        self.function.add_param(block, ty, self.span).into()
    }

    pub fn switch_to(&mut self, block: Block) {
        self.current = Some(block);
        self.written.push(block);
    }

    /// Whether the last thing written was a terminator.
    pub fn is_terminated(&self) -> bool {
        self.current.is_none()
    }

    /// The block being written. Code that follows a terminator gets a new, unreachable one.
    pub fn block(&mut self) -> Block {
        self.current.unwrap_or_else(|| {
            let block = self.new_block();
            self.switch_to(block);
            block
        })
    }

    /// Names a value after the source variable that it holds, unless it has a name.
    pub fn name(&mut self, operand: Operand, name: &str) {
        if let Operand::Value(value) = operand {
            self.function[value].name.get_or_insert_with(|| name.into());
        }
    }

    pub fn variable(&mut self, name: &str, ty: Type) -> Var {
        self.function.variables.push(Variable { name: name.into(), ty })
    }

    /// Appends an instruction whose operation decides its type ([`Op::fixed_type`]).
    pub fn op(&mut self, op: Op, args: &[Operand]) -> Operand {
        let ty = op.fixed_type().expect("this operation needs `Builder::typed`");
        self.typed(op, args, ty)
    }

    /// Appends an instruction with a result of the given type, or with none.
    pub fn typed(&mut self, op: Op, args: &[Operand], ty: Option<Type>) -> Operand {
        let block = self.block();
        self.function.append(block, Inst::new(op, args, ty, self.span)).into()
    }

    pub fn get(&mut self, var: Var) -> Operand {
        self.typed(Op::Get(var), &[], Some(self.function.variables[var].ty))
    }

    pub fn set(&mut self, var: Var, value: Operand) {
        self.op(Op::Set(var), &[value]);
    }

    pub fn binary(&mut self, op: BinOp, a: impl Into<Operand>, b: impl Into<Operand>) -> Operand {
        self.op(Op::Binary(op), &[a.into(), b.into()])
    }

    pub fn compare(&mut self, cond: Cond, a: impl Into<Operand>, b: impl Into<Operand>) -> Operand {
        self.op(Op::Compare(cond), &[a.into(), b.into()])
    }

    pub fn select(&mut self, condition: Operand, yes: Operand, no: Operand, ty: Type) -> Operand {
        self.typed(Op::Select, &[condition, yes, no], Some(ty))
    }

    pub fn check(&mut self, cond: Cond, a: Operand, b: impl Into<Operand>, trap: TrapId) {
        self.op(Op::Check(cond, trap), &[a, b.into()]);
    }

    pub fn call(&mut self, callee: Operand, args: &[Operand], result: Option<Type>) -> Operand {
        self.typed(Op::Call, &[&[callee], args].concat(), result)
    }

    /// Ends the block being written.
    pub fn terminate(&mut self, terminator: Terminator) {
        let block = self.block();
        self.function.set_terminator(block, terminator, self.span);
        self.current = None;
    }

    /// Ends the block with a jump, unless it has ended already.
    pub fn jump(&mut self, edge: impl Into<Edge>) {
        if !self.is_terminated() {
            self.terminate(Terminator::Jump(edge.into()));
        }
    }

    pub fn branch(&mut self, condition: Operand, yes: impl Into<Edge>, no: impl Into<Edge>) {
        self.terminate(Terminator::Branch(condition, [yes.into(), no.into()]));
    }
}
