//! Reading the body of a function.

use ir::{
    Block, Edge, FuncId, Function, Inst, Op, Operand, Span, Terminator, Type, Value, Var, Variable,
};
use rustc_hash::FxHashMap;

use super::ids::{Ids, Spare};
use super::{Read, Reader};
use crate::schema::{self, Word};

const TERMINATORS: [&str; 6] = ["jump", "branch", "return", "tail_call", "exit", "unreachable"];

/// The whole of a function that is declared.
pub(super) fn read<'a>(
    reader: &'a Reader<'a>,
    id: FuncId,
    json: &'a schema::Function<'a>,
    spare: &mut Spare,
) -> Read<Function> {
    if json.blocks.is_empty() {
        return Err(reader.error(&json.name, "a function needs a block".into()));
    }
    let labels = Vec::from_iter(json.blocks.iter().map(|block| &block.id));
    let labels = Ids::new(reader, &labels, 'b', json.next_block, spare)?;
    let values = Vec::from_iter(json.blocks.iter().flat_map(definitions));
    values.iter().try_for_each(|name| reader.name(name, '%').map(drop))?;
    let values = Ids::new(reader, &values, '%', json.next_value, spare)?;

    let declared = &reader.module[id];
    let mut function = Function::new(declared.name.clone(), &[], declared.result);
    function.span = reader.span(json.span, &json.name)?;
    for _ in 0..values.bound {
        function.add_value(Inst::new(Op::Param, &[], None, Span::NONE));
    }
    for _ in 1..labels.bound {
        function.add_block();
    }

    let (values, labels, variables) = (values.by_name, labels.by_name, FxHashMap::default());
    let mut body = Body { reader, function, values, labels, variables };
    json.hints.iter().try_for_each(|hint| body.hint(hint))?;
    json.variables.iter().try_for_each(|variable| body.variable(variable))?;
    let layout = json.blocks.iter().map(|block| body.block(block)).collect::<Read<_>>()?;
    body.function.set_layout(layout);
    Ok(body.function)
}

/// The names of the values that a block defines.
fn definitions<'a>(block: &'a schema::Block<'a>) -> impl Iterator<Item = &'a Word<'a>> {
    let insts = block.insts.split_last().map_or(&[][..], |(_terminator, insts)| insts);
    let params = block.params.iter().map(|param| &param.id);
    params.chain(insts.iter().filter_map(|inst| inst.id.as_ref()))
}

struct Body<'a> {
    reader: &'a Reader<'a>,
    function: Function,
    values: FxHashMap<&'a str, Value>,
    labels: FxHashMap<&'a str, Block>,
    variables: FxHashMap<&'a str, Var>,
}

impl<'a> Body<'a> {
    fn hint(&mut self, hint: &Word) -> Read<()> {
        let attributes = &mut self.function.attributes;
        *self.reader.word(hint, "\"runtime\", \"cold\" or \"inline\"", |hint| match hint {
            "runtime" => Some(&mut attributes.runtime),
            "cold" => Some(&mut attributes.cold),
            "inline" => Some(&mut attributes.inline),
            _ => None,
        })? = true;
        Ok(())
    }

    fn variable(&mut self, json: &'a schema::Declaration) -> Read<()> {
        let id = self.reader.name(&json.id, '$')?;
        let name = json.name.as_ref().map_or(id, |name| &name.0).into();
        let var = self.function.variables.push(Variable { name, ty: self.reader.ty(&json.ty)? });
        self.variables.insert(&json.id.0, var).map_or(Ok(()), |_| Err(self.reader.twice(&json.id)))
    }

    fn block(&mut self, json: &schema::Block) -> Read<Block> {
        let (reader, block) = (self.reader, self.labels[&*json.id.0]);
        let Some((last, insts)) = json.insts.split_last().filter(|(last, _)| is_terminator(last))
        else {
            let ways = TERMINATORS.join(", ");
            return Err(reader.error(&json.id, format!("{} must end with one of {ways}", json.id)));
        };
        for param in &json.params {
            let (ty, span) = (reader.ty(&param.ty)?, reader.span(param.span, &param.id)?);
            let inst = Inst::new(Op::Param, &[], Some(ty), span);
            let value = self.define(Some(&param.id), param.name.as_ref(), inst);
            self.function.params_mut(block).push(value);
        }
        for inst in insts {
            let value = self.define(inst.id.as_ref(), inst.name.as_ref(), self.inst(inst)?);
            self.function.insts_mut(block).push(value);
        }
        let (terminator, span) = (self.terminator(last)?, reader.span(last.span, &last.op)?);
        self.function.set_terminator(block, terminator, span);
        Ok(block)
    }

    fn define(&mut self, id: Option<&Word>, name: Option<&Word>, inst: Inst) -> Value {
        let inst = Inst { name: name.map(|name| (*name.0).into()), ..inst };
        let Some(id) = id else { return self.function.add_value(inst) };
        let value = self.values[&*id.0];
        self.function[value] = inst;
        value
    }

    fn inst(&self, json: &schema::Inst) -> Read<Inst> {
        let reader = self.reader;
        let complaint = |what| reader.error(&json.op, format!("`{}` {what}", json.op));
        if is_terminator(json) {
            return Err(complaint("must be the last instruction of its block"));
        }
        let mut op = reader.word(&json.op, "an operation", Op::from_mnemonic)?;
        if let Some(var) = op.variable_mut() {
            let name = json.var.as_ref().ok_or_else(|| complaint("needs a \"var\""))?;
            let what = "a variable of this function";
            *var = reader.word(name, what, |name| self.variables.get(name).copied())?;
        }
        if let Some(trap) = op.trap_mut() {
            let name = json.trap.as_ref().ok_or_else(|| complaint("needs a \"trap\""))?;
            let what = "a trap of this module";
            *trap = reader.word(name, what, |name| reader.traps.get(name).copied())?;
        }
        let args = self.operands(&json.args)?;
        let stated = json.ty.as_ref().map(|ty| reader.ty(ty)).transpose()?;
        let ty = stated.or_else(|| self.implied_type(op, &args));
        Ok(Inst::new(op, &args, ty, reader.span(json.span, &json.op)?))
    }

    fn implied_type(&self, op: Op, args: &[Operand]) -> Option<Type> {
        match (op, args) {
            (Op::Get(var), _) => Some(self.function.variables[var].ty),
            (Op::Call, [Operand::Func(callee), ..]) => self.reader.module[*callee].result,
            (Op::Call, _) => None,
            _ => op.fixed_type().unwrap_or(Some(Type::Int)),
        }
    }

    fn terminator(&self, json: &schema::Inst) -> Read<Terminator> {
        let args = self.operands(&json.args)?;
        let edges = json.edges.iter().map(|edge| self.edge(edge)).collect::<Read<Vec<_>>>()?;
        Ok(match (&*json.op.0, &args[..], &edges[..]) {
            ("jump", [], [edge]) => Terminator::Jump(edge.clone()),
            ("branch", &[test], [yes, no]) => Terminator::Branch(test, [yes.clone(), no.clone()]),
            ("return", [] | [_], []) => Terminator::Return(args.first().copied()),
            ("tail_call", [_, ..], []) => Terminator::TailCall(args),
            ("exit", &[status], []) => Terminator::Exit(status),
            ("unreachable", [], []) => Terminator::Unreachable,
            (op, ..) => {
                let (args, edges) = (args.len(), edges.len());
                let message = format!("`{op}` cannot have {args} \"args\" and {edges} \"edges\"");
                return Err(self.reader.error(&json.op, message));
            }
        })
    }

    fn edge(&self, json: &schema::Edge) -> Read<Edge> {
        let what = "a block of this function";
        let target = self.reader.word(&json.target, what, |name| self.labels.get(name).copied())?;
        Ok(Edge { target, args: self.operands(&json.args)? })
    }

    fn operands(&self, operands: &[schema::Operand]) -> Read<Vec<Operand>> {
        let operand = |operand: &schema::Operand| match operand {
            schema::Operand::Word(word) if word.0.starts_with('%') => {
                let value = |name: &str| self.values.get(name).copied().map(Operand::Value);
                self.reader.word(word, "defined in this function", value)
            }
            _ => self.reader.constant(operand),
        };
        operands.iter().map(operand).collect()
    }
}

fn is_terminator(inst: &schema::Inst) -> bool {
    TERMINATORS.contains(&&*inst.op.0)
}
