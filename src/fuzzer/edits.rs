//! Edits that may make a program smaller, in any language.
//!
//! They know only spans, lines and tokens. Most give nonsense, which costs little: the language's
//! checker turns it away before any compiler is called.

use std::ops::Range;

use frontend::Tree;

/// Texts that are the simplest of their kind in some language, the simplest first.
const ATOMS: [&str; 10] = ["skip", "nop", "0", "1", "false", "true", "null", "'a'", "\"\"", "[]"];
/// How far below a node its replacement may come from, and how many are tried.
const HOIST_DEPTH: usize = 3;
const MAX_HOISTS: usize = 16;
/// The longest run of tokens that is deleted with no help from the tree.
const MAX_TOKEN_RUN: usize = 4;

/// A part of a text, and what to put in its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub replacement: String,
}

impl Edit {
    fn new(range: Range<usize>, replacement: impl Into<String>) -> Edit {
        Edit { range, replacement: replacement.into() }
    }

    /// The edited text, with no blank lines and no blanks at the end of a line.
    pub fn apply(&self, text: &str) -> String {
        let edited =
            [&text[..self.range.start], &self.replacement, &text[self.range.end..]].concat();
        let lines = edited.lines().map(str::trim_end).filter(|line| !line.is_empty());
        lines.flat_map(|line| [line, "\n"]).collect()
    }
}

/// Words, quoted texts and single symbols.
pub fn tokens(text: &str) -> Vec<Range<usize>> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let (mut tokens, mut characters) = (Vec::new(), text.char_indices().peekable());
    while let Some((start, first)) = characters.next() {
        if is_word(first) {
            while characters.next_if(|&(_, next)| is_word(next)).is_some() {}
        } else if matches!(first, '"' | '\'') {
            while let Some((_, next)) = characters.next_if(|&(_, next)| next != '\n') {
                if next == first {
                    break;
                }
                characters.next_if(|_| next == '\\');
            }
        } else if first.is_whitespace() {
            continue;
        }
        tokens.push(start..characters.peek().map_or(text.len(), |&(end, _)| end));
    }
    tokens
}

/// Orders programs by simplicity. Each accepted edit lowers this, so shrinking ends.
pub fn weight(text: &str) -> (usize, usize) {
    let tokens = tokens(text);
    let oddness = |token: &Range<usize>| {
        ATOMS
            .iter()
            .position(|atom| *atom == &text[token.clone()])
            .unwrap_or(ATOMS.len() + token.len())
    };
    (tokens.len(), tokens.iter().map(oddness).sum())
}

/// The edits at node `index`, the boldest first; `None` past the last node.
///
/// Nodes are counted from the root, later children first. So the uses of a name go before its
/// declaration is tried, and an edit renumbers no node that came before.
pub fn at_node(text: &str, tree: &Tree, index: usize) -> Option<Vec<Edit>> {
    let mut pending = vec![std::slice::from_ref(tree)];
    for _ in 0..index {
        let children = &pending.pop()?.last()?.children;
        pending.extend((1..=children.len()).map(|count| &children[..count]));
    }
    let siblings = pending.pop()?;
    let node = siblings.last()?;
    let Some(range) = range_of(text, node) else { return Some(Vec::new()) };
    let mut edits = deletions(text, siblings, range.end);
    edits.extend(ATOMS.map(|atom| Edit::new(range.clone(), atom)));
    edits.extend(hoists(text, node, &range));
    edits.extend(equal_operands(text, node));
    Some(edits)
}

fn range_of(text: &str, node: &Tree) -> Option<Range<usize>> {
    node.span.range().filter(|range| !range.is_empty() && text.get(range.clone()).is_some())
}

/// Deletes the last of the siblings, with all, half, a quarter… or none of those before it, and
/// with the separator on either side.
fn deletions(text: &str, siblings: &[Tree], end: usize) -> Vec<Edit> {
    let counts =
        std::iter::successors(Some(siblings.len()), |&count| (count > 1).then_some(count / 2));
    let firsts = counts.filter_map(|count| range_of(text, &siblings[siblings.len() - count]));
    let mut edits = Vec::new();
    for start in firsts.map(|first| first.start).filter(|&start| start < end) {
        let after = text[end..].trim_start().strip_prefix([';', ',']).map(str::trim_start);
        let before = text[..start].trim_end().strip_suffix([';', ',']).map(str::trim_end);
        let range = match (before, after) {
            (_, Some(after)) => start..text.len() - after.len(),
            (Some(before), None) => before.len()..end,
            (None, None) => start..end,
        };
        edits.push(Edit::new(range, ""));
    }
    edits
}

/// Puts a part of the node in its place, the shortest first.
fn hoists(text: &str, node: &Tree, whole: &Range<usize>) -> Vec<Edit> {
    let levels = std::iter::successors(Some(Vec::from_iter(&node.children)), |level| {
        Some(level.iter().flat_map(|inner| &inner.children).collect())
    });
    let inner = levels.take(HOIST_DEPTH).flatten().filter_map(|inner| range_of(text, inner));
    let mut parts: Vec<_> = inner.take(MAX_HOISTS).chain(all_children(text, node)).collect();
    parts.sort_by_key(|part| part.len());
    let hoist = |part: Range<usize>| {
        let outdent = indentation(text, part.start).saturating_sub(indentation(text, whole.start));
        Edit::new(whole.clone(), text[part].replace(&format!("\n{}", " ".repeat(outdent)), "\n"))
    };
    parts.into_iter().map(hoist).collect()
}

fn all_children(text: &str, node: &Tree) -> Option<Range<usize>> {
    let (first, last) =
        (range_of(text, node.children.first()?)?, range_of(text, node.children.last()?)?);
    (first.start < last.end).then_some(first.start..last.end)
}

fn indentation(text: &str, offset: usize) -> usize {
    let line = text[..offset].rsplit('\n').next().unwrap_or_default();
    line.len() - line.trim_start().len()
}

/// Makes both operands the same atom at once, for faults that show only when they are equal.
fn equal_operands(text: &str, node: &Tree) -> Vec<Edit> {
    let [.., left, right] = &node.children[..] else { return Vec::new() };
    let Some((left, right)) = range_of(text, left).zip(range_of(text, right)) else {
        return Vec::new();
    };
    let Some(between) = text.get(left.end..right.start) else { return Vec::new() };
    ["0", "1"].map(|atom| Edit::new(left.start..right.end, [atom, between, atom].concat())).into()
}

/// The edits at token `index`, for what the tree does not show; `None` past the last token.
pub fn at_token(text: &str, index: usize) -> Option<Vec<Edit>> {
    let tokens = tokens(text);
    let token = tokens.get(index)?.clone();
    let mut edits = Vec::new();
    if text[..token.start].rsplit('\n').next().is_some_and(|before| before.trim().is_empty()) {
        let line = text[token.start..].split('\n').next().unwrap_or_default();
        edits.push(Edit::new(token.start..token.start + line.len(), ""));
    }
    let runs = tokens[index..].iter().take(MAX_TOKEN_RUN).rev();
    edits.extend(runs.map(|last| Edit::new(token.start..last.end, "")));
    let word = &text[token.clone()];
    if word == "(" {
        let mut depth = 0;
        let closes = |inner: &&Range<usize>| {
            depth += i32::from(text[inner.start..].starts_with('('))
                - i32::from(text[inner.start..].starts_with(')'));
            depth == 0
        };
        let close = tokens[index..].iter().find(closes);
        edits.extend(
            close.map(|close| Edit::new(token.start..close.end, &text[token.end..close.start])),
        );
    } else if word.bytes().all(|byte| byte.is_ascii_digit()) {
        let shorter = ["0", "1", "2", &word[..word.len().div_ceil(2)]];
        edits.extend(shorter.map(|number| Edit::new(token.clone(), number)));
    }
    Some(edits)
}
