// Stacks the judgements of a derivation into a proof tree, whose rules fold their premises away.

/** In widths of the pane. */
const WIDEST_AT_FIRST = 1.3;

const premisesOf = (inference) => inference.firstElementChild;

/** The page lists each judgement before its premises, with its depth. */
function nestProof(proof) {
  const path = [];
  for (const inference of all(".inference", proof)) {
    const depth = Number(inference.dataset.depth);
    if (depth > 0) premisesOf(path[depth - 1]).append(inference);
    path[depth] = inference;
  }
  for (const inference of all(".inference", proof)) {
    inference.lastElementChild.disabled = !premisesOf(inference).hasChildNodes();
  }
}

/** At first sight, a tree is unfolded level by level while it stays near the width of its pane. */
function fitProof(proof) {
  if (proof.dataset.isFitted) return;
  proof.dataset.isFitted = true;
  const pane = proof.parentElement;
  const foldable = all(".inference", proof).filter((it) => premisesOf(it).hasChildNodes());
  foldable.sort((a, b) => a.dataset.depth - b.dataset.depth);
  for (const inference of foldable) inference.classList.add("folded");
  for (const inference of foldable) {
    if (inference.parentElement.closest(".folded")) continue;
    const limit = Math.max(pane.clientWidth * WIDEST_AT_FIRST, proof.offsetWidth);
    inference.classList.remove("folded");
    if (inference.dataset.depth > 1 && proof.offsetWidth > limit) inference.classList.add("folded");
  }
  showConclusion(proof);
}

function showConclusion(proof) {
  const pane = proof.parentElement;
  pane.scrollTo((pane.scrollWidth - pane.clientWidth) / 2, pane.scrollHeight);
}

/** The rule stays where it is on the screen, while the tree grows or shrinks around it. */
function toggleInference(inference) {
  const [rule, pane] = [inference.lastElementChild, inference.closest(".scroll")];
  const before = rule.getBoundingClientRect();
  inference.classList.toggle("folded");
  const after = rule.getBoundingClientRect();
  pane.scrollBy(after.left - before.left, after.top - before.top);
}

function startProofs() {
  all(".proof").forEach(nestProof);
  onClick(".rule, .folded > .premises", (part) => toggleInference(part.parentElement));
  onClick("[data-unfold]", (button) => {
    const proof = one(".proof", button.closest(".pane"));
    for (const inference of all(".folded", proof)) inference.classList.remove("folded");
    showConclusion(proof);
  });
}
