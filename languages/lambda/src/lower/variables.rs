//! Where the value of each variable lives, and how closures are made.

use ir::{Field, Op, Operand, Shape, Span, Type, Var};

use super::Writer;
use crate::capture::Meaning;
use crate::{Definition, Expr, Form, Lambda, Variable};

/// What a function has of a variable: its value, or its cell if it needs one.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Fixed(Operand),
    /// Assigned, but seen by no other function.
    Mutable(Var),
    /// This field of the function's closure.
    Captured(u32),
}

const CONTENTS: Field = Field { shape: Shape::Cell, index: 0 };

pub(super) fn closure_field(index: u32) -> Field {
    Field { shape: Shape::Closure, index }
}

impl Writer<'_, '_> {
    /// Binds all that the body of a function starts with.
    pub(super) fn enter(&mut self, lambda: &Lambda) {
        let facts = &self.shared.captures.facts[lambda.name];
        if facts.takes_closure() {
            let closure = self.builder.param(0);
            self.builder.name(closure, "closure");
            self.places.insert(lambda.name, Place::Fixed(closure));
        }
        for (index, &variable) in (1..).zip(&facts.captures) {
            self.places.insert(variable, Place::Captured(index));
        }
        for (index, &parameter) in (usize::from(facts.takes_closure())..).zip(&lambda.parameters) {
            self.bind(parameter, self.builder.param(index), lambda.span);
        }
    }

    pub(super) fn define(&mut self, definition: &Definition) {
        match definition {
            Definition::Functions(lambdas) => self.close(lambdas),
            Definition::Value(variable, value) => {
                if let Meaning::Unknown = self.shared.captures.facts[*variable].meaning {
                    let operand = self.value(value);
                    self.bind(*variable, operand, value.span);
                } else if let Form::Lambda(lambda) = &value.form {
                    self.close(std::slice::from_ref(lambda));
                }
            }
        }
    }

    fn bind(&mut self, variable: Variable, value: Operand, span: Span) {
        let facts = &self.shared.captures.facts[variable];
        let name = &self.shared.program.names[variable];
        self.builder.at(span).name(value, name);
        let place = if facts.needs_cell() {
            let cell = self.builder.op(Op::New(Shape::Cell), &[value]);
            self.builder.name(cell, &format!("{name}.cell"));
            Place::Fixed(cell)
        } else if facts.is_assigned {
            let var = self.builder.variable(name, Type::Any);
            self.builder.set(var, value);
            Place::Mutable(var)
        } else {
            Place::Fixed(value)
        };
        self.places.insert(variable, place);
    }

    /// Makes the closures of functions that see each other. A field for a closure that does not
    /// exist yet starts as unit, and is filled in once they all do.
    pub(super) fn close(&mut self, lambdas: &[Lambda]) {
        let mut unfilled = Vec::new();
        for lambda in lambdas {
            let captures = &self.shared.captures.facts[lambda.name].captures;
            if captures.is_empty() {
                continue;
            }
            self.builder.at(lambda.span);
            let mut fields = vec![Operand::Func(self.shared.code[&lambda.name])];
            for (index, &variable) in (1..).zip(captures) {
                fields.push(if self.places.contains_key(&variable) {
                    self.holder(variable)
                } else {
                    unfilled.push((lambda, index, variable));
                    Operand::Unit
                });
            }
            let closure = self.builder.op(Op::New(Shape::Closure), &fields);
            self.bind(lambda.name, closure, lambda.span);
        }
        for (lambda, index, variable) in unfilled {
            let operands = [self.holder(lambda.name), self.holder(variable)];
            self.builder.at(lambda.span).op(Op::SetField(closure_field(index)), &operands);
        }
    }

    pub(super) fn read(&mut self, variable: Variable, span: Span) -> Operand {
        let variable = self.shared.captures.resolve(variable);
        if let Some(&constant) = self.shared.constants.get(&variable) {
            return constant;
        }
        self.builder.at(span);
        let holder = self.holder(variable);
        if self.shared.captures.facts[variable].needs_cell() {
            return self.builder.op(Op::GetField(CONTENTS), &[holder]);
        }
        holder
    }

    pub(super) fn assign(&mut self, variable: Variable, value: &Expr, span: Span) {
        let value = self.value(value);
        self.builder.at(span);
        if let Place::Mutable(var) = self.places[&variable] {
            self.builder.set(var, value);
        } else {
            let cell = self.holder(variable);
            self.builder.op(Op::SetField(CONTENTS), &[cell, value]);
        }
    }

    /// What is in a variable's place: its value, or its cell.
    fn holder(&mut self, variable: Variable) -> Operand {
        match self.places[&variable] {
            Place::Fixed(operand) => operand,
            Place::Mutable(var) => self.builder.get(var),
            Place::Captured(index) => {
                let closure = self.builder.param(0);
                let field = self.builder.op(Op::GetField(closure_field(index)), &[closure]);
                self.builder.name(field, &self.shared.program.names[variable]);
                field
            }
        }
    }
}
