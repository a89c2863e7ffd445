//! The `semantics` engine: the Π automaton for expressions, by equations (11) to (16) of the notes.
//!
//! A control stack holds what is still to do, and a value stack the results so far.

use std::fmt::{self, Display};
use std::io::Write;

use frontend::trace::{Event, Part, State, Tracer};
use ir::Span;
use ir::run::{Console, End, Limits, Outcome};
use lambda::Failure;

use crate::ast::{Expr, Form, Operator, Value};

/// An item of the control stack.
enum Task<'e> {
    Evaluate(&'e Expr),
    /// An opcode such as `#SUM`: the operands are on the value stack, the right one on top.
    Apply(Operator),
    Negate,
}

struct Automaton<'e> {
    control: Vec<(Task<'e>, Span)>,
    values: Vec<Value>,
}

pub fn run(
    expr: &Expr,
    console: &mut Console,
    limits: Limits,
    mut tracer: Option<&mut dyn Tracer>,
) -> Outcome {
    let control = vec![(Task::Evaluate(expr), expr.span)];
    let mut automaton = Automaton { control, values: Vec::new() };
    let (mut steps, mut rule, mut cause) = (0, "start", expr.span);
    let end = loop {
        if let Some(tracer) = &mut tracer {
            tracer.event(&mut || automaton.state(steps, rule, cause));
        }
        let Some((task, span)) = automaton.control.pop() else {
            break print(&automaton.pop(), console.output);
        };
        if steps == limits.steps {
            break End::OutOfSteps { span };
        }
        match automaton.step(task, span) {
            Ok(equation) => (steps, rule, cause) = (steps + 1, equation, span),
            Err(failure) => break failure.at(span),
        }
    };
    Outcome { end, steps }
}

impl<'e> Automaton<'e> {
    /// Makes one transition, and gives the number of its equation.
    fn step(&mut self, task: Task<'e>, span: Span) -> Result<&'static str, Failure> {
        let evaluate = |expr: &'e Expr| (Task::Evaluate(expr), expr.span);
        let (result, equation) = match task {
            Task::Evaluate(expr) => match &expr.form {
                Form::Literal(value) => (value.clone(), "(11)"),
                Form::Binary(operator, left, right) => {
                    let opcode = (Task::Apply(*operator), span);
                    self.control.extend([opcode, evaluate(right), evaluate(left)]);
                    return Ok("(12)");
                }
                Form::Not(operand) => {
                    self.control.extend([(Task::Negate, span), evaluate(operand)]);
                    return Ok("(14)");
                }
            },
            Task::Apply(operator) => {
                let (right, left) = (self.pop(), self.pop());
                (apply(operator, left, right)?, "(13)")
            }
            Task::Negate => match self.pop() {
                Value::Boo(true) => (Value::Boo(false), "(15)"),
                _ => (Value::Boo(true), "(16)"),
            },
        };
        self.values.push(result);
        Ok(equation)
    }

    fn pop(&mut self) -> Value {
        self.values.pop().expect("every expression leaves a value")
    }

    fn state(&self, number: u64, rule: &str, span: Span) -> Event {
        let parts = vec![
            Part::stack("control", self.control.iter().map(|(task, _)| task)),
            Part::stack("values", self.values.iter()),
        ];
        Event::State(State { number, rule: rule.to_owned(), span, parts })
    }
}

fn apply(operator: Operator, left: Value, right: Value) -> Result<Value, Failure> {
    use Value::{Boo, Num};
    Ok(match (operator, left, right) {
        (Operator::Sum, Num(a), Num(b)) => Num(a + b),
        (Operator::Sub, Num(a), Num(b)) => Num(a - b),
        (Operator::Mul, Num(a), Num(b)) => Num(a * b),
        (Operator::Div, Num(a), Num(b)) => {
            Num(a.checked_div(&b).ok_or(Failure::DIVISION_BY_ZERO)?)
        }
        (Operator::Lt, Num(a), Num(b)) => Boo(a < b),
        (Operator::Le, Num(a), Num(b)) => Boo(a <= b),
        (Operator::Gt, Num(a), Num(b)) => Boo(a > b),
        (Operator::Ge, Num(a), Num(b)) => Boo(a >= b),
        (Operator::Eq, a, b) => Boo(a == b),
        (Operator::And, Boo(a), Boo(b)) => Boo(a && b),
        (Operator::Or, Boo(a), Boo(b)) => Boo(a || b),
        _ => unreachable!("the checker refuses operands of the wrong type"),
    })
}

fn print(value: &Value, output: &mut dyn Write) -> End {
    let written = match value {
        Value::Num(number) => writeln!(output, "{number}"),
        Value::Boo(truth) => writeln!(output, "{truth}"),
    };
    written.map_or_else(End::Io, |()| End::Exit(0))
}

impl Display for Task<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Task::Evaluate(expr) => write!(out, "{expr}"),
            Task::Apply(operator) => write!(out, "#{}", format!("{operator:?}").to_uppercase()),
            Task::Negate => write!(out, "#NOT"),
        }
    }
}
