//! The numbered names in a line of code, and renamings of them.

use ir::text::Line;
use ir::{Id, Span};
use rustc_hash::{FxHashMap, FxHashSet};

/// A value, variable, block or virtual register, by its first character and its number. So `%7`
/// and `%sum.7` are one name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(char, usize);

/// A line, split into its names and the rest.
pub struct Pattern {
    /// The text, with each name cut down to its first character.
    shape: String,
    names: Vec<Name>,
    /// The value that the line is the instruction of.
    value: Option<Name>,
    span: Span,
}

impl Pattern {
    pub fn of(line: &Line) -> Pattern {
        let (mut shape, mut names) = (String::with_capacity(line.text.len()), Vec::new());
        let mut rest = line.text.as_str();
        while !rest.is_empty() {
            let word;
            (word, rest) = rest.split_at(word_length(rest));
            match name_of(word) {
                Some(name) => {
                    shape.push(name.0);
                    names.push(name);
                }
                None => shape.push_str(word),
            }
        }
        let value = line.value.map(|value| Name('%', value.index()));
        Pattern { shape, names, value, span: line.span }
    }

    /// What lines are aligned by: all but the names that do not last.
    pub fn key(&self, lasting: &FxHashSet<Name>) -> (&str, Vec<Option<Name>>) {
        (&self.shape, self.names.iter().map(|name| lasting.get(name).copied()).collect())
    }
}

/// The length of the word at the start of a text, with its sigil and any quoted part, or else of
/// the first character.
fn word_length(text: &str) -> usize {
    let start = text.ceil_char_boundary(1);
    let is_part = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '?');
    let has_sigil = text.starts_with(['%', '$', '@', '!', '=']);
    if has_sigil && text[start..].starts_with('"') {
        text[start + 1..].find('"').map_or(text.len(), |end| start + end + 2)
    } else if has_sigil || text.starts_with(is_part) {
        text[start..].find(|c| !is_part(c)).map_or(text.len(), |end| start + end)
    } else {
        start
    }
}

fn name_of(word: &str) -> Option<Name> {
    let first = word.chars().next()?;
    let digits = match first {
        '%' | '$' => word[1..].trim_end_matches('"').rsplit('.').next()?,
        'b' | 'v' => &word[1..],
        _ => return None,
    };
    Some(Name(first, digits.parse().ok()?))
}

/// The names that mean the same in both versions. Our passes never reuse a number, but somebody
/// else's may: a value that now has another operation from another place is not the same.
pub fn lasting(old: &[Pattern], new: &[Pattern]) -> FxHashSet<Name> {
    let [before, after] = [old, new].map(|patterns| {
        patterns.iter().flat_map(|pattern| &pattern.names).copied().collect::<FxHashSet<_>>()
    });
    let definitions: FxHashMap<_, _> =
        old.iter().filter_map(|pattern| Some((pattern.value?, pattern))).collect();
    let reused = new.iter().filter_map(|pattern| {
        let earlier = definitions.get(&pattern.value?)?;
        pattern.value.filter(|_| earlier.shape != pattern.shape && earlier.span != pattern.span)
    });
    &(&before & &after) - &reused.collect()
}

/// A one-to-one map from old names to new ones, which grows as lines are compared.
#[derive(Default)]
pub struct Renaming {
    forward: FxHashMap<Name, Name>,
    backward: FxHashMap<Name, Name>,
}

impl Renaming {
    /// Whether the lines are the same under this renaming, extended as far as they need.
    pub fn admits(&mut self, old: &Pattern, new: &Pattern) -> bool {
        old.shape == new.shape
            && old.names.len() == new.names.len()
            && old.names.iter().zip(&new.names).all(|(&old, &new)| self.bind(old, new))
    }

    fn bind(&mut self, old: Name, new: Name) -> bool {
        if let Some(&known) = self.forward.get(&old) {
            return known == new;
        }
        let is_free = *self.backward.entry(new).or_insert(old) == old;
        if is_free {
            self.forward.insert(old, new);
        }
        is_free
    }
}
