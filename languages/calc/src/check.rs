//! The type checker. It collects every error, and none of them causes another: an operator's
//! result has the same type whatever is wrong with its operands.

use frontend::Diagnostic;

use crate::ast::{Expr, Form, Operator, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Number,
    Boolean,
}

impl Type {
    fn in_words(self) -> &'static str {
        match self {
            Type::Number => "a number",
            Type::Boolean => "a boolean",
        }
    }
}

pub fn type_of(expr: &Expr) -> Type {
    use Operator::*;
    match expr.form {
        Form::Literal(Value::Num(_)) | Form::Binary(Sum | Sub | Mul | Div, ..) => Type::Number,
        _ => Type::Boolean,
    }
}

pub fn check(expr: &Expr, errors: &mut Vec<Diagnostic>) {
    match &expr.form {
        Form::Literal(_) => {}
        Form::Not(operand) => expect(operand, Type::Boolean, "`~` negates a boolean", errors),
        Form::Binary(operator, left, right) => {
            let (wanted, why) = match operator {
                Operator::Eq => (type_of(left), "`=` compares two numbers or two booleans"),
                Operator::And | Operator::Or => (Type::Boolean, r"`/\` and `\/` join booleans"),
                _ => (Type::Number, "arithmetic and comparisons work on numbers"),
            };
            expect(left, wanted, why, errors);
            expect(right, wanted, why, errors);
        }
    }
}

fn expect(operand: &Expr, wanted: Type, why: &str, errors: &mut Vec<Diagnostic>) {
    check(operand, errors);
    let found = type_of(operand);
    if found != wanted {
        let message = format!("expected {}, found {}", wanted.in_words(), found.in_words());
        errors.push(Diagnostic::semantic(operand.span, message).note(why));
    }
}
