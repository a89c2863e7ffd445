// Gives each example its tabs and, when the book's own server is there, an edit box.
"use strict";
(() => {
  const element = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };

  function addTabs(panels, chosen = "Result") {
    const sections = [...panels.querySelectorAll("section")];
    if (sections.length < 2) return;
    const tabs = sections.map((section, index) =>
      element("button", { role: "tab", onclick: () => choose(index) }, section.dataset.tab));
    const choose = (wanted) => sections.forEach((section, index) => {
      section.classList.toggle("chosen", index === wanted);
      section.role = "tabpanel";
      tabs[index].ariaSelected = index === wanted;
    });
    panels.prepend(element("div", { role: "tablist" }, ...tabs));
    choose(Math.max(0, sections.findIndex((section) => section.dataset.tab === chosen)));
  }

  async function run(figure, source, input) {
    const panels = figure.querySelector(".panels");
    const chosen = panels.querySelector(".chosen")?.dataset.tab;
    const complain = (text) => panels.replaceChildren(element("pre", { className: "stderr" }, text));
    figure.ariaBusy = true;
    try {
      const body = JSON.stringify({ example: Number(figure.dataset.example), source, input });
      const response = await fetch(`${path_to_root}run`, { method: "POST", body });
      const text = await response.text();
      if (!response.ok) return complain(text);
      panels.innerHTML = text;
      addTabs(panels, chosen);
    } catch {
      complain("The server does not answer. Start it again with: cargo xtask book serve");
    } finally {
      figure.ariaBusy = false;
    }
  }

  function edit(figure, button) {
    const listing = figure.querySelector(".source pre");
    const panels = figure.querySelector(".panels");
    const original = [...panels.children];
    const text = listing.textContent;
    const rows = text.split("\n").length + 1;
    const source = element("textarea", { value: text, rows, spellcheck: false, ariaLabel: "Program" });
    const input = element("input", { value: figure.dataset.input });
    const start = () => figure.ariaBusy === "true" || run(figure, source.value, input.value);
    const reset = () => {
      if (figure.ariaBusy === "true") return;
      editor.replaceWith(listing);
      panels.replaceChildren(...original);
      button.hidden = false;
    };
    const editor = element("div", { className: "editor" }, source,
      element("div", {},
        element("button", { onclick: start, title: "Ctrl+Enter" }, "Run"),
        element("button", { onclick: reset }, "Reset"),
        element("label", {}, "Input ", input)));
    editor.onkeydown = (event) => {
      // mdBook would take some keys, such as the arrows, as commands.
      event.stopPropagation();
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) start();
    };
    listing.replaceWith(editor);
    figure.querySelector(".source").open = true;
    button.hidden = true;
    source.focus();
  }

  function offerEditing() {
    for (const figure of document.querySelectorAll(".example[data-example]")) {
      const button = element("button", { onclick: () => edit(figure, button) }, "Edit");
      figure.querySelector(".actions").prepend(button);
    }
  }

  document.querySelectorAll(".example .panels").forEach((panels) => addTabs(panels));
  const onload = () => window.canEdit && offerEditing();
  document.head.append(element("script", { src: `${path_to_root}editing.js`, onload }));
})();
