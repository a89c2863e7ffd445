//! The outline of a function: the small part of it that analyses of the whole program look at.
//!
//! Most of a function is arithmetic, which says nothing of calls, memory or where references go.
//! The outline is kept until the code changes, so such an analysis seldom reads more than that.

use super::Function;
use crate::{Block, Op, Operand, Terminator, Value};

/// Each list is in the order of the layout.
#[derive(Clone, Default)]
pub(super) struct Outline {
    pub size: usize,
    non_arithmetic: Vec<Value>,
    calls: Vec<CallSite>,
    symbols: Vec<Operand>,
}

#[derive(Clone, Copy)]
enum CallSite {
    Inst(Value),
    Tail(Block),
}

impl Outline {
    fn new(function: &Function) -> Outline {
        use Op::*;
        let mut outline = Outline::default();
        let mut note = |operand| {
            if let Operand::Func(_) | Operand::Data(_) = operand {
                outline.symbols.push(operand);
            }
        };
        for &block in function.blocks() {
            for &value in function.insts(block) {
                let inst = &function[value];
                inst.args.iter().copied().for_each(&mut note);
                match inst.op {
                    Binary(_) | LeadingZeros | Compare(_) | Checked(..) | Overflows(_)
                    | Check(..) => continue,
                    Call => outline.calls.push(CallSite::Inst(value)),
                    _ => {}
                }
                outline.non_arithmetic.push(value);
            }
            function.terminator(block).operands().for_each(&mut note);
            if let Terminator::TailCall(_) = function.terminator(block) {
                outline.calls.push(CallSite::Tail(block));
            }
            outline.size += function.insts(block).len() + 1;
        }
        outline
    }
}

impl Function {
    fn outline(&self) -> &Outline {
        self.memo.outline.get_or_init(|| Outline::new(self))
    }

    /// Ends a series of changes: compacts the instructions, and outlines them while they are in the
    /// cache. It costs nothing if there was no change.
    pub fn settle(&mut self) {
        if self.memo.outline.get().is_none() {
            self.compact();
            self.outline();
        }
    }

    /// The placed instructions, but for arithmetic on words, comparisons and their checks.
    pub fn non_arithmetic_insts(&self) -> impl Iterator<Item = Value> {
        self.outline().non_arithmetic.iter().copied()
    }

    /// Each call, tail calls too: the callee, then the arguments.
    pub fn calls(&self) -> impl Iterator<Item = &[Operand]> {
        self.outline().calls.iter().map(|&site| match site {
            CallSite::Inst(value) => &self[value].args[..],
            CallSite::Tail(block) => match self.terminator(block) {
                Terminator::TailCall(call) => &call[..],
                _ => unreachable!("a change drops the outline"),
            },
        })
    }

    /// Each use of a function or of static data.
    pub fn symbols(&self) -> impl Iterator<Item = Operand> {
        self.outline().symbols.iter().copied()
    }
}

#[cfg(test)]
mod tests {
    use crate::{Operand, Span, Terminator};

    #[test]
    fn the_outline_follows_each_change() {
        let text = "function @main() {\nb0:\n%1 = add 1, 2\nprint.int %1\ncall @main()\nreturn\n}";
        let mut module = crate::text::parse(text).unwrap();
        let id = module.entry;
        let function = &mut module[id];
        let counts = |function: &mut super::Function| {
            function.settle();
            let (insts, calls) = (function.non_arithmetic_insts(), function.calls());
            [function.size(), insts.count(), calls.count(), function.symbols().count()]
        };
        assert_eq!(counts(function), [4, 2, 1, 1]);

        let (entry, call) = (function.entry(), [Operand::Func(id)].into_iter().collect());
        function.set_terminator(entry, Terminator::TailCall(call), Span::NONE);
        assert_eq!(counts(function), [4, 2, 2, 2]);
        let print = function.insts(entry)[1];
        function[print].args[0] = Operand::Func(id);
        assert_eq!(counts(function), [4, 2, 2, 3]);
        function.insts_mut(entry).pop();
        assert_eq!(counts(function), [3, 1, 1, 2]);
    }
}
