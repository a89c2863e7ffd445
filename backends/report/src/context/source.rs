//! The source with its highlighting, the messages about it, and its syntax tree.

use frontend::{Diagnostic, Severity, TokenKind, Vocabulary};
use serde::Serialize;

use super::draw;
use crate::{Format, Record};

const MAX_SOURCE_BYTES: usize = 400_000;
const MAX_SOURCE_LINES: usize = 10_000;
const MAX_MESSAGES: usize = 200;
const MAX_TREE_NODES: usize = 2000;
const MAX_DRAWN_NODES: usize = 400;

#[derive(Serialize)]
pub struct Text<'a> {
    text: &'a str,
    lines: Vec<Line<'a>>,
    more_lines: usize,
    is_cut: bool,
}

#[derive(Serialize)]
struct Line<'a> {
    number: usize,
    tokens: Vec<Token<'a>>,
    /// `error` or `warning`, if a message points here.
    flag: Option<&'static str>,
}

#[derive(Serialize)]
struct Token<'a> {
    kind: &'static str,
    text: &'a str,
}

#[derive(Serialize)]
pub struct Message<'a> {
    severity: &'static str,
    is_error: bool,
    message: &'a str,
    line: Option<usize>,
    text: String,
}

#[derive(Serialize)]
pub struct SyntaxTree<'a> {
    nodes: Vec<Node<'a>>,
    more_nodes: usize,
    text: String,
    svg: Option<String>,
    command: String,
}

#[derive(Serialize)]
struct Node<'a> {
    depth: usize,
    label: &'a str,
    line: Option<usize>,
    is_leaf: bool,
}

pub fn text<'a>(record: &Record<'a>) -> Text<'a> {
    let whole = record.source.text();
    let end: usize = whole.split_inclusive('\n').take(MAX_SOURCE_LINES).map(str::len).sum();
    let text = &whole[..whole.floor_char_boundary(end.min(MAX_SOURCE_BYTES))];
    let numbered = (1..=text.lines().count().max(1)).map(|number| Line {
        number,
        tokens: Vec::new(),
        flag: None,
    });
    let mut lines: Vec<_> = numbered.collect();
    let mut index = 0;
    for (kind, piece) in highlight(text, record.language.vocabulary()) {
        for part in piece.split_inclusive('\n') {
            let text = part.trim_end_matches('\n');
            lines[index].tokens.extend((!text.is_empty()).then_some(Token { kind, text }));
            index += usize::from(part.ends_with('\n'));
        }
    }
    for diagnostic in record.diagnostics {
        let number = record.source.line_of(diagnostic.primary.span);
        if let Some(line) = number.and_then(|number| lines.get_mut(number - 1)) {
            line.flag =
                if is_error(diagnostic) { Some("error") } else { line.flag.or(Some("warning")) };
        }
    }
    let more_lines = whole.lines().count().saturating_sub(lines.len());
    Text { text, lines, more_lines, is_cut: text.len() < whole.len() }
}

/// The whole text in pieces, each with its kind.
fn highlight(text: &str, vocabulary: Option<Vocabulary>) -> Vec<(&'static str, &str)> {
    let Some(vocabulary) = vocabulary else { return vec![("plain", text)] };
    // Where each piece ends.
    let mut ends: Vec<(&'static str, usize)> = Vec::new();
    let mut extend = |kind, end| match ends.last_mut() {
        Some(last) if last.0 == kind => last.1 = end,
        _ => ends.push((kind, end)),
    };
    // What lies between two tokens is white space or comments.
    let gap = |text: &str| if text.trim().is_empty() { "plain" } else { "comment" };
    let mut done = 0;
    for token in vocabulary.tokens(text) {
        let start = token.span.start as usize;
        extend(gap(&text[done..start]), start);
        done = token.span.end as usize;
        let kind = match token.kind {
            TokenKind::Keyword => "keyword",
            TokenKind::Number => "number",
            TokenKind::Quoted => "string",
            TokenKind::OpenComment => "comment",
            TokenKind::Name | TokenKind::Symbol | TokenKind::End => "plain",
        };
        extend(kind, done);
    }
    extend(gap(&text[done..]), text.len());
    let mut start = 0;
    ends.into_iter()
        .map(|(kind, end)| (kind, &text[std::mem::replace(&mut start, end)..end]))
        .collect()
}

fn is_error(diagnostic: &Diagnostic) -> bool {
    !matches!(diagnostic.severity, Severity::Warning | Severity::Remark)
}

pub fn messages<'a>(record: &Record<'a>) -> Vec<Message<'a>> {
    let messages = record.diagnostics.iter().take(MAX_MESSAGES).map(|diagnostic| Message {
        severity: diagnostic.severity.name(),
        is_error: is_error(diagnostic),
        message: &diagnostic.message,
        line: record.source.line_of(diagnostic.primary.span),
        text: diagnostic.render(record.source, false).trim_end().to_owned(),
    });
    messages.collect()
}

pub fn tree<'a>(record: &'a Record, format: Format) -> Option<SyntaxTree<'a>> {
    /// Deeper nodes are indented no further.
    const MAX_INDENT: usize = 60;
    let tree = record.tree.as_ref()?;
    let (mut nodes, mut count) = (Vec::new(), 0);
    let mut pending = vec![(0, tree)];
    while let Some((depth, node)) = pending.pop() {
        pending.extend(node.children.iter().rev().map(|child| (depth + 1, child)));
        count += 1;
        if count <= MAX_TREE_NODES {
            let line = record.source.line_of(node.span);
            nodes.push(Node { depth, label: &node.label, line, is_leaf: node.children.is_empty() });
        }
    }
    let indented =
        |node: &Node| format!("{}{}\n", "  ".repeat(node.depth.min(MAX_INDENT)), node.label);
    let is_small = count <= MAX_DRAWN_NODES;
    Some(SyntaxTree {
        more_nodes: count - nodes.len(),
        text: nodes.iter().map(indented).collect(),
        nodes,
        svg: draw(format, || is_small.then(|| dot::syntax_tree(tree, record.source))),
        command: record.graph_command("ast", ""),
    })
}
