// Moves between pages and functions. The address holds both, as in `#gvn.2&function=main`.

const railLinks = all("nav [data-go]");

/** With no function, the address leads to the one that the reader is on. */
const address = (page, fn) =>
  `#${encodeURIComponent(page)}${fn ? `&function=${encodeURIComponent(fn.name)}` : ""}`;

/** The present function, unless the page has nothing to show of it. */
function functionOn(page) {
  const stage = page === "registers" ? stageNames.length - 1 : stageNames.indexOf(page);
  const isShown = (fn) => existsAt(fn, stage) || changedAt(fn, stage);
  if (stage < 0 || !view.function || isShown(view.function)) return view.function;
  return functions.find((fn) => changedAt(fn, stage)) ?? functions.find(isShown) ?? view.function;
}

function visit(page, fn = functionOn(page)) {
  // Values and blocks are numbered within their function.
  if (fn !== view.function && !chosen?.source) chosen = null;
  if (page !== view.page) {
    if (view.page === "states") chosen = null;
    if (view.stage < 0 || !stageNames.includes(page)) view.zoom = 1;
    one("main").scrollTo(0, 0);
  }
  Object.assign(view, { page, stage: stageNames.indexOf(page), function: fn });
  document.body.classList.remove("with-menu");
  one("#function").selectedIndex = functions.indexOf(fn);
  markRail();
  showPage();
}

function go(page, fn = functionOn(page)) {
  visit(page, fn);
  history.replaceState(null, "", address(page, fn));
}

function followAddress() {
  const [[page] = [], ...options] = new URLSearchParams(location.hash.slice(1));
  const fn = functions.find(({ name }) => name === new Map(options).get("function"));
  const link = railLinks.find((link) => link.dataset.go === page);
  if (link) go(page, fn);
  else visit("overview");
}

const isUntouched = (link) =>
  "stage" in link.dataset &&
  !(view.function && changedAt(view.function, Number(link.dataset.stage)));

function markRail() {
  for (const link of railLinks) {
    link.classList.toggle("untouched", isUntouched(link));
    link.removeAttribute("aria-current");
  }
  const current = railLinks.find((link) => link.dataset.go === view.page);
  current.setAttribute("aria-current", "page");
  reveal(current);
  one("#previous").disabled = current === railLinks[0];
  one("#next").disabled = current === railLinks.at(-1);
}

/** Goes to the next page in a direction, past the stages that are folded away. */
function stepPage(direction, onlyThisFunction) {
  const ordered = direction > 0 ? railLinks : railLinks.toReversed();
  const ahead = ordered.slice(ordered.findIndex((link) => link.dataset.go === view.page) + 1);
  const isFolded = (link) => link.matches(".idle") && !one("#show-idle").checked;
  const next = ahead.find((link) => !isFolded(link) && !(onlyThisFunction && isUntouched(link)));
  if (next) go(next.dataset.go);
}

function stepFunction(direction) {
  const position = functions.indexOf(view.function) + direction;
  if (functions.length > 0) go(view.page, functions.at(position % functions.length));
}

function startNavigation() {
  for (const link of all("[data-go]")) link.href = address(link.dataset.go);
  onClick("#previous", () => stepPage(-1));
  onClick("#next", () => stepPage(1));
  onClick("#menu", () => {
    document.body.classList.toggle("with-menu");
    markRail();
  });
  one("#function").addEventListener("change", ({ target }) => {
    go(view.page, functions[target.selectedIndex]);
  });
  addEventListener("hashchange", followAddress);
  followAddress();
}
