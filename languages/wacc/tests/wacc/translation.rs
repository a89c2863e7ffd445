//! The syntax tree and the IR of a small program.

use frontend::Tree;
use wacc_lab_wacc::{WACC, WACC_CLASSIC};

use crate::accept;

const PROGRAM: &str = "begin
  bool holds(int[] xs, int i) is return i < len xs && xs[i] / 2 > 0 end
  int[] xs = [1, -(2 + 3) * 4] ; # a comment
  pair(bool, pair) p = newpair(true, null) ;
  while !(xs[0] == 0 || xs[1] == 0) do read xs[0] done ;
  fst p = call holds(xs, 1)
end";

fn outline(tree: &Tree, depth: usize) -> String {
    let text = PROGRAM[tree.span.range().unwrap()].lines().next().unwrap();
    let children: String = tree.children.iter().map(|child| outline(child, depth + 1)).collect();
    format!("{}{} «{text}»\n{children}", "  ".repeat(depth), tree.label)
}

#[test]
fn tree_with_spans() {
    insta::assert_snapshot!(outline(&accept(&WACC, PROGRAM).tree(), 0));
}

#[test]
fn current_ir() {
    insta::assert_snapshot!(accept(&WACC, PROGRAM).lower().unwrap());
}

#[test]
fn classic_ir() {
    insta::assert_snapshot!(accept(&WACC_CLASSIC, PROGRAM).lower().unwrap());
}
