//! The mistakes that students really make, each with a note that shows the right form.

use frontend::{Diagnostic, Stuck, TokenKind, near_name};

/// The keywords that take their operands in parentheses.
const CALLED: [&str; 8] = ["zero?", "newref", "deref", "setref", "pair", "fst", "snd", "debug"];
const ONE_ARGUMENT: &str = "a procedure takes one argument: for two, write \
                            `proc (x) { proc (y) { … } }` and call it as `((f a) b)`";

pub(super) fn explain(stuck: &Stuck) -> Diagnostic {
    let error = stuck.diagnostic();
    match form(stuck).or_else(|| call(stuck)).or_else(|| habit(stuck).map(String::from)) {
        Some(note) if error.primary.text.is_empty() => error.note(note),
        _ => error,
    }
}

/// The text of the token that stands `distance` before the one that was refused.
fn behind<'t>(stuck: &Stuck<'t>, distance: usize) -> &'t str {
    stuck.before.iter().rev().nth(distance - 1).map_or("", |token| token.text)
}

/// A construct that lacks one of its parts.
fn form(stuck: &Stuck) -> Option<String> {
    let (found, previous) = (stuck.found.text, behind(stuck, 1));
    let ends_something = matches!(found, "" | ")" | "}" | ";" | "in" | "end");
    let form = match previous {
        _ if stuck.expects("{") => "proc (x) { body }",
        "proc" => "proc (x) { body }",
        "setref" => "setref(reference, value)",
        "pair" => "pair(first, second)",
        _ if CALLED.contains(&previous) => return Some(format!("write `{previous}(expression)`")),
        "let" if found == "rec" => "letrec f(x) = body in …",
        "rec" if behind(stuck, 2) == "let" => "letrec f(x) = body in …",
        _ if behind(stuck, 2) == "letrec" && !stuck.expects("=") => "letrec f(x) = body in …",
        _ if behind(stuck, 2) == "let" && found == "(" => "let f = proc (x) { body } in …",
        _ if stuck.expects("else") && ends_something => "if condition then yes else no",
        _ => return None,
    };
    Some(format!("write `{form}`"))
}

/// A call that is written as in another language.
fn call(stuck: &Stuck) -> Option<String> {
    let (found, previous) = (stuck.found, stuck.previous()?);
    let starts_operand =
        matches!(found.kind, TokenKind::Name | TokenKind::Number) || found.text == "(";
    let is_parameter = stuck.expects(":") && stuck.expects(")");
    if is_parameter && (found.text == "," || found.kind == TokenKind::Name) {
        return Some(ONE_ARGUMENT.into());
    }
    if !starts_operand || !stuck.expects("+") {
        return None;
    }
    let near = near_name(
        previous.text,
        CALLED.into_iter().chain(["let", "letrec", "proc", "set", "begin"]),
    );
    match near {
        Some(keyword) if previous.kind == TokenKind::Name => {
            Some(format!("did you mean `{keyword}` in place of `{}`?", previous.text))
        }
        _ if stuck.expects(")") && !stuck.expects(",") && found.text != "(" => {
            Some(ONE_ARGUMENT.into())
        }
        _ if stuck.expects(";") && found.text != "(" => {
            Some("`;` separates the expressions of a `begin`".into())
        }
        _ if previous.kind == TokenKind::Name => {
            Some(format!("a call stands in parentheses: `({} argument)`", previous.text))
        }
        _ => None,
    }
}

/// What other languages have, and these do not.
fn habit(stuck: &Stuck) -> Option<&'static str> {
    let (found, previous) = (stuck.found.text, behind(stuck, 1));
    Some(match found {
        "-" if stuck.expects("0") => {
            "a negation stands in parentheses, as in `(-7)`; a difference is `a - b`"
        }
        "end" if previous == ";" => "`;` separates expressions, so there is none after the last",
        ";" if stuck.expects("+") => "only `begin … end` holds a sequence",
        "=" | "<" | ">" if stuck.expects("then") => {
            "the only test is `zero?`, as in `zero?(a - b)`"
        }
        "=" if stuck.expects(":=") => "an assignment is `set x = value`, in IMPLICIT-REFS",
        "#" => "a comment is written `(* like this *)`",
        "/" if previous == "/" => "a comment is written `(* like this *)`",
        _ if stuck.expects("a")
            && found.starts_with(|c: char| c.is_ascii_uppercase() || c == '_') =>
        {
            "a name starts with a lower-case letter"
        }
        _ => return None,
    })
}
