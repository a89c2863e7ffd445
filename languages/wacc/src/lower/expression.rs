//! An expression is lowered in one of three ways: for its value, for the branch that it decides,
//! or for the place that it names.

use ir::{Arith, BinOp, Cond, Edge, Element, Field, Id, Op, Operand, Shape, Span, Var};

use super::{Lowering, element_of, ir_type};
use crate::ast::{Binary, Expr, ExprKind, Unary};
use crate::edition::{Edition, Fault};

/// Something that can be read and assigned, with its checks already made.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Variable(Var),
    /// An array and an index.
    Element(Element, Operand, Operand),
    Field(Field, Operand),
}

impl Lowering<'_, '_> {
    fn is_classic(&self) -> bool {
        self.shared.program.edition == Edition::Classic
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Operand {
        match &expr.kind {
            ExprKind::Int(number) => Operand::Int(*number),
            ExprKind::Bool(truth) => Operand::Int((*truth).into()),
            ExprKind::Char(code) => Operand::Int((*code).into()),
            ExprKind::String(number) => Operand::Data(self.shared.strings[*number]),
            ExprKind::Null => Operand::Null,
            ExprKind::Group(inner) => self.value(inner),
            ExprKind::Variable { .. } | ExprKind::Index(_) | ExprKind::Field { .. } => {
                let place = self.place(expr);
                self.load(place, expr)
            }
            ExprKind::Unary(operator, operand) => {
                let operand = self.value(operand);
                self.builder.at(expr.span);
                self.unary(*operator, operand)
            }
            ExprKind::Binary(operator @ (Binary::And | Binary::Or), operands)
                if !self.is_classic() =>
            {
                self.short_circuit(*operator, operands, expr.span)
            }
            ExprKind::Binary(operator, operands) => {
                let (left, right) = (self.value(&operands[0]), self.value(&operands[1]));
                self.builder.at(expr.span);
                self.binary(*operator, left, right)
            }
            ExprKind::Array(elements) => {
                let elements = self.values(elements);
                self.builder.at(expr.span).op(Op::NewArray(element_of(&expr.ty)), &elements)
            }
            ExprKind::NewPair(elements) => {
                let elements = self.values(&**elements);
                self.builder.at(expr.span).op(Op::New(Shape::Pair), &elements)
            }
            ExprKind::Call(call) => {
                let arguments = self.values(&call.arguments);
                let callee = Operand::Func(self.shared.functions[call.function]);
                self.builder.at(expr.span).call(callee, &arguments, Some(ir_type(&expr.ty)))
            }
        }
    }

    fn values(&mut self, exprs: &[Expr]) -> Vec<Operand> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn unary(&mut self, operator: Unary, operand: Operand) -> Operand {
        match operator {
            Unary::Not => self.builder.compare(Cond::Eq, operand, 0),
            Unary::Negate => self.binary(Binary::Arith(Arith::Sub), Operand::Int(0), operand),
            Unary::Len => self.builder.op(Op::Length, &[operand]),
            Unary::Ord => operand,
            Unary::Chr if self.is_classic() => self.builder.binary(BinOp::And, operand, 255),
            Unary::Chr => {
                self.check(Cond::ULt, operand, 128, Fault::NotAscii);
                operand
            }
        }
    }

    fn binary(&mut self, operator: Binary, left: Operand, right: Operand) -> Operand {
        if matches!(operator, Binary::Arith(Arith::Div) | Binary::Remainder) {
            self.check(Cond::Ne, right, 0, Fault::ZeroDivisor);
        }
        let op = match operator {
            Binary::Arith(arith) => Op::Checked(arith, self.trap(Fault::Overflow)),
            Binary::Remainder => Op::Binary(BinOp::Rem),
            Binary::Compare(cond) => Op::Compare(cond),
            Binary::And => Op::Binary(BinOp::And),
            Binary::Or => Op::Binary(BinOp::Or),
        };
        self.builder.op(op, &[left, right])
    }

    fn check(&mut self, cond: Cond, a: Operand, b: impl Into<Operand>, fault: Fault) {
        let trap = self.trap(fault);
        self.builder.check(cond, a, b, trap);
    }

    /// The value of `&&` or `||`: the left side either decides it, or passes on to the right.
    fn short_circuit(&mut self, operator: Binary, operands: &[Expr; 2], span: Span) -> Operand {
        let (right, join) = (self.builder.new_block(), self.builder.new_block());
        let result = self.builder.at(span).block_param(join, ir::Type::Int);
        let decided = |truth: i32| Edge::new(join, [Operand::Int(truth)]);
        match operator {
            Binary::And => self.branch_on(&operands[0], right.into(), decided(0)),
            _ => self.branch_on(&operands[0], decided(1), right.into()),
        }
        self.builder.switch_to(right);
        let value = self.value(&operands[1]);
        self.builder.at(span).jump(Edge::new(join, [value]));
        self.builder.switch_to(join);
        result
    }

    /// Ends the block by taking `yes` or `no`. Here `!`, `&&` and `||` are only a matter of edges.
    pub(super) fn branch_on(&mut self, condition: &Expr, yes: Edge, no: Edge) {
        match &condition.kind {
            ExprKind::Group(inner) => self.branch_on(inner, yes, no),
            ExprKind::Unary(Unary::Not, inner) => self.branch_on(inner, no, yes),
            ExprKind::Binary(operator @ (Binary::And | Binary::Or), operands)
                if !self.is_classic() =>
            {
                let right = self.builder.new_block();
                match operator {
                    Binary::And => self.branch_on(&operands[0], right.into(), no.clone()),
                    _ => self.branch_on(&operands[0], yes.clone(), right.into()),
                }
                self.builder.switch_to(right);
                self.branch_on(&operands[1], yes, no);
            }
            _ => {
                let truth = self.value(condition);
                self.builder.at(condition.span).branch(truth, yes, no);
            }
        }
    }

    pub(super) fn place(&mut self, expr: &Expr) -> Place {
        match &expr.kind {
            ExprKind::Variable { slot } => Place::Variable(Var::new(*slot)),
            ExprKind::Index(operands) => {
                let (array, index) = (self.value(&operands[0]), self.value(&operands[1]));
                let length = self.builder.at(expr.span).op(Op::Length, &[array]);
                if self.is_classic() {
                    self.check(Cond::Ge, index, 0, Fault::NegativeIndex);
                }
                self.check(Cond::ULt, index, length, Fault::Index);
                Place::Element(element_of(&operands[0].ty), array, index)
            }
            ExprKind::Field { side, pair } => {
                let field = Field { shape: Shape::Pair, index: *side as u32 };
                Place::Field(field, self.non_null(pair, expr.span))
            }
            _ => unreachable!("the grammar allows no other target"),
        }
    }

    /// The value of a pair that the construct at `span` is about to use.
    pub(super) fn non_null(&mut self, pair: &Expr, span: Span) -> Operand {
        let pair = self.value(pair);
        self.builder.at(span);
        self.check(Cond::Ne, pair, Operand::Null, Fault::Null);
        pair
    }

    /// Reads the place that `expr` names.
    pub(super) fn load(&mut self, place: Place, expr: &Expr) -> Operand {
        let builder = self.builder.at(expr.span);
        match place {
            Place::Variable(variable) => builder.get(variable),
            Place::Element(kind, array, index) => builder.op(Op::GetElement(kind), &[array, index]),
            Place::Field(field, pair) => {
                builder.typed(Op::GetField(field), &[pair], Some(ir_type(&expr.ty)))
            }
        }
    }

    pub(super) fn store(&mut self, place: Place, value: Operand, span: Span) {
        let builder = self.builder.at(span);
        match place {
            Place::Variable(variable) => builder.op(Op::Set(variable), &[value]),
            Place::Element(kind, array, index) => {
                builder.op(Op::SetElement(kind), &[array, index, value])
            }
            Place::Field(field, pair) => builder.op(Op::SetField(field), &[pair, value]),
        };
    }
}
