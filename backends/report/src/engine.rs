//! Tera, set up for a format: its templates, its escaping and a few filters.

use std::collections::BTreeMap;
use std::io::{self, Write};

use tera::{Kwargs, State, Tera, Value};

use crate::context::Context;

/// The kinds of report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    Html,
    Markdown,
}

/// A template of somebody's own.
#[derive(Clone, Debug)]
pub struct Template {
    /// Its path among the templates, with `/` between folders.
    pub name: String,
    pub text: String,
}

/// A mistake in a template, with its place.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl From<tera::Error> for Error {
    fn from(error: tera::Error) -> Error {
        Error(error.to_string().trim_start_matches("error: ").trim_end().to_owned())
    }
}

pub struct Engine {
    tera: Tera,
    root: &'static str,
}

impl Engine {
    pub fn new(format: Format, own: &[Template]) -> Result<Engine, Error> {
        let mut tera = Tera::default();
        // The empty suffix fits every name, so that no template can forget to escape.
        tera.autoescape_on([""]);
        let root = match format {
            Format::Html => "report.html",
            Format::Markdown => {
                tera.set_escape_fn(escape_markdown);
                "report.md"
            }
        };
        tera.register_filter("grouped", |number: i64, _: Kwargs, _: &State| grouped(number));
        tera.register_filter("signed", |number: i64, _: Kwargs, _: &State| signed(number));
        tera.register_filter("prose", move |text: &str, _: Kwargs, _: &State| prose(text, format));
        tera.register_filter("fenced", move |text: &str, arguments: Kwargs, _: &State| {
            let block = fenced(text, arguments.get::<&str>("language")?.unwrap_or("text"));
            let is_safe = format == Format::Markdown;
            tera::TeraResult::Ok(if is_safe { Value::safe_string(&block) } else { block.into() })
        });
        let mut all = BTreeMap::from_iter(templates::ALL.iter().copied());
        all.extend(own.iter().map(|template| (template.name.as_str(), template.text.as_str())));
        tera.add_raw_templates(all)?;
        Ok(Engine { tera, root })
    }

    pub fn render(&self, context: &Context, page_data: Option<String>) -> Result<String, Error> {
        let mut context = tera::Context::from_serialize(context)?;
        context.insert("page_data", &page_data);
        Ok(self.tera.render(self.root, &context)?)
    }
}

/// `1,234,567`
fn grouped(number: i64) -> String {
    let digits = number.unsigned_abs().to_string();
    let mut text = String::from(if number < 0 { "−" } else { "" });
    for (position, digit) in digits.char_indices() {
        if position > 0 && (digits.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `+12`, `−3`, or nothing for no change.
fn signed(number: i64) -> String {
    match number {
        0 => String::new(),
        1.. => format!("+{}", grouped(number)),
        _ => grouped(number),
    }
}

/// A message, in which what stands between backquotes is set as code.
fn prose(text: &str, format: Format) -> Value {
    let is_paired = text.matches('`').count().is_multiple_of(2);
    let mut out = Vec::new();
    for (index, piece) in text.splitn(if is_paired { usize::MAX } else { 1 }, '`').enumerate() {
        let is_plain = !piece.is_empty() && !piece.contains(|c: char| c == '|' || c.is_control());
        let _ = match (format, index % 2 == 1) {
            (Format::Html, false) => tera::escape_html(piece, &mut out),
            (Format::Html, true) => {
                out.extend(b"<code>");
                tera::escape_html(piece, &mut out).and(out.write_all(b"</code>"))
            }
            (Format::Markdown, true) if is_plain => write!(out, "`{piece}`"),
            (Format::Markdown, _) => escape_markdown(piece, &mut out),
        };
    }
    Value::safe_string(&String::from_utf8_lossy(&out))
}

/// A Markdown code block, whose fence is longer than any in the text.
fn fenced(text: &str, language: &str) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{}\n{fence}", text.strip_suffix('\n').unwrap_or(text))
}

/// Keeps a text on its line, and out of every construct that can start within one.
fn escape_markdown(text: &str, out: &mut dyn Write) -> io::Result<()> {
    text.chars().try_for_each(|character| match character {
        _ if r"\`*_{}[]<>|&~#$!".contains(character) => write!(out, "\\{character}"),
        _ if character.is_control() => out.write_all(b" "),
        _ => write!(out, "{character}"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_and_signed() {
        assert_eq!([0, 999, 1000, 1234567].map(grouped), ["0", "999", "1,000", "1,234,567"]);
        assert_eq!([0, 12, -123456].map(signed), ["", "+12", "−123,456"]);
    }

    #[test]
    fn no_text_closes_its_own_fence() {
        assert_eq!(fenced("a\n", "diff"), "```diff\na\n```");
        assert_eq!(fenced("````\n<b>", "text"), "`````text\n````\n<b>\n`````");
    }

    #[test]
    fn prose_sets_code_apart_and_escapes_both() {
        let set = |text, format| prose(text, format).to_string();
        assert_eq!(set("`a<b` & c", Format::Html), "<code>a&lt;b</code> &amp; c");
        assert_eq!(set("`a<b` <c> `|`", Format::Markdown), r"`a<b` \<c\> \|");
        assert_eq!(set("a ` <b>", Format::Markdown), r"a \` \<b\>");
    }
}
