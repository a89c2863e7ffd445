//! The syntax tree in the form that every language shares.

use std::slice::from_ref;

use frontend::Tree;

use crate::ast::{Block, Declaration, Expr, ExprKind, Function, Program, SIDES, Stmt, StmtKind};

pub fn tree(program: &Program) -> Tree {
    let view = View(program);
    let mut children: Vec<Tree> = program.functions.iter().map(|f| view.function(f)).collect();
    children.push(view.block("main", &program.main.block));
    Tree::new("program", program.span, children)
}

struct View<'p>(&'p Program);

impl View<'_> {
    fn function(&self, function: &Function) -> Tree {
        let parameter = |p: &Declaration| Tree::leaf(self.declared("parameter", p), p.span);
        let mut children: Vec<Tree> = function.parameters.iter().map(parameter).collect();
        children.push(self.block("body", &function.body.block));
        Tree::new(self.declared("function", &function.heading), function.span, children)
    }

    fn declared(&self, what: &str, declaration: &Declaration) -> String {
        format!("{what} {} {}", declaration.ty, self.0.text(declaration.name))
    }

    fn block(&self, label: &str, block: &Block) -> Tree {
        Tree::new(label, block.span, self.statements(block))
    }

    fn statements(&self, block: &Block) -> Vec<Tree> {
        block.statements.iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&self, statement: &Stmt) -> Tree {
        let mut label = statement.kind.name().to_owned();
        let children = match &statement.kind {
            StmtKind::Skip => Vec::new(),
            StmtKind::Declare { variable, value, .. } => {
                label = self.declared(&label, variable);
                vec![self.expr(value)]
            }
            StmtKind::Assign { target, value } => vec![self.expr(target), self.expr(value)],
            StmtKind::Read(value)
            | StmtKind::Free(value)
            | StmtKind::Return(value)
            | StmtKind::Exit(value)
            | StmtKind::Print { value, .. } => vec![self.expr(value)],
            StmtKind::If { condition, then, otherwise } => {
                vec![self.expr(condition), self.block("then", then), self.block("else", otherwise)]
            }
            StmtKind::While { condition, body } => {
                vec![self.expr(condition), self.block("do", body)]
            }
            StmtKind::Scope(block) => self.statements(block),
        };
        Tree::new(label, statement.span, children)
    }

    fn expr(&self, expr: &Expr) -> Tree {
        let (label, operands): (String, &[Expr]) = match &expr.kind {
            // The parentheses stay in the span, so that the text of a node is always an operand.
            ExprKind::Group(inner) => return Tree { span: expr.span, ..self.expr(inner) },
            ExprKind::Int(_)
            | ExprKind::Bool(_)
            | ExprKind::Char(_)
            | ExprKind::String(_)
            | ExprKind::Null
            | ExprKind::Variable { .. } => (self.0.text(expr.span).into(), &[]),
            ExprKind::Index(operands) => ("index".into(), &**operands),
            ExprKind::Unary(operator, operand) => (operator.symbol().into(), from_ref(operand)),
            ExprKind::Binary(operator, operands) => (operator.symbol().into(), &**operands),
            ExprKind::Field { side, pair } => (SIDES[*side].into(), from_ref(pair)),
            ExprKind::Array(elements) => ("array".into(), elements),
            ExprKind::NewPair(elements) => ("newpair".into(), &**elements),
            ExprKind::Call(call) => (format!("call {}", self.0.text(call.name)), &call.arguments),
        };
        Tree::new(label, expr.span, operands.iter().map(|operand| self.expr(operand)).collect())
    }
}
