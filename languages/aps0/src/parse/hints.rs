//! The mistakes that students really make, each with its own words.

use frontend::{Diagnostic, Stuck, TokenKind};

const LATER_KEYWORDS: [&str; 9] =
    ["VAR", "SET", "PROC", "IF", "WHILE", "CALL", "RETURN", "void", "vec"];
const SHAPE: &str = "a program is `[ definition; …; definition; ECHO expression ]`";

pub(super) fn explain(stuck: &Stuck) -> Diagnostic {
    let hints = [foreign, commands, types, parentheses];
    hints.iter().find_map(|hint| hint(stuck)).unwrap_or_else(|| stuck.diagnostic())
}

fn error(stuck: &Stuck, message: impl Into<String>) -> Diagnostic {
    Diagnostic::syntax(stuck.found.span, message)
}

/// The text of the token that stands `distance` before the one that was refused.
fn behind<'t>(stuck: &Stuck<'t>, distance: usize) -> &'t str {
    stuck.before.iter().rev().nth(distance - 1).map_or("", |token| token.text)
}

/// What belongs to the later levels of APS, or to other languages.
fn foreign(stuck: &Stuck) -> Option<Diagnostic> {
    let found = stuck.found.text;
    let opens_comment = matches!((behind(stuck, 1), found), ("(", "*") | (_, "#"))
        || found == "/" && stuck.after.is_some_and(|after| matches!(after.text, "/" | "*"));
    if opens_comment && stuck.after.is_some_and(|after| after.kind != TokenKind::Number) {
        return Some(error(stuck, "APS0 has no comments"));
    }
    if LATER_KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(found))
        && !stuck.expects("a")
    {
        let note = match found {
            _ if stuck.expects("int") => {
                "the types are `int`, `bool` and functions, such as `(int -> bool)`"
            }
            "IF" | "if" => "a choice is an expression, as in `ECHO (if condition 1 0)`",
            _ => "its commands are `CONST`, `FUN`, `FUN REC` and one last `ECHO`",
        };
        let what = if stuck.expects("int") { "type" } else { "command" };
        let error = error(stuck, format!("APS0 has no {what} `{found}`"));
        let is_in_place = stuck.expects("int") || stuck.expects("ECHO");
        return is_in_place.then(|| error.label("this comes with a later level of APS").note(note));
    }
    let primitive = match found {
        "+" => "add",
        "-" => "sub",
        "*" => "mul",
        "/" => "div",
        "<" => "lt",
        "=" if behind(stuck, 2) == "let" => {
            let note =
                "APS0 has no `let`: use a `CONST`, or apply a function, as in `([x:int] x 1)`";
            return Some(stuck.diagnostic().note(note));
        }
        "=" if stuck.unclosed().is_some_and(|(opener, _)| opener.text == "(") => "eq",
        "=" => return Some(stuck.diagnostic().note("a definition has no `=`: `CONST x int 1`")),
        _ if stuck.text[stuck.offset..].starts_with('_') => {
            return Some(error(stuck, "a name holds only letters and digits"));
        }
        _ => return None,
    };
    let note = format!("APS0 has no operators: write `({primitive} a b)`");
    (!is_after_type(stuck) && !stuck.expects("int")).then(|| stuck.diagnostic().note(note))
}

/// Mistakes in the list of commands.
fn commands(stuck: &Stuck) -> Option<Diagnostic> {
    let (found, after) = (stuck.found.text, stuck.after.map_or("", |token| token.text));
    let echo = stuck.before.iter().find(|token| token.text == "ECHO");
    let echo = echo.filter(|_| stuck.expects("]") && !stuck.expects(","));
    let starts_command = |text| matches!(text, "CONST" | "FUN" | "ECHO");
    Some(if stuck.before.is_empty() {
        error(stuck, "a program stands between `[` and `]`")
            .label("expected `[` before this")
            .note(SHAPE)
    } else if stuck.may_end {
        error(stuck, "there is text after the `]` that ends the program")
            .related(stuck.previous()?.span, "the program ends here")
    } else if let Some(echo) = echo
        && let Some(extra) = [Some(stuck.found), stuck.after.filter(|_| found == ";")]
            .into_iter()
            .flatten()
            .find(|token| starts_command(token.text))
    {
        let message = match extra.text {
            "ECHO" => "a program has only one `ECHO`",
            _ => "definitions must come before the `ECHO`",
        };
        Diagnostic::syntax(extra.span, message)
            .related(echo.span, "this must be the last command")
            .note(SHAPE)
    } else if echo.is_some() && found == ";" && after == "]" {
        error(stuck, "there is no `;` after the last command").label("remove this")
    } else if found == "]" && (stuck.expects("ECHO") || stuck.expects(";")) {
        error(stuck, "a program must end with an `ECHO`")
            .label("expected one before this")
            .note(SHAPE)
    } else if starts_command(found) && stuck.expects(";") {
        error(stuck, format!("expected `;` before `{found}`"))
            .related(stuck.previous()?.span, "add `;` after this")
    } else {
        return None;
    })
}

fn is_after_type(stuck: &Stuck) -> bool {
    let last = stuck.before.iter().rfind(|token| token.text != ")");
    last.is_some_and(|token| matches!(token.text, "int" | "bool"))
}

/// Mistakes in types and in lists of parameters.
fn types(stuck: &Stuck) -> Option<Diagnostic> {
    let found = stuck.found.text;
    let lower = found.to_ascii_lowercase();
    let is_defining = |distance| matches!(behind(stuck, distance), "CONST" | "FUN" | "REC");
    let starts_value = matches!(stuck.found.kind, TokenKind::Number)
        || matches!(found, "[" | "-" | "true" | "false");
    // In `CONST x (add 1 2)` the parenthesis passes for the start of a type.
    let name_distance = if behind(stuck, 1) == "(" { 2 } else { 1 };
    let starts_call = name_distance == 2
        && found != "["
        && stuck.after.is_some_and(|after| !matches!(after.text, "*" | "->"));
    Some(if stuck.expects("int") && matches!(&*lower, "int" | "bool") {
        error(stuck, format!("`{found}` is not a type"))
            .label(format!("write `{lower}`, in lower case"))
    } else if stuck.expects("int")
        && is_defining(name_distance + 1)
        && (starts_call || starts_value && name_distance == 1)
    {
        let name = behind(stuck, name_distance);
        let (what, example) = match behind(stuck, name_distance + 1) {
            "CONST" => ("the type of", format!("CONST {name} int 1")),
            _ => ("the type of the result of", format!("FUN {name} int [x:int] x")),
        };
        error(stuck, format!("{what} `{name}` is missing"))
            .label("expected a type before this")
            .note(format!("a definition gives it after the name, as in `{example}`"))
    } else if stuck.expects(":") {
        stuck.diagnostic().note("each parameter has a type, as in `[x:int, y:bool]`")
    } else if found == "]" && behind(stuck, 1) == "[" {
        error(stuck, "a function needs at least one parameter")
            .label("expected a parameter, such as `x:int`")
            .note("a value that depends on nothing is a `CONST`")
    } else if matches!(found, "->" | "*") && is_after_type(stuck) {
        error(stuck, "a function type needs parentheses of its own")
            .note("write `(int * int -> bool)`, or `(int -> (int -> int))`")
    } else if stuck.expects("->") || stuck.expects("int") {
        stuck
            .diagnostic()
            .note("a type is `int`, `bool`, or a function type such as `(int * int -> bool)`")
    } else {
        return None;
    })
}

/// Too few parentheses in an expression, or too many.
fn parentheses(stuck: &Stuck) -> Option<Diagnostic> {
    let found = stuck.found.text;
    let form = |keyword| match keyword {
        "if" => Some("(if condition yes no)".to_owned()),
        "and" | "or" => Some(format!("({keyword} a b)")),
        _ => None,
    };
    if let Some(form) = form(found).filter(|_| stuck.expects("0")) {
        let error = error(stuck, format!("`{found}` needs parentheses around it"));
        return Some(error.label("expected `(` before this").note(format!("write `{form}`")));
    }
    let (opener, _) = stuck.unclosed()?;
    let is_operand =
        matches!(stuck.found.kind, TokenKind::Name | TokenKind::Number) || found == "(";
    if opener.text == "[" {
        let is_call =
            is_operand && !stuck.expects("a") && stuck.previous()?.kind == TokenKind::Name;
        let note =
            format!("an application stands in parentheses, as in `({} …)`", behind(stuck, 1));
        return (is_call && !stuck.expects("[")).then(|| stuck.diagnostic().note(note));
    }
    let head = stuck.before.iter().find(|token| token.span.start > opener.span.start)?;
    if let Some(form) = form(head.text).filter(|_| is_operand || found == ")") {
        let count = if head.text == "if" { "three" } else { "two" };
        let label = if found == ")" { "one is missing here" } else { "expected `)` before this" };
        let error = error(stuck, format!("`{}` takes {count} expressions", head.text));
        return Some(
            error
                .label(label)
                .related(opener.span, "it starts here")
                .note(format!("write `{form}`")),
        );
    }
    match found {
        ")" if stuck.expects("0") && behind(stuck, 1) != "]" => Some(
            Diagnostic::syntax(
                opener.span.to(stuck.found.span),
                "these parentheses hold only one expression",
            )
            .label("remove them, or add an argument")
            .note("parentheses do not group: `(f x y)` applies `f` to `x` and `y`"),
        ),
        "," => Some(stuck.diagnostic().note("only spaces separate arguments, as in `(add 1 2)`")),
        _ => None,
    }
}
