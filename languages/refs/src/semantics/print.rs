//! Values as text: the result of a program, and the state at a breakpoint.
//!
//! Values nest to any depth, so the printer keeps its own stack. They also share their parts, and
//! the text can be far longer than the run was: each value inside another counts as a step.

use ir::Span;
use ir::run::{Console, End};
use lambda::heap::{Env, Value};

use super::Machine;
use crate::Dialect;
use crate::notation::compact;

/// What is still to be printed.
#[derive(Clone, Copy)]
enum Piece {
    Text(&'static str),
    Value(Value),
    Binding(Span, Value),
    Environment(Env),
}

/// How much is said of procedures and references.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Result,
    Debug,
}

impl Machine<'_, '_, '_> {
    pub(super) fn print_result(&mut self, value: Value, console: &mut Console) -> Result<(), End> {
        self.print(Piece::Value(value), Style::Result, console)?;
        Ok(writeln!(console.output)?)
    }

    pub(super) fn print_state(&mut self, env: Env, console: &mut Console) -> Result<(), End> {
        writeln!(console.output, ">>Environment:")?;
        let bindings =
            if env == Env::EMPTY { Piece::Text("Empty") } else { Piece::Environment(env) };
        self.print(bindings, Style::Debug, console)?;
        if self.program.dialect != Dialect::Rec {
            write!(
                console.output,
                "\n>>Store:\n{}",
                if self.kept.is_empty() { "Empty" } else { "" }
            )?;
            for location in std::mem::take(&mut self.kept) {
                let (number, value) = self.heap.cell(location);
                write!(console.output, "{}{number}->", if number == 0 { "" } else { ",\n" })?;
                self.print(Piece::Value(value), Style::Debug, console)?;
            }
        }
        Ok(writeln!(console.output)?)
    }

    /// Whether a binding is that of a `letrec`, which holds a function without an environment.
    pub(super) fn is_recursive(&self, name: Span, value: Value) -> bool {
        matches!(value, Value::Closure(number, _) if self.program.function(number).name == name)
    }

    fn print(&mut self, whole: Piece, style: Style, console: &mut Console) -> Result<(), End> {
        let (program, out) = (self.program, &mut *console.output);
        let code = |number| {
            let function = program.function(number);
            format!("{},{}", program.text(function.parameter), compact(program, &function.body))
        };
        let mut pending = vec![whole];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => write!(out, "{text}")?,
                Piece::Environment(env) => {
                    write!(out, "[")?;
                    pending.push(Piece::Text("]"));
                    for (index, (name, value)) in self.heap.bindings(env).enumerate() {
                        pending.extend((index > 0).then_some(Piece::Text(",\n")));
                        pending.push(Piece::Binding(name, value));
                    }
                }
                Piece::Binding(name, value @ Value::Closure(number, _))
                    if self.is_recursive(name, value) =>
                {
                    write!(out, "{}:=Rec({})", program.text(name), code(number))?;
                }
                Piece::Binding(name, value) => {
                    self.count_step(name)?;
                    write!(out, "{}:=", program.text(name))?;
                    pending.push(Piece::Value(value));
                }
                Piece::Value(pair @ Value::Pair(_)) => {
                    self.count_step(program.body.span)?;
                    let [first, second] = self.heap.parts(pair).map(Piece::Value);
                    write!(out, "PairVal(")?;
                    pending.extend([Piece::Text(")"), second, Piece::Text(","), first]);
                }
                Piece::Value(Value::Closure(number, env)) if style == Style::Debug => {
                    write!(out, "ProcVal ({},", code(number))?;
                    pending.extend([Piece::Text(")"), Piece::Environment(env)]);
                }
                Piece::Value(location @ Value::Cell(_)) if style == Style::Debug => {
                    write!(out, "RefVal ({})", self.heap.cell(location).0)?;
                }
                Piece::Value(Value::Closure(..)) => write!(out, "ProcVal")?,
                Piece::Value(location @ Value::Cell(_)) => {
                    write!(out, "RefVal {}", self.heap.cell(location).0)?
                }
                Piece::Value(Value::Bool(truth)) => write!(out, "BoolVal {truth}")?,
                Piece::Value(Value::Unit) => write!(out, "UnitVal")?,
                Piece::Value(integer) => write!(out, "NumVal {}", self.heap.number(integer))?,
            }
        }
        Ok(())
    }
}
