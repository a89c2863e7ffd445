//! Escape analysis, and scalar replacement of aggregates (LLVM's passes, `sroa`): an object that
//! never leaves its function need not exist.
//!
//! ```text
//! %p: ref = new.pair %a, %b
//! set_field.pair.0 %p, 7           =>      %2 = add 7, %b
//! %0 = field.pair.0 %p
//! %1 = field.pair.1 %p
//! %2 = add %0, %1
//! free_pair %p
//! ```
//!
//! An object *escapes* if anything but a read or a write of one of its fields uses it. The fields
//! of the others become variables, and SSA construction turns those into values. Pairs, cells,
//! tuples, closures and short arrays with constant indices all go this way.

use ir::{
    Args, BinOp, Block, Element, Function, Id, IdMap, Inst, Module, Op, Operand, Span, Type, Value,
    Var, Variable,
};

use crate::edit::{Context, each_function};
use crate::{Remarks, ssa};

/// Larger objects would only turn into spills.
const MOST_FIELDS: usize = 12;
/// Taking one object apart can free those that it held, as a closure holds a cell.
const MOST_SWEEPS: usize = 4;

/// What the analysis finds for one allocation.
#[derive(Clone, Copy)]
enum Fate {
    Stays,
    Escapes(&'static str),
}

pub(crate) fn run(module: &mut Module, remarks: &mut Remarks) {
    each_function(module, remarks, |function, context, remarks| {
        for sweep in 1..=MOST_SWEEPS {
            let Some(fates) = analyse(context.module, function) else { break };
            let any_stays = fates.values().any(|fate| matches!(fate, Some(Fate::Stays)));
            for (object, fate) in fates.iter() {
                let Inst { op, span, .. } = function[object];
                match fate {
                    Some(Fate::Stays) => remarks.applied((op, span), || {
                        format!("this {} never escapes, so it is not allocated", noun(op))
                    }),
                    Some(Fate::Escapes(how)) if !any_stays || sweep == MOST_SWEEPS => {
                        remarks.missed((op, span), || {
                            format!("this {} is allocated because it {how}", noun(op))
                        });
                    }
                    _ => {}
                }
            }
            if !any_stays {
                break;
            }
            take_apart(function, context, &fates);
        }
    });
}

fn noun(op: Op) -> &'static str {
    if let Op::New(shape) = op { shape.name() } else { "array" }
}

/// The field of `object` that an instruction reads or writes, if it is certain which.
fn field_of(object: &Inst, user: &Inst) -> Option<usize> {
    let index = match (object.op, user.op) {
        (Op::New(shape), Op::GetField(field) | Op::SetField(field)) if field.shape == shape => {
            field.index as usize
        }
        (Op::NewArray(element), Op::GetElement(used) | Op::SetElement(used)) if used == element => {
            usize::try_from(user.args[1].int()?).ok()?
        }
        _ => return None,
    };
    (index < object.args.len()).then_some(index)
}

/// The fate of each small allocation. `None` if there is none.
fn analyse(module: &Module, function: &Function) -> Option<IdMap<Value, Option<Fate>>> {
    let is_small = |inst: &Inst| {
        matches!(inst.op, Op::New(_) | Op::NewArray(_)) && inst.args.len() <= MOST_FIELDS
    };
    let mut objects =
        function.non_arithmetic_insts().filter(|&value| is_small(&function[value])).peekable();
    objects.peek()?;
    let mut fates = IdMap::filled(function.value_bound(), None);
    objects.for_each(|object| fates[object] = Some(Fate::Stays));

    let mut escape = |operand: Operand, how| {
        if let Some(fate @ Fate::Stays) = operand.value().and_then(|value| fates[value].as_mut()) {
            *fate = Fate::Escapes(how);
        }
    };
    for &block in function.blocks() {
        for user in function.insts(block).iter().map(|&value| &function[value]) {
            for (position, &arg) in user.args.iter().enumerate() {
                let object = function.definition(arg).filter(|object| is_small(object));
                if let Some(how) =
                    object.and_then(|object| escape_route(module, function, object, user, position))
                {
                    escape(arg, how);
                }
            }
        }
        let terminator = function.terminator(block);
        let how = match terminator {
            ir::Terminator::Return(_) => "is returned",
            ir::Terminator::TailCall(_) => "is passed to a function",
            _ => "meets other objects in one variable",
        };
        terminator.operands().for_each(|operand| escape(operand, how));
    }
    Some(fates)
}

/// How argument `position` of `user` lets an object escape, if it does.
fn escape_route(
    module: &Module,
    function: &Function,
    object: &Inst,
    user: &Inst,
    position: usize,
) -> Option<&'static str> {
    match (user.op, position) {
        (Op::FreePair | Op::FreeArray(_), _) => None,
        (Op::Length, _) if matches!(object.op, Op::NewArray(_)) => None,
        (Op::GetField(_) | Op::SetField(_) | Op::GetElement(_) | Op::SetElement(_), 0) => {
            let Some(index) = field_of(object, user) else {
                return Some("is indexed by a value that varies");
            };
            let moved =
                user.ty.or_else(|| module.type_of(function, user.args[user.args.len() - 1]));
            (moved != module.type_of(function, object.args[index]))
                .then_some("holds values of two types")
        }
        (Op::Call, _) => Some("is passed to a function"),
        (Op::New(_) | Op::NewArray(_) | Op::SetField(_) | Op::SetElement(_), _) => {
            Some("is stored in another object")
        }
        _ => Some("is used as a whole"),
    }
}

fn take_apart(function: &mut Function, context: &Context, fates: &IdMap<Value, Option<Fate>>) {
    let first = Var::new(function.variables.len());
    // Each object has a run of variables, one for each field.
    let mut runs = IdMap::filled(function.value_bound(), None);
    for (object, _) in fates.iter().filter(|(_, fate)| matches!(fate, Some(Fate::Stays))) {
        runs[object] = Some(function.variables.len());
        for item in function[object].args.clone() {
            let ty = context.module.type_of(function, item).expect("a field has a type");
            function.variables.push(Variable { name: "".into(), ty });
        }
    }

    for &block in context.cfg.order() {
        for value in std::mem::take(function.insts_mut(block)) {
            let inst = function[value].clone();
            let accessed = inst.args.first().and_then(|arg| arg.value());
            if let Some(run) = runs[value] {
                // The allocation itself sets every field.
                for (var, item) in (run..).zip(inst.args) {
                    set_field(function, block, value, Var::new(var), item, inst.span);
                }
            } else if let Some((object, run)) = accessed.and_then(|it| Some((it, runs[it]?))) {
                replace_access(function, block, value, object, run);
            } else {
                function.insts_mut(block).push(value);
            }
        }
    }
    ssa::promote(function, context, first, &mut Remarks::default());
}

/// Appends what an access to `object` becomes, now that its fields are the variables from `run` on.
fn replace_access(function: &mut Function, block: Block, access: Value, object: Value, run: usize) {
    let inst = function[access].clone();
    let var = field_of(&function[object], &inst).map(|index| Var::new(run + index));
    let length = Operand::Int(function[object].args.len() as i32);
    (function[access].op, function[access].args) = match (var, inst.ty) {
        // A load.
        (Some(var), Some(_)) => (Op::Get(var), Args::new()),
        // A store.
        (Some(var), None) => {
            let item = inst.args[inst.args.len() - 1];
            return set_field(function, block, object, var, item, inst.span);
        }
        // `length`.
        (None, Some(_)) => (Op::Copy, Args::from_slice(&[length])),
        // There is nothing to free.
        (None, None) => return,
    };
    function.insts_mut(block).push(access);
}

fn set_field(
    function: &mut Function,
    block: Block,
    object: Value,
    var: Var,
    mut item: Operand,
    span: Span,
) {
    if function[object].op == Op::NewArray(Element::Byte) {
        let low_byte =
            Inst::new(Op::Binary(BinOp::And), &[item, 255.into()], Some(Type::Int), span);
        item = function.append(block, low_byte).into();
    }
    function.append(block, Inst::new(Op::Set(var), &[item], None, span));
}
