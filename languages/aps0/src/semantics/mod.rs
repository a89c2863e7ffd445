//! The evaluation rules, run by a machine with a stack of its own.
//!
//! A rule that waits for a premise is a [`Frame`]. A rule whose value is that of its last premise
//! (IF1, AND1, APP, …) does not wait for it, so a call in tail position uses no stack. As in the
//! course notes, the booleans are the integers 1 and 0.

mod view;

use frontend::trace::Tracer;
use ir::Span;
use ir::run::{Console, End, Limits, Outcome};
use lambda::Failure;
use lambda::heap::{Env, Heap, Value};

use crate::ast::{Defined, Expr, ExprKind, Logical, Primitive, Program, Target};
use view::Derivation;

pub(crate) fn run(
    program: &Program,
    console: &mut Console,
    limits: Limits,
    tracer: Option<&mut dyn Tracer>,
) -> Outcome {
    let mut machine = Machine {
        program,
        heap: Heap::new(limits.memory_bytes),
        globals: Env::EMPTY,
        frames: Vec::new(),
        operands: Vec::new(),
        steps: 0,
        most_steps: limits.steps,
        derivation: tracer.map(Derivation::new),
    };
    let printed = machine.commands();
    machine.conclude_program(printed.as_ref().ok().copied());
    let print = |value| Ok(writeln!(console.output, "{}", machine.heap.number(value))?);
    let end = printed.and_then(print).err().unwrap_or(End::Exit(0));
    Outcome { end, steps: machine.steps }
}

/// What the machine does next.
enum Control<'p> {
    Evaluate(&'p Expr, Env),
    Give(Value),
}

/// An expression that waits for the value of one of its parts.
#[derive(Clone, Copy)]
struct Frame<'p> {
    expr: &'p Expr,
    env: Env,
    /// The part that it waits for.
    part: u32,
}

struct Machine<'p, 'a, 't> {
    program: &'p Program,
    heap: Heap,
    /// The definitions that have been made.
    globals: Env,
    frames: Vec<Frame<'p>>,
    /// The parts that waiting applications have evaluated so far.
    operands: Vec<Value>,
    steps: u64,
    most_steps: u64,
    derivation: Option<Derivation<'a, 't>>,
}

fn truth(holds: bool) -> Value {
    Value::Small(holds.into())
}

impl<'p> Machine<'p, '_, '_> {
    /// Makes the definitions, and gives the value to print.
    fn commands(&mut self) -> Result<Value, End> {
        for definition in &self.program.definitions {
            let value = match &definition.value {
                Defined::Constant(expr) => self.evaluate(expr)?,
                Defined::Function(number) => Value::Closure(*number, self.globals),
            };
            self.count_step(definition.span)?;
            self.conclude_definition(definition, Some(value));
            self.globals = self.heap.extend(self.globals, definition.name, value);
        }
        self.evaluate(&self.program.echo.1)
    }

    fn evaluate(&mut self, expr: &'p Expr) -> Result<Value, End> {
        let mut control = Control::Evaluate(expr, self.globals);
        loop {
            control = match control {
                Control::Evaluate(expr, env) => {
                    self.count_step(expr.span)?;
                    self.reclaim(env, expr.span)?;
                    self.open(expr, env);
                    self.start(expr, env)
                }
                Control::Give(value) => {
                    self.close(Some(value), self.frames.len());
                    let Some(frame) = self.frames.pop() else { return Ok(value) };
                    self.resume(frame, value)?
                }
            };
        }
    }

    /// Applies a rule without premises, or turns to the first premise of another.
    fn start(&mut self, expr: &'p Expr, env: Env) -> Control<'p> {
        Control::Give(match &expr.kind {
            ExprKind::Number(number) => self.heap.integer(number),
            ExprKind::Name(target) => match target.get() {
                Target::Level(level) => self.heap.lookup(env, level),
                Target::Truth(holds) => truth(holds),
                Target::Primitive(primitive) => self.primitive_value(primitive),
            },
            ExprKind::Abstraction(number) => Value::Closure(*number, env),
            ExprKind::If(parts) => return self.wait(Frame { expr, env, part: 0 }, &parts[..]),
            ExprKind::Logical(_, parts) => {
                return self.wait(Frame { expr, env, part: 0 }, &parts[..]);
            }
            ExprKind::Application(parts) => {
                // PRIM1 and PRIM2 have no premise for the name of the primitive.
                let primitive = parts[0].primitive();
                self.operands.extend(primitive.map(|primitive| self.primitive_value(primitive)));
                return self.wait(Frame { expr, env, part: primitive.is_some().into() }, parts);
            }
        })
    }

    fn wait(&mut self, frame: Frame<'p>, parts: &'p [Expr]) -> Control<'p> {
        self.frames.push(frame);
        Control::Evaluate(&parts[frame.part as usize], frame.env)
    }

    /// Goes on with a rule, now that one more premise has its value.
    fn resume(&mut self, frame: Frame<'p>, value: Value) -> Result<Control<'p>, End> {
        let Frame { expr, env, part } = frame;
        let (rule, next) = match (&expr.kind, value == truth(true)) {
            (ExprKind::If(parts), true) => ("IF1", Control::Evaluate(&parts[1], env)),
            (ExprKind::If(parts), false) => ("IF0", Control::Evaluate(&parts[2], env)),
            (ExprKind::Logical(Logical::And, parts), true) => {
                ("AND1", Control::Evaluate(&parts[1], env))
            }
            (ExprKind::Logical(Logical::And, _), false) => ("AND0", Control::Give(value)),
            (ExprKind::Logical(Logical::Or, _), true) => ("OR1", Control::Give(value)),
            (ExprKind::Logical(Logical::Or, parts), false) => {
                ("OR0", Control::Evaluate(&parts[1], env))
            }
            (ExprKind::Application(parts), _) => {
                self.operands.push(value);
                if part as usize + 1 < parts.len() {
                    return Ok(self.wait(Frame { part: part + 1, ..frame }, parts));
                }
                let first = self.operands.len() - parts.len();
                let applied = self.apply(first, expr.span)?;
                self.operands.truncate(first);
                applied
            }
            _ => unreachable!("no other expression has parts"),
        };
        self.name_rule(rule);
        Ok(next)
    }

    /// Applies the operand at `first` to those after it.
    fn apply(&mut self, first: usize, span: Span) -> Result<(&'static str, Control<'p>), End> {
        let (callee, arguments) = (self.operands[first], &self.operands[first + 1..]);
        let Value::Closure(number, mut env) = callee else {
            unreachable!("the program is well typed")
        };
        let Some(function) = self.program.functions.get(number as usize) else {
            let (left, right) = (arguments[0], arguments[arguments.len() - 1]);
            let result = match self.primitive_of(number).1 {
                Primitive::Not => return Ok(("PRIM1", Control::Give(truth(left == truth(false))))),
                Primitive::Eq => Some(truth(self.heap.compare(left, right).is_eq())),
                Primitive::Lt => Some(truth(self.heap.compare(left, right).is_lt())),
                Primitive::Arithmetic(operator) => self.heap.arithmetic(operator, left, right),
            };
            let result = result.ok_or_else(|| Failure::DIVISION_BY_ZERO.at(span))?;
            return Ok(("PRIM2", Control::Give(result)));
        };
        for (parameter, &argument) in function.parameters.iter().zip(arguments) {
            env = self.heap.extend(env, parameter.name, argument);
        }
        Ok(match function.own_name {
            Some(name) => {
                ("APPR", Control::Evaluate(&function.body, self.heap.extend(env, name, callee)))
            }
            None => ("APP", Control::Evaluate(&function.body, env)),
        })
    }

    /// As values, the primitives are numbered after the functions of the program.
    fn primitive_value(&self, primitive: Primitive) -> Value {
        let before = Primitive::ALL.iter().take_while(|(_, other)| *other != primitive).count();
        Value::Closure((self.program.functions.len() + before) as u32, Env::EMPTY)
    }

    fn primitive_of(&self, number: u32) -> (&'static str, Primitive) {
        Primitive::ALL[number as usize - self.program.functions.len()]
    }

    fn count_step(&mut self, span: Span) -> Result<(), End> {
        if self.steps == self.most_steps {
            return Err(End::OutOfSteps { span });
        }
        self.steps += 1;
        Ok(())
    }

    fn reclaim(&mut self, env: Env, span: Span) -> Result<(), End> {
        let stack_bytes = size_of_val(&self.frames[..]) + size_of_val(&self.operands[..]);
        if !self.heap.is_due(stack_bytes) {
            return Ok(());
        }
        let shown = self.derivation.iter().flat_map(Derivation::environments);
        let waiting = self.frames.iter().map(|frame| frame.env).chain(shown).map(Value::from);
        let waiting = waiting.chain(self.operands.iter().copied());
        self.heap.collect([env.into(), self.globals.into()], waiting, stack_bytes, span)
    }
}
