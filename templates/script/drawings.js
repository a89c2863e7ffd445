// Fits Graphviz's own pictures into the page.

function startDrawings() {
  for (const picture of all(".drawing svg")) {
    picture.style.setProperty("--width", `${picture.viewBox.baseVal.width}px`);
  }
  for (const node of all(".drawing .node")) {
    const line = node.getAttribute("class").match(/line-(\d+)/);
    if (line) node.dataset.line = line[1];
  }
}

/** Scrolls a picture that does not fit to its first node: the root, if it is a tree. */
function showDrawings() {
  one("main").style.setProperty("--zoom", view.zoom);
  for (const drawing of all(".drawing").filter((it) => it.offsetParent))
    reveal(one(".node", drawing));
}
