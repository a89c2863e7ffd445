//! Functions, statements and types.

use frontend::{Diagnostic, span_of};
use ir::Span;

use super::{Pair, Pairs, Parser, Rule, after_keyword, next};
use crate::ast::{Block, Body, Declaration, Function, Stmt, StmtKind};
use crate::types::Type;

impl Parser<'_> {
    pub(super) fn function(&mut self, pair: Pair) -> Function {
        let span = span_of(&pair);
        let mut parts = pair.into_inner();
        let (ty, name) = (next(&mut parts), next(&mut parts));
        let heading = self.declaration(ty, &name);
        let mut parameters = Vec::new();
        for parameter in parts.by_ref().take_while(|part| part.as_rule() != Rule::IS) {
            let mut parts = parameter.into_inner();
            parameters.push(self.declaration(next(&mut parts), &next(&mut parts)));
        }
        let body = self.body(next(&mut parts));
        if let Some(last) = open_end(&body.block) {
            self.diagnostics.push(missing_return(&name, last));
        }
        Function { span, heading, parameters, body }
    }

    pub(super) fn body(&mut self, pair: Pair) -> Body {
        Body { block: self.block(pair), locals: Vec::new() }
    }

    fn block(&mut self, pair: Pair) -> Block {
        let statements: Vec<Stmt> = pair.into_inner().map(|pair| self.statement(pair)).collect();
        Block { span: statements[0].span.to(statements[statements.len() - 1].span), statements }
    }

    fn statement(&mut self, pair: Pair) -> Stmt {
        let whole = span_of(&pair);
        let mut parts = pair.into_inner();
        let first = next(&mut parts);
        let kind = match first.as_rule() {
            Rule::SKIP => StmtKind::Skip,
            Rule::BEGIN => StmtKind::Scope(self.block(next(&mut parts))),
            Rule::IF => StmtKind::If {
                condition: self.value(next(&mut parts)),
                then: self.block(after_keyword(&mut parts)),
                otherwise: self.block(after_keyword(&mut parts)),
            },
            Rule::WHILE => StmtKind::While {
                condition: self.value(next(&mut parts)),
                body: self.block(after_keyword(&mut parts)),
            },
            _ => return self.simple_statement(first, parts),
        };
        Stmt { kind, span: whole }
    }

    /// A statement that ends with an expression, and not with a keyword.
    fn simple_statement(&mut self, first: Pair, mut parts: Pairs) -> Stmt {
        let start = span_of(&first);
        let (end, kind) = match first.as_rule() {
            Rule::type_name => {
                let variable = self.declaration(first, &next(&mut parts));
                let value = self.value(next(&mut parts));
                (value.span, StmtKind::Declare { variable, slot: 0, value })
            }
            Rule::READ => {
                let target = self.operand(&mut parts.peekable());
                (target.span, StmtKind::Read(target))
            }
            Rule::COMMAND => {
                let value = self.value(next(&mut parts));
                let end = value.span;
                match first.as_str() {
                    "free" => (end, StmtKind::Free(value)),
                    "return" => (end, StmtKind::Return(value)),
                    "exit" => (end, StmtKind::Exit(value)),
                    print => (end, StmtKind::Print { value, newline: print == "println" }),
                }
            }
            _ => {
                let mut parts = parts.peekable();
                let target = self.indexed(first, &mut parts);
                let value = self.operand(&mut parts);
                (value.span, StmtKind::Assign { target, value })
            }
        };
        Stmt { kind, span: start.to(end) }
    }

    fn declaration(&mut self, ty: Pair, name: &Pair) -> Declaration {
        let name = span_of(name);
        Declaration { span: span_of(&ty).to(name), ty: self.type_name(ty, false), name }
    }

    fn type_name(&mut self, pair: Pair, inside_pair: bool) -> Type {
        let mut parts = pair.into_inner().peekable();
        let first = parts.next().expect("a type starts with a word");
        let mut span = span_of(&first);
        let base = match (first.as_str(), parts.next_if(|p| p.as_rule() == Rule::pair_types)) {
            ("int", _) => Type::Int,
            ("bool", _) => Type::Bool,
            ("char", _) => Type::Char,
            ("string", _) => Type::String,
            (_, None) => Type::ErasedPair,
            (_, Some(elements)) => {
                span = span.to(span_of(&elements));
                let mut elements = elements.into_inner();
                Type::pair([(); 2].map(|()| self.type_name(next(&mut elements), true)))
            }
        };
        let must_be_erased = inside_pair && parts.peek().is_none();
        if base.is_pair() && matches!(base, Type::ErasedPair) != must_be_erased {
            self.diagnostics.push(misplaced_pair(span, must_be_erased));
        }
        parts.fold(base, |element, _dimension| Type::array(element))
    }
}

fn misplaced_pair(span: Span, must_be_erased: bool) -> Diagnostic {
    if must_be_erased {
        Diagnostic::syntax(span, "a pair inside a pair type does not name its elements")
            .label("write just `pair` here")
    } else {
        Diagnostic::syntax(span, "this pair type must name its elements")
            .label("write it like `pair(int, bool)`")
            .note("`pair` stands alone only as an element of another pair type")
    }
}

/// A statement with which the block can end, and that is neither `return` nor `exit`.
fn open_end(block: &Block) -> Option<&Stmt> {
    let last = block.statements.last()?;
    match &last.kind {
        StmtKind::Return(_) | StmtKind::Exit(_) => None,
        StmtKind::If { then, otherwise, .. } => open_end(then).or_else(|| open_end(otherwise)),
        StmtKind::Scope(inner) => open_end(inner),
        _ => Some(last),
    }
}

fn missing_return(name: &Pair, last: &Stmt) -> Diagnostic {
    let message = format!("the function `{}` must end with `return` or `exit`", name.as_str());
    let note = match last.kind {
        StmtKind::While { .. } => "a loop may stop, so a `return` inside it is not enough",
        _ => "the last statement of every path counts, even if an earlier one returns",
    };
    Diagnostic::syntax(last.span, message)
        .label("a path through it ends with this statement")
        .related(span_of(name), "in this function")
        .note(note)
}
