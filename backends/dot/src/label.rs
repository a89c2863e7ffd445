//! Labels in Graphviz's HTML-like notation, and the look that all pictures share.
//!
//! All text goes through [`text`], so that nothing a user wrote is read as markup.

use std::fmt::Write;

pub const CODE_FONT: &str = "Courier";
pub const TEXT_FONT: &str = "Helvetica";

pub const INK: &str = "#22272e";
pub const MUTED: &str = "#69727d";
pub const RULE: &str = "#aab2bc";
pub const SHADE: &str = "#eef1f5";
pub const ACCENT: &str = "#2459b3";
pub const ACCENT_SHADE: &str = "#f3f7fd";
pub const YES: &str = "#1d7a46";
pub const NO: &str = "#b3402a";

/// Longer texts are cut to this many characters.
const MAX_CHARACTERS: usize = 100;

/// A text as it must stand in a label.
pub fn text(raw: &str) -> String {
    let mut escaped = String::with_capacity(raw.len());
    for (index, character) in raw.chars().enumerate() {
        match character {
            _ if index == MAX_CHARACTERS => return escaped + "…",
            '&' | '<' | '>' | '"' | '[' | ']' => {
                let _ = write!(escaped, "&#{};", u32::from(character));
            }
            // Graphviz would replace `\N` by the name of the node.
            '\\' => escaped.push_str(r"\\"),
            // XML has no way to write these.
            _ if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') => {
                escaped.push('\u{fffd}');
            }
            _ => escaped.push(character),
        }
    }
    // Graphviz refuses an element with nothing in it.
    if escaped.is_empty() { " ".to_owned() } else { escaped }
}

/// Small print.
pub fn note(raw: &str) -> String {
    format!(r#"<font face="{TEXT_FONT}" point-size="10" color="{MUTED}">{}</font>"#, text(raw))
}

/// A framed table under a shaded heading. Both are markup already.
pub fn card(heading: &str, columns: usize, rows: &str) -> String {
    format!(
        "<table border=\"1\" cellborder=\"0\" cellspacing=\"0\" cellpadding=\"4\" \
         color=\"{RULE}\" bgcolor=\"white\"><tr><td align=\"left\" colspan=\"{columns}\" \
         bgcolor=\"{SHADE}\"><b>{heading}</b></td></tr>{rows}</table>"
    )
}
