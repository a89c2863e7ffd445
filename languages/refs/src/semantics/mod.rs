//! The interpreter of the slides, as a machine with a stack of its own.
//!
//! A construct that waits for one of its parts is a [`Frame`]. None waits for a part whose value
//! will be its own, so a call in tail position uses no stack. The three languages differ only in
//! what a name is bound to: in IMPLICIT-REFS that is always a location of the store.

mod print;
mod view;

use std::collections::VecDeque;

use frontend::trace::Tracer;
use ir::Span;
use ir::run::{Console, End, Limits, Outcome};
use lambda::Failure;
use lambda::heap::{Env, Heap, Value};

use crate::Dialect;
use crate::ast::{Construct, Expr, ExprKind, Program, Use};
use crate::requirement::requirement;

pub(crate) fn run(
    program: &Program,
    console: &mut Console,
    limits: Limits,
    tracer: Option<&mut dyn Tracer>,
) -> Outcome {
    let most_kept = match (program.breakpoint, &tracer) {
        (Some(_), _) => usize::MAX,
        (None, Some(_)) => view::MOST_LOCATIONS,
        (None, None) => 0,
    };
    let mut machine = Machine {
        program,
        heap: Heap::new(limits.memory_bytes),
        frames: Vec::new(),
        operands: Vec::new(),
        kept: VecDeque::new(),
        most_kept,
        steps: 0,
        most_steps: limits.steps,
        tracer,
        states_shown: 0,
    };
    let end = machine.run(console).unwrap_or_else(|end| end);
    Outcome { end, steps: machine.steps }
}

/// What the machine does next.
enum Control<'p> {
    Evaluate(&'p Expr, Env),
    Give(Value),
    Break(Env, Span),
}

/// A compound expression that waits for the value of one of its parts.
#[derive(Clone, Copy)]
struct Frame<'p> {
    expr: &'p Expr,
    env: Env,
    part: u32,
}

struct Machine<'p, 'a, 't> {
    program: &'p Program,
    heap: Heap,
    frames: Vec<Frame<'p>>,
    /// The first operands of the frames that wait for their second.
    operands: Vec<Value>,
    /// The newest locations, which stay in the store to be shown even if nothing reaches them.
    kept: VecDeque<Value>,
    most_kept: usize,
    steps: u64,
    most_steps: u64,
    tracer: Option<&'a mut (dyn Tracer + 't)>,
    states_shown: u64,
}

impl<'p> Machine<'p, '_, '_> {
    fn run(&mut self, console: &mut Console) -> Result<End, End> {
        let mut control = Control::Evaluate(&self.program.body, Env::EMPTY);
        loop {
            control = match control {
                Control::Evaluate(expr, env) => {
                    self.count_step(expr.span)?;
                    self.reclaim(env, expr.span)?;
                    let next = self.start(expr, env);
                    self.show(expr, env, &next);
                    next
                }
                Control::Give(value) => match self.frames.pop() {
                    Some(frame) => {
                        let next = self.resume(frame, value)?;
                        if let Control::Give(_) = next {
                            self.show(frame.expr, frame.env, &next);
                        }
                        next
                    }
                    None => return self.print_result(value, console).map(|()| End::Exit(0)),
                },
                Control::Break(env, span) => {
                    self.print_state(env, console)?;
                    return Ok(End::Error { message: "stopped at a breakpoint".into(), span });
                }
            };
        }
    }

    /// Evaluates an expression without parts, or turns to the first part of another.
    fn start(&mut self, expr: &'p Expr, env: Env) -> Control<'p> {
        Control::Give(match &expr.kind {
            ExprKind::Int(number) => self.heap.integer(number),
            ExprKind::Unit => Value::Unit,
            ExprKind::Var(name) => match (self.lookup(name, env), self.program.dialect) {
                (location, Dialect::ImplicitRefs) => self.heap.cell(location).1,
                (value, _) => value,
            },
            ExprKind::Proc(number) => Value::Closure(*number, env),
            ExprKind::Debug(_) => return Control::Break(env, expr.span),
            ExprKind::Letrec(numbers, body) => {
                let extended = numbers.clone().fold(env, |env, number| {
                    let name = self.program.function(number).name;
                    self.heap.extend(env, name, Value::Closure(number, Env::EMPTY))
                });
                return Control::Evaluate(body, extended);
            }
            ExprKind::Compound(construct, parts) => {
                return self.turn_to(Frame { expr, env, part: 0 }, construct, parts);
            }
        })
    }

    fn turn_to(
        &mut self,
        frame: Frame<'p>,
        construct: &Construct,
        parts: &'p [Expr],
    ) -> Control<'p> {
        let part = frame.part as usize;
        if !matches!(construct, Construct::Begin) || part + 1 < parts.len() {
            self.frames.push(frame);
        }
        Control::Evaluate(&parts[part], frame.env)
    }

    /// Goes on with a construct, now that one more part has its value.
    fn resume(&mut self, frame: Frame<'p>, value: Value) -> Result<Control<'p>, End> {
        let Frame { expr, env, part } = frame;
        let ExprKind::Compound(construct, parts) = &expr.kind else {
            unreachable!("only these wait")
        };
        if let Some((kind, failure)) = requirement(construct, part as usize)
            && value.kind() != kind
        {
            return Err(failure.at(parts[part as usize].span));
        }
        let next = Frame { part: part + 1, ..frame };
        Ok(match construct {
            Construct::If => {
                Control::Evaluate(&parts[if value == Value::Bool(true) { 1 } else { 2 }], env)
            }
            Construct::Let(name) => Control::Evaluate(&parts[1], self.bind(env, *name, value)),
            Construct::Unpair(names) => {
                let [first, second] = self.heap.parts(value);
                let env = self.bind(env, names[0], first);
                Control::Evaluate(&parts[1], self.bind(env, names[1], second))
            }
            Construct::Begin => self.turn_to(next, construct, parts),
            _ if parts.len() == 1 => Control::Give(self.unary(construct, value, env)),
            _ if part == 0 => {
                self.operands.push(value);
                self.turn_to(next, construct, parts)
            }
            _ => {
                let first = self.operands.pop().expect("the first operand has its value");
                self.binary(construct, first, value)
                    .ok_or_else(|| Failure::DIVISION_BY_ZERO.at(expr.span))?
            }
        })
    }

    fn unary(&mut self, construct: &Construct, operand: Value, env: Env) -> Value {
        match construct {
            Construct::IsZero => Value::Bool(operand == Value::Small(0)),
            Construct::NewRef => self.new_location(operand),
            Construct::DeRef => self.heap.cell(operand).1,
            Construct::Fst => self.heap.parts(operand)[0],
            Construct::Snd => self.heap.parts(operand)[1],
            Construct::Set(name) => {
                let location = self.lookup(name, env);
                self.heap.set_cell(location, operand);
                Value::Unit
            }
            _ => unreachable!("no other construct has one operand"),
        }
    }

    /// `None` for a division by zero.
    fn binary(
        &mut self,
        construct: &Construct,
        first: Value,
        second: Value,
    ) -> Option<Control<'p>> {
        Some(Control::Give(match (construct, first) {
            (Construct::Arithmetic(operator), _) => {
                self.heap.arithmetic(*operator, first, second)?
            }
            (Construct::Pair, _) => self.heap.new_pair([first, second]),
            (Construct::SetRef, _) => {
                self.heap.set_cell(first, second);
                Value::Unit
            }
            (Construct::App, Value::Closure(number, env)) => {
                let function = self.program.function(number);
                return Some(Control::Evaluate(
                    &function.body,
                    self.bind(env, function.parameter, second),
                ));
            }
            _ => unreachable!("no other construct has two operands"),
        }))
    }

    /// What a name is bound to. A `letrec` function gets its closure only now, so that no
    /// environment has to contain itself.
    fn lookup(&mut self, name: &Use, env: Env) -> Value {
        let target = name.target.get();
        match (self.heap.lookup(env, target.level as usize), target.recursive_scope) {
            (Value::Closure(number, _), Some(scope)) => {
                self.denote(Value::Closure(number, self.heap.prefix(env, scope as usize)))
            }
            (bound, _) => bound,
        }
    }

    fn bind(&mut self, env: Env, name: Span, value: Value) -> Env {
        let denoted = self.denote(value);
        self.heap.extend(env, name, denoted)
    }

    /// What a name for this value is bound to.
    fn denote(&mut self, value: Value) -> Value {
        if self.program.dialect == Dialect::ImplicitRefs { self.new_location(value) } else { value }
    }

    fn new_location(&mut self, value: Value) -> Value {
        let location = self.heap.new_cell(value);
        if self.most_kept > 0 {
            if self.kept.len() == self.most_kept {
                self.kept.pop_front();
            }
            self.kept.push_back(location);
        }
        location
    }

    fn count_step(&mut self, span: Span) -> Result<(), End> {
        (self.steps < self.most_steps).then(|| self.steps += 1).ok_or(End::OutOfSteps { span })
    }

    fn reclaim(&mut self, env: Env, span: Span) -> Result<(), End> {
        let stack_bytes = size_of_val(&self.frames[..]) + size_of_val(&self.operands[..]);
        if self.heap.is_due(stack_bytes) {
            let current = self.kept.iter().copied().chain([env.into()]);
            let waiting = self.frames.iter().map(|frame| frame.env.into());
            self.heap.collect(
                current,
                waiting.chain(self.operands.iter().copied()),
                stack_bytes,
                span,
            )?;
        }
        Ok(())
    }
}
