//! Terms of a wanted type, within a budget of steps.

use fastrand::Rng;
use ir::Arith;
use num_bigint::BigInt;

use super::{Definition, Features, Term, Type, Typed};

/// What a call is reckoned to cost.
const CALL_STEPS: u32 = 60;
/// The budget of a function's body. It pays for one call, so calls form chains and not trees.
const BODY_STEPS: u32 = 100;
/// The budget of one definition of the program.
const DEFINITION_STEPS: u32 = 6000;
/// Integers change their form near these powers of two.
const BOUNDARIES: [u32; 10] = [15, 29, 30, 30, 31, 31, 32, 63, 64, 96];

/// A variable in scope.
#[derive(Clone)]
pub(super) struct Known {
    pub typed: Typed,
    pub is_assignable: bool,
}

pub(super) struct Generator {
    pub rng: Rng,
    pub features: Features,
    pub scope: Vec<Known>,
    /// The steps that the term being made may still take.
    pub budget: u32,
    names_made: usize,
    /// Whether this program takes risks that may end it with a run-time error.
    is_reckless: bool,
}

pub(super) fn integer(number: impl Into<BigInt>) -> Term {
    Term::Integer(number.into())
}

pub(super) fn arithmetic(operator: Arith, left: Term, right: Term) -> Term {
    Term::Arithmetic(operator, Box::new([left, right]))
}

pub(super) fn choice(condition: Term, yes: Term, no: Term) -> Term {
    Term::If(Box::new([condition, yes, no]))
}

pub(super) fn is_zero(term: Term) -> Term {
    Term::Equal(Box::new([term, integer(0)]))
}

pub(super) fn within(definition: Definition, body: Term) -> Term {
    Term::Let(Box::new(definition), Box::new(body))
}

impl Typed {
    pub(super) fn term(&self) -> Term {
        Term::Name(self.name.clone())
    }
}

impl Generator {
    pub fn new(seed: u64, features: Features) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let is_reckless = rng.u8(..4) == 0;
        Generator { rng, features, scope: Vec::new(), budget: 0, names_made: 0, is_reckless }
    }

    /// Every definition feeds the result, so that a wrong value anywhere shows.
    pub fn program(mut self) -> (Vec<Definition>, Term) {
        let mut definitions = Vec::new();
        for _ in 0..self.rng.usize(3..9) {
            self.budget = DEFINITION_STEPS;
            let ty = self.any_type(2);
            let value = if self.rng.bool() {
                let (functions, call) = self.recursion(&ty, 3);
                definitions.push(functions);
                call
            } else {
                self.term(&ty, 4)
            };
            definitions.push(Definition::Value(self.declare(ty), value));
        }
        self.budget = DEFINITION_STEPS;
        let mut result = self.term(&Type::Int, 3);
        for Known { typed, .. } in self.scope.clone() {
            let digest = self.digest(typed.term(), &typed.ty);
            result = arithmetic(Arith::Add, arithmetic(Arith::Mul, result, integer(3)), digest);
        }
        if self.features.pairs && self.rng.bool() {
            let ty = self.any_type(2);
            result = Term::Pair(Box::new([result, self.term(&ty, 2)]));
        }
        (definitions, result)
    }

    /// An integer that depends on a value.
    fn digest(&mut self, term: Term, ty: &Type) -> Term {
        match ty {
            Type::Int => term,
            Type::Bool => choice(term, integer(1), integer(2)),
            _ => {
                let (term, ty) = self.eliminate(term, ty, 1);
                self.digest(term, &ty)
            }
        }
    }

    /// Calls a function, reads a cell or takes a part of a pair.
    fn eliminate(&mut self, term: Term, ty: &Type, depth: u32) -> (Term, Type) {
        match ty {
            Type::Function(parameters, result) => {
                self.budget = self.budget.saturating_sub(CALL_STEPS);
                let arguments = parameters.iter().map(|ty| self.term(ty, depth)).collect();
                (Term::Call(Box::new(term), arguments), (**result).clone())
            }
            Type::Cell(contents) => (Term::GetCell(Box::new(term)), (**contents).clone()),
            Type::Pair(parts) => {
                let side = self.rng.usize(..2);
                (Term::Part(side, Box::new(term)), parts[side].clone())
            }
            Type::Int | Type::Bool => (term, ty.clone()),
        }
    }

    pub fn any_type(&mut self, depth: u32) -> Type {
        match self.rng.u8(..12) {
            0 => Type::Bool,
            1..=4 if depth > 0 => {
                let result = self.any_type(depth - 1);
                self.function_type(result, depth - 1)
            }
            5 | 6 if depth > 0 && self.features.cells => {
                Type::Cell(Box::new(self.any_type(depth - 1)))
            }
            7 if depth > 0 && self.features.pairs => {
                Type::Pair(Box::new([self.any_type(depth - 1), self.any_type(depth - 1)]))
            }
            _ => Type::Int,
        }
    }

    fn function_type(&mut self, result: Type, depth: u32) -> Type {
        let count = if self.rng.u8(..8) == 0 { self.rng.usize(4..9) } else { self.rng.usize(1..3) };
        Type::Function((0..count).map(|_| self.any_type(depth)).collect(), Box::new(result))
    }

    pub fn fresh_name(&mut self, prefix: &str) -> String {
        self.names_made += 1;
        format!("{prefix}{}", self.names_made)
    }

    /// Brings a new variable into scope.
    pub fn declare(&mut self, ty: Type) -> Typed {
        let prefix = if matches!(ty, Type::Function(..)) { "f" } else { "x" };
        let typed = Typed { name: self.fresh_name(prefix), ty };
        let is_assignable = self.features.assignment && self.rng.bool();
        self.scope.push(Known { typed: typed.clone(), is_assignable });
        typed
    }

    pub fn term(&mut self, ty: &Type, depth: u32) -> Term {
        if depth == 0 || self.budget == 0 {
            return self.leaf(ty);
        }
        self.budget -= 1;
        let depth = depth - 1;
        let special = match self.rng.u8(..20) {
            0 | 1 => Some(choice(
                self.term(&Type::Bool, depth),
                self.term(ty, depth),
                self.term(ty, depth),
            )),
            2 | 3 => Some(self.local(ty, depth)),
            4..=8 => self.use_variable(ty, depth),
            9 if self.budget > CALL_STEPS => {
                let callee = self.function_type(ty.clone(), 1);
                let function = self.term(&callee, depth);
                Some(self.eliminate(function, &callee, depth.min(1)).0)
            }
            10..=12 => {
                self.effect(depth).map(|it| Term::Then(Box::new([it, self.term(ty, depth)])))
            }
            13 if self.features.letrec && self.budget > 4 * CALL_STEPS => {
                let (functions, call) = self.recursion(ty, depth);
                Some(within(functions, call))
            }
            14 if self.is_reckless && self.features.untyped && self.rng.u8(..8) == 0 => {
                Some(self.misuse(ty))
            }
            _ => None,
        };
        special.unwrap_or_else(|| self.introduce(ty, depth))
    }

    /// An operation on a value of the wrong kind, which fails at once.
    fn misuse(&mut self, ty: &Type) -> Term {
        let (number, truth) = (self.leaf(&Type::Int), self.leaf(&Type::Bool));
        match self.rng.u8(..5) {
            0 => choice(number, self.leaf(ty), self.leaf(ty)),
            1 => Term::Call(Box::new(number), vec![truth]),
            2 if self.features.cells => Term::GetCell(Box::new(number)),
            3 if self.features.pairs => Term::Part(0, Box::new(truth)),
            _ => arithmetic(Arith::Add, number, truth),
        }
    }

    fn leaf(&mut self, ty: &Type) -> Term {
        match (self.pick(|known| known.typed.ty == *ty), ty) {
            (Some(variable), _) if self.rng.u8(..5) > 0 => variable.term(),
            (_, Type::Int) => integer(self.literal()),
            (_, Type::Bool) => Term::Bool(self.rng.bool()),
            _ => self.introduce(ty, 0),
        }
    }

    /// A variable in scope, more likely a new one.
    fn pick(&mut self, suits: impl Fn(&Known) -> bool) -> Option<Typed> {
        let suitable: Vec<&Known> = self.scope.iter().filter(|known| suits(known)).collect();
        let mut draw = || self.rng.choice(0..suitable.len());
        Some(suitable[draw().max(draw())?].typed.clone())
    }

    fn literal(&mut self) -> BigInt {
        let magnitude = match self.rng.u8(..10) {
            0..=5 => BigInt::from(self.rng.u8(..12)),
            6 => BigInt::from(self.rng.u16(..)),
            7 => BigInt::from(self.rng.u128(..) >> self.rng.u32(..100)),
            _ => {
                let power = BOUNDARIES[self.rng.usize(..BOUNDARIES.len())];
                (BigInt::from(1) << power) + self.rng.i8(-2..=2)
            }
        };
        if self.rng.u8(..4) == 0 { -magnitude } else { magnitude }
    }

    fn local(&mut self, ty: &Type, depth: u32) -> Term {
        let bound = self.any_type(1);
        let value = self.term(&bound, depth);
        let definition = Definition::Value(self.declare(bound), value);
        let body = self.term(ty, depth);
        self.scope.pop();
        within(definition, body)
    }

    /// Takes a variable apart until a value of the wanted type comes out.
    fn use_variable(&mut self, ty: &Type, depth: u32) -> Option<Term> {
        let budget = self.budget;
        let leads_there = |known: &Known| {
            known.typed.ty != *ty && steps_to(&known.typed.ty, ty).is_some_and(|it| it <= budget)
        };
        let variable = self.pick(leads_there)?;
        let (mut term, mut found) = (variable.term(), variable.ty);
        while found != *ty {
            (term, found) = match &found {
                Type::Pair(parts) => {
                    let side = usize::from(steps_to(&parts[0], ty).is_none());
                    (Term::Part(side, Box::new(term)), parts[side].clone())
                }
                _ => self.eliminate(term, &found, depth.min(2)),
            };
        }
        Some(term)
    }

    /// An assignment to a variable or a cell.
    fn effect(&mut self, depth: u32) -> Option<Term> {
        let target =
            self.pick(|known| known.is_assignable || matches!(known.typed.ty, Type::Cell(_)))?;
        let stored = if let Type::Cell(contents) = &target.ty { contents } else { &target.ty };
        // A stored function sees no other function, so it cannot come round to itself.
        let all = self.scope.clone();
        if holds_function(stored) {
            self.scope.retain(|known| !holds_function(&known.typed.ty));
        }
        let value = self.term(stored, depth);
        self.scope = all;
        Some(match target.ty {
            Type::Cell(_) => Term::SetCell(Box::new([target.term(), value])),
            _ => Term::Assign(target.name, Box::new(value)),
        })
    }

    /// A term whose outermost form belongs to its type.
    fn introduce(&mut self, ty: &Type, depth: u32) -> Term {
        match ty {
            Type::Int => self.calculation(depth),
            Type::Bool => {
                let left = self.term(&Type::Int, depth);
                match self.rng.u8(..4) {
                    0 => is_zero(self.remainder(left, 2.into())),
                    1 | 2 if self.features.less => {
                        Term::Less(Box::new([left, self.term(&Type::Int, depth)]))
                    }
                    _ => Term::Equal(Box::new([left, self.leaf(&Type::Int)])),
                }
            }
            Type::Cell(contents) => Term::NewCell(Box::new(self.term(contents, depth))),
            Type::Pair(parts) => {
                Term::Pair(Box::new(parts.each_ref().map(|ty| self.term(ty, depth))))
            }
            Type::Function(parameters, result) => {
                let outer = self.scope.len();
                let budget = std::mem::replace(&mut self.budget, BODY_STEPS);
                let parameters = parameters.iter().map(|ty| self.declare(ty.clone())).collect();
                let body = self.term(result, depth);
                self.scope.truncate(outer);
                self.budget = budget;
                Term::Lambda(parameters, Box::new(body))
            }
        }
    }

    fn calculation(&mut self, depth: u32) -> Term {
        let left = self.term(&Type::Int, depth);
        match self.rng.u8(..10) {
            0..=2 => arithmetic(Arith::Add, left, self.term(&Type::Int, depth)),
            3..=5 => arithmetic(Arith::Sub, left, self.term(&Type::Int, depth)),
            6 => arithmetic(Arith::Mul, left, integer(self.literal())),
            7 => {
                let product = arithmetic(Arith::Mul, left, self.term(&Type::Int, depth));
                let modulus = self.literal().magnitude() + 1000u32;
                self.remainder(product, modulus.into())
            }
            _ => {
                let right = self.leaf(&Type::Int);
                let divisor = match self.is_reckless {
                    true => right,
                    false => choice(is_zero(right.clone()), integer(7), right),
                };
                arithmetic(Arith::Div, left, divisor)
            }
        }
    }

    pub fn remainder(&mut self, dividend: Term, modulus: BigInt) -> Term {
        let whole = Typed { name: self.fresh_name("x"), ty: Type::Int };
        let quotient = arithmetic(Arith::Div, whole.term(), integer(modulus.clone()));
        let multiple = arithmetic(Arith::Mul, quotient, integer(modulus));
        let rest = arithmetic(Arith::Sub, whole.term(), multiple);
        within(Definition::Value(whole, dividend), rest)
    }
}

/// The steps that it may take to get a value of type `to` out of one of type `from`.
fn steps_to(from: &Type, to: &Type) -> Option<u32> {
    match from {
        _ if from == to => Some(0),
        Type::Int | Type::Bool => None,
        Type::Function(_, result) => Some(CALL_STEPS + steps_to(result, to)?),
        Type::Cell(contents) => steps_to(contents, to),
        Type::Pair(parts) => parts.iter().find_map(|part| steps_to(part, to)),
    }
}

fn holds_function(ty: &Type) -> bool {
    match ty {
        Type::Int | Type::Bool => false,
        Type::Function(..) => true,
        Type::Cell(contents) => holds_function(contents),
        Type::Pair(parts) => parts.iter().any(holds_function),
    }
}
