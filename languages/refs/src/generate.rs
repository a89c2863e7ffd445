//! Writes the shared generator's random programs in one of the three languages.
//!
//! Procedures take one argument, so functions of several are curried.

use ir::Arith;
use lambda::random::{self, Definition, Features, Function, Term, Typed};
use num_bigint::Sign;

use crate::Dialect;

pub(crate) fn generate(seed: u64, dialect: Dialect) -> String {
    let features = Features {
        less: false,
        letrec: true,
        untyped: true,
        assignment: dialect == Dialect::ImplicitRefs,
        cells: dialect == Dialect::ExplicitRefs,
        pairs: dialect != Dialect::Rec,
    };
    let (definitions, result) = random::program(seed, features);
    let writer = Writer { has_unpair: dialect == Dialect::ImplicitRefs };
    let lines: String = definitions.iter().map(|it| writer.definition(it) + "\n").collect();
    format!("{lines}{}\n", writer.term(&result))
}

struct Writer {
    has_unpair: bool,
}

impl Writer {
    /// A definition, up to and with its `in`.
    fn definition(&self, definition: &Definition) -> String {
        match definition {
            Definition::Value(typed, value) => {
                format!("let {} = {} in", typed.name, self.term(value))
            }
            Definition::Recursive(group) => {
                let function = |Function { name, parameters, body, .. }: &Function| {
                    format!(
                        "{name}({}) = {}",
                        parameters[0].name,
                        self.curried(&parameters[1..], body)
                    )
                };
                format!(
                    "letrec {} in",
                    group.iter().map(function).collect::<Vec<_>>().join("\n       ")
                )
            }
        }
    }

    fn curried(&self, parameters: &[Typed], body: &Term) -> String {
        let wrap = |inner, parameter: &Typed| format!("proc ({}) {{ {inner} }}", parameter.name);
        parameters.iter().rfold(self.term(body), wrap)
    }

    fn term(&self, term: &Term) -> String {
        let both =
            |terms: &[Term; 2], between| terms.each_ref().map(|it| self.term(it)).join(between);
        match term {
            Term::Integer(number) if number.sign() == Sign::Minus => format!("({number})"),
            Term::Integer(number) => number.to_string(),
            Term::Bool(truth) => format!("zero?({})", u8::from(!truth)),
            Term::Name(name) => name.clone(),
            Term::Arithmetic(operator, operands) => {
                let symbol = match operator {
                    Arith::Add => " + ",
                    Arith::Sub => " - ",
                    Arith::Mul => " * ",
                    Arith::Div => " / ",
                };
                format!("({})", both(operands, symbol))
            }
            Term::Equal(operands) => match &**operands {
                [left, Term::Integer(zero)] if zero.sign() == Sign::NoSign => {
                    format!("zero?({})", self.term(left))
                }
                _ => format!("zero?({})", both(operands, " - ")),
            },
            Term::Less(_) => unreachable!("these languages did not ask for it"),
            Term::If(parts) => {
                let [condition, yes, no] = parts.each_ref().map(|part| self.term(part));
                format!("(if {condition} then {yes} else {no})")
            }
            Term::Lambda(parameters, body) => self.curried(parameters, body),
            Term::Call(callee, arguments) => arguments
                .iter()
                .fold(self.term(callee), |call, it| format!("({call} {})", self.term(it))),
            Term::Let(definition, body) => {
                format!("({} {})", self.definition(definition), self.term(body))
            }
            Term::Then(steps) => format!("begin {} end", both(steps, "; ")),
            Term::Assign(name, value) => format!("set {name} = {}", self.term(value)),
            Term::NewCell(value) => format!("newref({})", self.term(value)),
            Term::GetCell(cell) => format!("deref({})", self.term(cell)),
            Term::SetCell(operands) => format!("setref({})", both(operands, ", ")),
            Term::Pair(parts) => format!("pair({})", both(parts, ", ")),
            Term::Part(1, pair) if self.has_unpair => {
                format!("(unpair (a, b) = {} in b)", self.term(pair))
            }
            Term::Part(side, pair) => format!("{}({})", ["fst", "snd"][*side], self.term(pair)),
        }
    }
}
