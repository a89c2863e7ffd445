// Small helpers for the DOM. Text only ever enters the page as text nodes.
// The files of this folder are joined into one module, in the order that report.html gives.

const one = (selector, root = document) => root.querySelector(selector);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value != null) element.setAttribute(name, value);
  }
  for (const child of children.flat(2)) {
    if (child != null && child !== false) element.append(child);
  }
  return element;
}

const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const classes = (...names) => names.filter(Boolean).join(" ");

const notice = (...text) => html("p", { class: "notice" }, text);

const command = (text) =>
  html(
    "div",
    { class: "command" },
    html("code", {}, text),
    html("button", { type: "button", "data-copy": "" }, "Copy"),
  );

/** Calls `act` with the element that matches `selector`, at each click in one. */
function onClick(selector, act) {
  document.addEventListener("click", (event) => {
    const element = event.target.closest(selector);
    if (element) act(element, event);
  });
}

/** Scrolls the element's own pane, and no other, if the element is out of sight. */
function reveal(element) {
  const MARGIN = 30;
  const pane = element?.closest(".scroll, nav");
  if (!pane) return;
  const [box, frame] = [element.getBoundingClientRect(), pane.getBoundingClientRect()];
  if (box.top < frame.top || box.bottom > frame.bottom - MARGIN) {
    pane.scrollTop += box.top - frame.top - Math.max(0, (frame.height - box.height) / 3);
  }
  if (box.width < frame.width && (box.left < frame.left || box.right > frame.right)) {
    pane.scrollLeft += box.left - frame.left - (frame.width - box.width) / 2;
  }
}

/** Marks the one button of a group whose data attribute has this value. */
function press(attribute, value) {
  for (const button of all(`button[${attribute}]`)) {
    button.setAttribute("aria-pressed", button.getAttribute(attribute) === String(value));
  }
}
