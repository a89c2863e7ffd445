//! Recursive functions. Each takes a counter first, and passes on a smaller one:
//!
//! ```text
//! letrec go1(n, a, b, …) = if n = 0 then … else go2(n - 1, b, a + 1, …)
//!        go2(n, a, b, …) = if n = 0 then … else let r = go1(n - 1, …) in …
//! ```

use ir::Arith;

use super::generator::{Generator, Known, arithmetic, choice, integer, is_zero, within};
use super::{Definition, Function, Term, Type, Typed};

/// The name and the parameter types of a function, without its counter.
struct Heading {
    name: String,
    parameters: Vec<Type>,
}

impl Generator {
    /// A group of recursive functions, and a call of one. Nothing else knows their names.
    pub(super) fn recursion(&mut self, result: &Type, depth: u32) -> (Definition, Term) {
        let count = if self.features.letrec { self.rng.usize(1..=3) } else { 1 };
        let group: Vec<Heading> = (0..count).map(|_| self.heading(result)).collect();
        let rounds = self.rng.u32(2..=(self.budget / 150).clamp(3, 30));
        let half = self.budget / 2;
        let mut functions = Vec::new();
        for heading in &group {
            self.budget = half / rounds;
            functions.push(self.function(heading, &group, result, depth));
        }
        self.budget = half;
        let call = self.call_of(&group[..1], integer(rounds), 1);
        (Definition::Recursive(functions), call)
    }

    fn heading(&mut self, result: &Type) -> Heading {
        // Many arguments overflow the registers, which is the hard case of a tail call.
        let count = if self.rng.u8(..4) == 0 { self.rng.usize(4..12) } else { self.rng.usize(..3) };
        let mut parameters: Vec<Type> = (0..count).map(|_| self.any_type(1)).collect();
        parameters.push(result.clone());
        Heading { name: self.fresh_name("go"), parameters }
    }

    fn function(
        &mut self,
        own: &Heading,
        group: &[Heading],
        result: &Type,
        depth: u32,
    ) -> Function {
        let outer = self.scope.len();
        let counter = Typed { name: self.fresh_name("n"), ty: Type::Int };
        self.scope.push(Known { typed: counter.clone(), is_assignable: false });
        let mut parameters = vec![counter.clone()];
        parameters.extend(own.parameters.iter().map(|ty| self.declare(ty.clone())));
        let mut step = self.step(&counter, group, result, depth);
        if self.rng.u8(..3) == 0 {
            let test = is_zero(self.remainder(counter.term(), 3.into()));
            step = choice(test, step, self.step(&counter, group, result, depth));
        }
        let body = choice(is_zero(counter.term()), self.term(result, depth.min(2)), step);
        self.scope.truncate(outer);
        Function { name: own.name.clone(), parameters, result: result.clone(), body }
    }

    /// One recursive call: in tail position, or with work left to do.
    fn step(&mut self, counter: &Typed, group: &[Heading], result: &Type, depth: u32) -> Term {
        let smaller = arithmetic(Arith::Sub, counter.term(), integer(1));
        let call = self.call_of(group, smaller, depth.min(2));
        if self.rng.u8(..3) > 0 {
            return call;
        }
        let inner = self.declare(result.clone());
        let mut rest = self.term(result, depth);
        if *result == Type::Int {
            rest = arithmetic(Arith::Sub, rest, inner.term());
        }
        self.scope.pop();
        within(Definition::Value(inner, call), rest)
    }

    fn call_of(&mut self, group: &[Heading], counter: Term, most_depth: u32) -> Term {
        let callee = &group[self.rng.usize(..group.len())];
        let mut arguments = vec![counter];
        for ty in &callee.parameters {
            let depth = self.rng.u32(..=most_depth);
            arguments.push(self.term(ty, depth));
        }
        Term::Call(Box::new(Term::Name(callee.name.clone())), arguments)
    }
}
