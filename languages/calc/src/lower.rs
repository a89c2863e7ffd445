//! From the syntax tree to the shared core, which writes the IR. The types are known, so the code
//! checks nothing but divisors.

use frontend::Diagnostic;
use ir::{Arith, Cond, Module};
use lambda::{Expr as Core, Form as CoreForm, Primitive, Program};

use crate::ast::{Expr, Form, Operator, Value};
use crate::check::{Type, type_of};

pub fn lower(expr: &Expr) -> Result<Module, Diagnostic> {
    let (mut program, span) = (Program::default(), expr.span);
    let value = expression(expr, &mut program);
    let print = match type_of(expr) {
        Type::Number => Core::primitive(Primitive::PrintInteger, [value], span),
        Type::Boolean => {
            Core::choose(value, Core::print("true", span), Core::print("false", span), span)
        }
    };
    program.lower(&Core::sequence([print, Core::print("\n", span)], span))
}

fn expression(expr: &Expr, program: &mut Program) -> Core {
    let span = expr.span;
    match &expr.form {
        Form::Literal(Value::Num(number)) => Core::integer(number.clone(), span),
        Form::Literal(Value::Boo(truth)) => CoreForm::Bool(*truth).at(span),
        Form::Not(operand) => Core::primitive(Primitive::Not, [expression(operand, program)], span),
        Form::Binary(operator, left, right) => {
            let operands = [expression(left, program), expression(right, program)];
            match primitive(*operator, type_of(left)) {
                Some(primitive) => Core::primitive(primitive, operands, span),
                None => connective(*operator, operands, program),
            }
        }
    }
}

/// The core's operation for an operator, if it has one.
fn primitive(operator: Operator, operands: Type) -> Option<Primitive> {
    Some(match operator {
        Operator::Sum => Primitive::Arithmetic(Arith::Add),
        Operator::Sub => Primitive::Arithmetic(Arith::Sub),
        Operator::Mul => Primitive::Arithmetic(Arith::Mul),
        Operator::Div => Primitive::Arithmetic(Arith::Div),
        Operator::Lt => Primitive::Compare(Cond::Lt),
        Operator::Le => Primitive::Compare(Cond::Le),
        Operator::Gt => Primitive::Compare(Cond::Gt),
        Operator::Ge => Primitive::Compare(Cond::Ge),
        Operator::Eq if operands == Type::Number => Primitive::Compare(Cond::Eq),
        Operator::Eq => Primitive::Same,
        Operator::And | Operator::Or => return None,
    })
}

/// `x /\ y` is `let a = x in let b = y in if a then b else a`. Both sides are evaluated first,
/// because a division by zero is an error even where the other side settles the result.
fn connective(operator: Operator, [left, right]: [Core; 2], program: &mut Program) -> Core {
    let span = left.span.to(right.span);
    let (a, b) = (program.variable("a"), program.variable("b"));
    let (yes, no) = if operator == Operator::And { (b, a) } else { (a, b) };
    let get = |variable| Core::get(variable, span);
    let result = Core::choose(get(a), get(yes), get(no), span);
    Core::bind(a, left, Core::bind(b, right, result, span), span)
}
