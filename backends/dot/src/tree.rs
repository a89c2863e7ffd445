//! The syntax tree.

use frontend::{Source, Tree};

use crate::label::{self, RULE, SHADE};
use crate::picture::{Picture, Writer};

/// A tree with more leaves grows to the right instead of down, so that it scrolls like text.
const MAX_LEAVES_ACROSS: usize = 14;

/// In the SVG, each node has the class `line-N` for the source line where it starts.
pub fn syntax_tree(tree: &Tree, source: &Source) -> Picture {
    let mut nodes = Vec::new();
    let mut pending = vec![(None, tree)];
    while let Some((parent, node)) = pending.pop() {
        pending.extend(node.children.iter().rev().map(|child| (Some(nodes.len()), child)));
        nodes.push((parent, node));
    }
    let leaves = nodes.iter().filter(|(_, node)| node.children.is_empty()).count();
    let direction = if leaves > MAX_LEAVES_ACROSS { "LR nodesep=0.08" } else { "TB nodesep=0.15" };
    let mut out = Writer::new("tree", &format!("ordering=out splines=line rankdir={direction}"));
    out.statement(format_args!("edge [dir=none color=\"{RULE}\"]"));
    if leaves > MAX_LEAVES_ACROSS {
        out.statement("edge [tailport=e headport=w]");
    }
    for (index, (parent, node)) in nodes.iter().enumerate() {
        let line = source.line_of(node.span).unwrap_or(0);
        let look = match node.children[..] {
            [] => format!("class=\"leaf line-{line}\""),
            _ => format!("class=\"branch line-{line}\" fillcolor=\"{SHADE}\""),
        };
        out.node(format_args!("n{index}"), &label::text(&node.label), &look);
        if let Some(parent) = parent {
            out.edge(format_args!("n{parent}"), format_args!("n{index}"), "");
        }
    }
    out.finish()
}
