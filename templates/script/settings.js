// The reader's choices that hold on every page: the theme, and which panes show.

function toggleTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const root = document.documentElement;
  root.dataset.theme = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
}

function togglePane(name) {
  const isHidden = document.body.classList.toggle(`no-${name}`);
  one(`[data-pane=${name}]`).setAttribute("aria-pressed", !isHidden);
  showPage();
}

/** Where the clipboard is closed to the page, the command is left selected. */
async function copyCommand(button) {
  const code = button.previousElementSibling;
  try {
    await navigator.clipboard.writeText(code.textContent);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 1500);
  } catch {
    getSelection().selectAllChildren(code);
  }
}

function startSettings() {
  for (const button of all("[data-pane]")) button.setAttribute("aria-pressed", true);
  onClick("#theme", toggleTheme);
  onClick("[data-pane]", (button) => togglePane(button.dataset.pane));
  onClick("[data-copy]", copyCommand);
}
