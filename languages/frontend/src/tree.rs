//! A syntax tree of any language, in the one form that views and the shrinker understand.

use std::fmt;

use ir::Span;

/// A node and all below it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tree {
    pub label: String,
    /// All the text of the construct, its children's included.
    pub span: Span,
    pub children: Vec<Tree>,
}

impl Tree {
    pub fn new(label: impl Into<String>, span: Span, children: Vec<Tree>) -> Tree {
        Tree { label: label.into(), span, children }
    }

    pub fn leaf(label: impl Into<String>, span: Span) -> Tree {
        Tree::new(label, span, Vec::new())
    }
}

/// One node a line, indented by its depth.
impl fmt::Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        /// Deeper nodes give their depth as a number, or the text would be quadratic.
        const MAX_INDENT: usize = 60;
        let mut pending = vec![(0, self)];
        while let Some((depth, node)) = pending.pop() {
            write!(out, "{:1$}", "", 2 * MAX_INDENT.min(depth))?;
            if depth > MAX_INDENT {
                write!(out, "[{depth}] ")?;
            }
            writeln!(out, "{}", node.label)?;
            pending.extend(node.children.iter().rev().map(|child| (depth + 1, child)));
        }
        Ok(())
    }
}
