// Steps through the states of the language's own machine.

/** Whether an entry is not in the same part of the state before. A stack is compared from its bottom. */
function isFresh(part, position, earlier) {
  if (!earlier) return false;
  const [key, value] = part.entries[position];
  if (key != null) return !earlier.entries.some((entry) => entry[0] === key && entry[1] === value);
  const height = (stack) => stack.entries.length + stack.omitted;
  const below = position - height(part) + height(earlier);
  return below < earlier.entries.length && earlier.entries[below]?.[1] !== value;
}

function partCard(part, earlier) {
  const entries = part.entries.map(([key, value, targets], position) => {
    const look = classes("entry", isFresh(part, position, earlier) && "fresh");
    const entry = html(
      "div",
      { class: look, "data-key": key },
      key != null && html("span", { class: "key" }, `${key} ↦`),
      html("span", {}, value),
    );
    entry.addEventListener("pointerenter", () => pointAt(targets));
    entry.addEventListener("pointerleave", () => pointAt([]));
    return entry;
  });
  const note = part.omitted ? `… ${part.omitted} more` : entries.length === 0 && "empty";
  return html(
    "section",
    { class: "part" },
    html("h4", {}, part.title),
    entries,
    note && html("div", { class: "entry faint" }, note),
  );
}

/** Marks the locations that the value under the pointer refers to. */
function pointAt(keys) {
  for (const entry of all("#state [data-key]")) {
    entry.classList.toggle("pointed", keys.includes(entry.dataset.key));
  }
}

function showState(position) {
  view.state = Math.max(0, Math.min(position, data.states.length - 1));
  const [state, earlier] = [data.states[view.state], data.states[view.state - 1]];
  const cards = state.parts.map((part) =>
    partCard(
      part,
      earlier?.parts.find(({ title }) => title === part.title),
    ),
  );
  one("#state").replaceChildren(
    html("p", { class: "state-rule" }, state.rule),
    html("div", { class: "parts" }, cards),
  );
  one("#state-title").textContent = `State ${state.number}`;
  one("#state-slider").value = view.state;
  one("#steps [aria-current]")?.removeAttribute("aria-current");
  const row = one("#steps").children[view.state];
  row.setAttribute("aria-current", "step");
  reveal(row);
  chosen = state.line == null ? null : { source: state.line };
  paint();
}

function stepState(by) {
  if (view.page === "states") showState(view.state + by);
}

function startStates() {
  if (data.states.length === 0) return;
  fill(
    one("#steps"),
    {},
    data.states.map(({ number, rule }, position) =>
      html("div", { class: "row", "data-state": position }, html("i", {}, String(number)), rule),
    ),
  );
  onClick("[data-state]", (row) => showState(Number(row.dataset.state)));
  onClick("[data-step]", (button) => stepState(Number(button.dataset.step)));
  one("#state-slider").addEventListener("input", ({ target }) => showState(Number(target.value)));
}
