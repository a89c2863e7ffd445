//! The syntax tree, in the form that every language shares.

use frontend::Tree;

use crate::ast::{Annotation, Defined, Definition, Expr, ExprKind, Program};

pub(crate) fn tree(program: &Program) -> Tree {
    let mut commands: Vec<Tree> =
        program.definitions.iter().map(|it| definition(program, it)).collect();
    let (echo, printed) = &program.echo;
    commands.push(Tree::new("ECHO", *echo, vec![expression(program, printed)]));
    Tree::new("program", program.span, commands)
}

fn definition(program: &Program, definition: &Definition) -> Tree {
    let children = match &definition.value {
        Defined::Constant(value) => vec![expression(program, value)],
        Defined::Function(number) => function(program, *number),
    };
    let keyword = definition.rule(program).replace("FUNREC", "FUN REC");
    let label = format!("{keyword} {}", typed(program, definition.name, definition.ty));
    Tree::new(label, definition.span, children)
}

fn typed(program: &Program, name: ir::Span, annotation: Annotation) -> String {
    format!("{} : {}", program.text(name), program.types.show(annotation.ty))
}

/// The parameters, then the body.
fn function(program: &Program, number: u32) -> Vec<Tree> {
    let function = program.function(number);
    let parameters = function.parameters.iter().map(|parameter| {
        let label = format!("parameter {}", typed(program, parameter.name, parameter.ty));
        Tree::leaf(label, parameter.name.to(parameter.ty.span))
    });
    parameters.chain([expression(program, &function.body)]).collect()
}

fn expression(program: &Program, expr: &Expr) -> Tree {
    let all = |parts: &[Expr]| parts.iter().map(|part| expression(program, part)).collect();
    let (label, children) = match &expr.kind {
        ExprKind::Number(_) | ExprKind::Name(_) => (program.text(expr.span), Vec::new()),
        ExprKind::If(parts) => ("if", all(&parts[..])),
        ExprKind::Logical(operator, parts) => (operator.keyword(), all(&parts[..])),
        ExprKind::Abstraction(number) => ("abstraction", function(program, *number)),
        ExprKind::Application(parts) => ("application", all(parts)),
    };
    Tree::new(label, expr.span, children)
}
