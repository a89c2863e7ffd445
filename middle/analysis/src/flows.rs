//! The value-flow graph: the ways in which a value moves unchanged through a whole program, by
//! copies, edges, variables, arguments and results. It is flow- and context-insensitive.
//! [`Aliases`](crate::Aliases) and [`Kinds`](crate::Kinds) both follow it.

use ir::{FuncId, Function, Id, IdMap, Module, Op, Operand, Terminator, Type, Value};

use crate::CallGraph;

ir::id_type!(
    /// Something that holds values: a value, a variable or the result of some function.
    Holder, "holder"
);

/// Calls through a value may reach any exposed function, so they all share one holder for each
/// of the first few arguments, one for the rest, and one for the result.
const SHARED_ARGUMENTS: usize = 8;
const SHARED_RESULT: usize = SHARED_ARGUMENTS + 1;

/// Numbers the holders of a module.
#[derive(Clone, Debug)]
pub struct Holders {
    /// A function's result comes first, then its values, then its variables.
    starts: IdMap<FuncId, usize>,
    count: usize,
}

/// Where a value comes from.
#[derive(Clone, Copy)]
pub enum Origin {
    Holder(Holder),
    Constant(Operand),
}

impl Holders {
    pub fn new(module: &Module) -> Holders {
        let mut starts = IdMap::filled(module.function_bound(), 0);
        let mut count = SHARED_RESULT + 1;
        for (id, function) in module.functions() {
            starts[id] = count;
            count += 1 + function.value_bound() + function.variables.len();
        }
        Holders { starts, count }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn value(&self, id: FuncId, value: Value) -> Holder {
        Holder::new(self.starts[id] + 1 + value.index())
    }

    pub fn origin(&self, id: FuncId, operand: Operand) -> Origin {
        operand.value().map_or(Origin::Constant(operand), |v| Origin::Holder(self.value(id, v)))
    }

    fn result(&self, id: FuncId) -> Holder {
        Holder::new(self.starts[id])
    }

    /// Reports each move of a value of type `ty`, but for those through memory.
    pub fn for_each_flow(
        &self,
        module: &Module,
        graph: &CallGraph,
        ty: Type,
        report: impl FnMut(Origin, Holder),
    ) {
        let mut walk = Walk { holders: self, module, ty, report };
        for (id, function) in module.functions() {
            if graph.is_exposed(id) {
                walk.expose(id, function);
            }
            function.non_arithmetic_insts().for_each(|value| walk.inst(id, function, value));
            for &block in function.blocks() {
                walk.terminator(id, function, function.terminator(block));
            }
        }
    }
}

fn shared_argument(position: usize) -> Holder {
    Holder::new(position.min(SHARED_ARGUMENTS))
}

struct Walk<'a, F> {
    holders: &'a Holders,
    module: &'a Module,
    ty: Type,
    report: F,
}

impl<F: FnMut(Origin, Holder)> Walk<'_, F> {
    fn operand(&mut self, id: FuncId, function: &Function, operand: Operand, to: Holder) {
        if self.module.type_of(function, operand) == Some(self.ty) {
            (self.report)(self.holders.origin(id, operand), to);
        }
    }

    fn holder(&mut self, ty: Option<Type>, from: Holder, to: Holder) {
        if ty == Some(self.ty) {
            (self.report)(Origin::Holder(from), to);
        }
    }

    fn expose(&mut self, id: FuncId, function: &Function) {
        for (position, &param) in function.params(function.entry()).iter().enumerate() {
            self.holder(
                function[param].ty,
                shared_argument(position),
                self.holders.value(id, param),
            );
        }
        self.holder(function.result, self.holders.result(id), Holder::new(SHARED_RESULT));
    }

    fn inst(&mut self, id: FuncId, function: &Function, value: Value) {
        use Op::*;
        let (inst, this) = (&function[value], self.holders.value(id, value));
        let variables = self.holders.starts[id] + 1 + function.value_bound();
        match inst.op {
            Copy => self.operand(id, function, inst.args[0], this),
            Select => inst.args[1..].iter().for_each(|&arg| self.operand(id, function, arg, this)),
            Set(var) => {
                self.operand(id, function, inst.args[0], Holder::new(variables + var.index()));
            }
            Get(var) => {
                self.holder(inst.ty, Holder::new(variables + var.index()), this);
                self.operand(id, function, Operand::zero(function.variables[var].ty), this);
            }
            Call => {
                let result = self.call(id, function, &inst.args);
                self.holder(inst.ty, result, this);
            }
            // An edge or a call fills a parameter. The others compute, or go through memory.
            Param | Binary(_) | LeadingZeros | Compare(_) | Checked(..) | Overflows(_)
            | Check(..) | Print(_) | Read(_) | NewArray(_) | Length | GetElement(_)
            | SetElement(_) | Fill(_) | FreeArray(_) | NewVector | VectorLength | New(_)
            | GetField(_) | SetField(_) | FreePair | Exact(_) | ExactCompare(_) | ToInt
            | CheckedToInt(_) | FromInt | Is(_) | CheckIs(..) | Load(_) | Store(_) | System(_) => {}
        }
    }

    fn terminator(&mut self, id: FuncId, function: &Function, terminator: &Terminator) {
        for edge in terminator.edges() {
            for (&arg, &param) in edge.args.iter().zip(function.params(edge.target)) {
                self.operand(id, function, arg, self.holders.value(id, param));
            }
        }
        match terminator {
            Terminator::Return(Some(result)) => {
                self.operand(id, function, *result, self.holders.result(id));
            }
            Terminator::TailCall(call) => {
                let result = self.call(id, function, call);
                self.holder(function.result, result, self.holders.result(id));
            }
            _ => {}
        }
    }

    /// Hands over the arguments, and returns the holder of the result.
    fn call(&mut self, id: FuncId, function: &Function, call: &[Operand]) -> Holder {
        let args = call[1..].iter().copied();
        let Operand::Func(callee) = call[0] else {
            args.enumerate()
                .for_each(|(n, arg)| self.operand(id, function, arg, shared_argument(n)));
            return Holder::new(SHARED_RESULT);
        };
        let target = &self.module[callee];
        for (arg, &param) in args.zip(target.params(target.entry())) {
            self.operand(id, function, arg, self.holders.value(callee, param));
        }
        self.holders.result(callee)
    }
}
