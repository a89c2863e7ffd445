//! The types of expressions.
//!
//! Checking goes two ways. `infer` works a type out from the leaves. `expect` starts from the type
//! that is wanted, which is how `[]` gets one, and how an error lands on the one wrong element.

use frontend::Diagnostic;
use ir::Span;

use super::Checker;
use super::reason::{Reason, describe};
use crate::ast::{Binary, Call, Expr, ExprKind, SIDES, Unary};
use crate::edition::Edition;
use crate::types::Type;

impl Checker<'_> {
    /// Checks an expression that must be able to stand for `expected`.
    pub(super) fn expect(&mut self, expr: &mut Expr, expected: &Type, reason: Reason) {
        match (&mut expr.kind, expected) {
            (ExprKind::Array(elements), Type::Array(_) | Type::String) => {
                let element = expected.element().unwrap_or(&Type::Char);
                // After one wrong element, the rest would only repeat the message.
                let mut wanted = element;
                for expr in elements {
                    self.expect(expr, wanted, Reason::Element(&reason));
                    wanted = if wanted.accepts(&expr.ty) { wanted } else { &Type::Error };
                }
                expr.ty = Type::array(element.clone());
            }
            (ExprKind::NewPair(elements), Type::Pair(types)) => {
                for (side, expr) in elements.iter_mut().enumerate() {
                    self.expect(expr, &types[side], Reason::Side(side, &reason));
                }
                expr.ty = expected.clone();
            }
            _ => {
                self.infer(expr);
                if expr.ty == Type::Unknown {
                    expr.ty = expected.clone();
                } else if !expected.accepts(&expr.ty) {
                    self.mismatch(expr, expected, reason);
                }
            }
        }
    }

    /// Checks an expression whose type must be one that `fits`, as `rule` says.
    pub(super) fn expect_kind(&mut self, expr: &mut Expr, fits: fn(&Type) -> bool, rule: &str) {
        self.infer(expr);
        if expr.ty != Type::Error && !fits(&expr.ty) {
            let mut error = self.wrong_type(expr, rule.into());
            if expr.ty == Type::String && fits(&Type::array(Type::Char)) {
                error = error.note("a `string` can only be printed and compared: use a `char[]`");
            }
            self.report(error);
            expr.ty = Type::Error;
        }
    }

    /// Checks an expression, and gives it its type.
    pub(super) fn infer(&mut self, expr: &mut Expr) {
        expr.ty = match &mut expr.kind {
            ExprKind::Int(_) => Type::Int,
            ExprKind::Bool(_) => Type::Bool,
            ExprKind::Char(_) => Type::Char,
            ExprKind::String(_) => Type::String,
            ExprKind::Null => Type::ErasedPair,
            ExprKind::Variable { slot } => {
                self.find_variable(expr.span).map_or(Type::Error, |found| {
                    *slot = found;
                    self.locals[found].declaration.ty.clone()
                })
            }
            ExprKind::Index(operands) => {
                let [array, index] = &mut **operands;
                self.expect_kind(array, is_array, "what is indexed must be an array");
                self.expect(index, &Type::Int, Reason::Index);
                array.ty.element().cloned().unwrap_or(Type::Error)
            }
            ExprKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExprKind::Binary(operator, operands) => self.binary(*operator, operands),
            ExprKind::Group(inner) => {
                self.infer(inner);
                inner.ty.clone()
            }
            ExprKind::Field { side, pair } => self.field(*side, pair),
            ExprKind::Array(elements) => Type::array(self.common_type(elements)),
            ExprKind::NewPair(elements) => Type::pair(elements.each_mut().map(|element| {
                self.infer(element);
                element.ty.clone()
            })),
            ExprKind::Call(call) => self.call(call, expr.span),
        };
    }

    fn unary(&mut self, operator: Unary, operand: &mut Expr) -> Type {
        let (takes, gives) = match operator {
            Unary::Not => (Type::Bool, Type::Bool),
            Unary::Negate => (Type::Int, Type::Int),
            Unary::Ord => (Type::Char, Type::Int),
            Unary::Chr => (Type::Int, Type::Char),
            Unary::Len => {
                self.expect_kind(operand, is_array, "`len` takes an array");
                return Type::Int;
            }
        };
        self.operands(operator.symbol(), std::slice::from_mut(operand), takes, gives)
    }

    fn binary(&mut self, operator: Binary, operands: &mut [Expr; 2]) -> Type {
        let symbol = operator.symbol();
        match operator {
            Binary::Arith(_) | Binary::Remainder => {
                self.operands(symbol, operands, Type::Int, Type::Int)
            }
            Binary::And | Binary::Or => self.operands(symbol, operands, Type::Bool, Type::Bool),
            Binary::Compare(_) => {
                operands.iter_mut().for_each(|operand| self.infer(operand));
                let error = self.comparison_error(operator, operands);
                self.diagnostics.extend(error);
                Type::Bool
            }
        }
    }

    /// A wrong operand may mean that the operator is the mistake, so the result is not trusted.
    fn operands(
        &mut self,
        symbol: &'static str,
        all: &mut [Expr],
        takes: Type,
        gives: Type,
    ) -> Type {
        all.iter_mut().for_each(|operand| self.expect(operand, &takes, Reason::Operand(symbol)));
        if all.iter().all(|operand| takes.accepts(&operand.ty)) { gives } else { Type::Error }
    }

    fn comparison_error(&self, operator: Binary, operands: &[Expr; 2]) -> Option<Diagnostic> {
        let ([left, right], symbol) = (operands, operator.symbol());
        let unordered = |side: &&Expr| !matches!(side.ty, Type::Int | Type::Char | Type::Error);
        if let Some(side) = operands.iter().find(unordered).filter(|_| !operator.is_equality()) {
            let error = self.wrong_type(side, format!("`{symbol}` compares `int`s or `char`s"));
            let is_chain = matches!(side.kind, ExprKind::Binary(Binary::Compare(_), _));
            return Some(if is_chain { error.note("write `a < b && b < c`") } else { error });
        }
        (!left.ty.accepts(&right.ty) && !right.ty.accepts(&left.ty)).then(|| {
            let (first, second) = (describe(left), describe(right));
            let message = format!("`{symbol}` cannot compare {first} with {second}");
            Diagnostic::semantic(right.span, message)
                .label(format!("this is {second}"))
                .related(left.span, format!("this is {first}"))
        })
    }

    fn field(&mut self, side: usize, pair: &mut Expr) -> Type {
        let fits = |ty: &Type| ty.is_pair() || *ty == Type::Unknown;
        self.expect_kind(pair, fits, ["`fst` takes a pair", "`snd` takes a pair"][side]);
        match &pair.ty {
            Type::Pair(types) => types[side].clone(),
            Type::Error => Type::Error,
            // Here only `null` can have this type, since `fst` and `snd` do not nest.
            _ if self.edition == Edition::Classic => {
                let message = format!("`null` has no `{}`", SIDES[side]);
                self.report(Diagnostic::semantic(pair.span, message).label("this is never a pair"));
                Type::Error
            }
            _ => {
                pair.ty = Type::ErasedPair;
                Type::Unknown
            }
        }
    }

    /// The type that all the elements of an array literal can stand for.
    fn common_type(&mut self, elements: &mut [Expr]) -> Type {
        elements.iter_mut().for_each(|element| self.infer(element));
        let Some((mut model, rest)) = elements.split_first() else { return Type::Unknown };
        for element in rest {
            // A string says more than a `char[]` before it, and a pair more than `null`.
            let says_more = matches!(element.ty, Type::String) || model.ty == Type::ErasedPair;
            if says_more && element.ty.accepts(&model.ty) {
                model = element;
            } else if !model.ty.accepts(&element.ty) {
                self.mismatch(element, &model.ty, Reason::Sibling(model.span));
            }
        }
        model.ty.clone()
    }

    fn call(&mut self, call: &mut Call, span: Span) -> Type {
        let function = self.find_function(call.name);
        let signature = function.map(|function| &self.signatures[function]);
        call.function = function.unwrap_or_default();
        match signature {
            Some(signature) if signature.parameters.len() == call.arguments.len() => {
                for (argument, parameter) in call.arguments.iter_mut().zip(&signature.parameters) {
                    self.expect(argument, &parameter.ty, Reason::Parameter(parameter));
                }
            }
            _ => {
                call.arguments.iter_mut().for_each(|argument| self.infer(argument));
                let Some(signature) = signature else { return Type::Error };
                let (name, count) = (self.text(call.name), signature.parameters.len());
                let plural = if count == 1 { "" } else { "s" };
                let given = call.arguments.len();
                let message = format!("`{name}` takes {count} argument{plural}, not {given}");
                let error = Diagnostic::semantic(span, message);
                self.report(error.related(signature.heading.name, "defined here"));
            }
        }
        self.signatures[call.function].heading.ty.clone()
    }
}

fn is_array(ty: &Type) -> bool {
    ty.element().is_some()
}
