//! Characters that slides and word processors put in place of what was typed.

use ir::Span;

use crate::Diagnostic;

/// Look-alikes, their name, and what to type. Nothing to type means that they should go.
const LOOK_ALIKES: &[(&str, &str, &str)] = &[
    ("“”„‟″«»", "a curly double quote", "\""),
    ("‘’‚‛′´", "a curly single quote", "'"),
    ("\u{a0}\u{202f}\u{2007}", "a no-break space", " "),
    ("\u{2002}\u{2003}\u{2004}\u{2005}\u{2006}", "a typographic space", " "),
    ("\u{2008}\u{2009}\u{200a}\u{205f}\u{3000}", "a typographic space", " "),
    ("\u{200b}\u{200c}\u{200d}\u{2060}\u{feff}\u{ad}", "an invisible character", ""),
    ("−", "a Unicode minus sign", "-"),
    ("‐‑‒–—", "a dash", "-"),
    ("ﬀ", "a ligature", "ff"),
    ("ﬁ", "a ligature", "fi"),
    ("ﬂ", "a ligature", "fl"),
    ("ﬃ", "a ligature", "ffi"),
    ("ﬄ", "a ligature", "ffl"),
    ("ﬅﬆ", "a ligature", "st"),
    ("×∗·⋅", "a multiplication sign", "*"),
    ("÷∕⁄", "a division sign", "/"),
    ("≤⩽", "a less-or-equal sign", "<="),
    ("≥⩾", "a greater-or-equal sign", ">="),
    ("≠", "a not-equal sign", "!="),
    ("→⟶", "an arrow", "->"),
    ("≔", "an assignment sign", ":="),
    ("∼˜", "a typographic tilde", "~"),
    ("∣", "a typographic bar", "|"),
    ("\u{37e}；", "a look-alike of the semicolon", ";"),
    ("，", "a full-width comma", ","),
    ("（", "a full-width parenthesis", "("),
    ("）", "a full-width parenthesis", ")"),
];

/// The error for the character at `offset`, unless it is an ordinary one.
pub(super) fn explain(text: &str, offset: usize) -> Option<Diagnostic> {
    let character = text.get(offset..)?.chars().next()?;
    if character.is_ascii_graphic() || matches!(character, ' ' | '\t' | '\n' | '\r') {
        return None;
    }
    let span = Span::new(offset, offset + character.len_utf8());
    let code = format!("U+{:04X}", u32::from(character));
    let Some((_, name, plain)) = LOOK_ALIKES.iter().find(|(set, ..)| set.contains(character))
    else {
        let shown = if character.is_control() { code } else { format!("`{character}` ({code})") };
        let error = Diagnostic::syntax(span, format!("the character {shown} cannot stand here"));
        return Some(error.note("outside comments, a program is written in printable ASCII"));
    };
    let (shown, advice) = match *plain {
        "" => (code, "delete it".to_owned()),
        " " => (code, "type an ordinary space instead".to_owned()),
        _ => (format!("`{character}`, {code}"), format!("type `{plain}` instead")),
    };
    let error = Diagnostic::syntax(span, format!("found {name} ({shown})")).label(advice);
    Some(error.note("text that is pasted from slides or a PDF often holds such characters"))
}
