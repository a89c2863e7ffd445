// The chart of live ranges: a column for each register or stack slot, beside the selected code.

const isRegister = (place) => /^(r\d+|lr)$/.test(place);

/** Registers in their order, then the stack. */
function comparePlaces(a, b) {
  const rank = (place) => (place === "lr" ? 1 : isRegister(place) ? 0 : 2);
  return rank(a) - rank(b) || a.localeCompare(b, "en", { numeric: true });
}

function liveBar(range, [from, to, place]) {
  const name = range.name ?? range.registers[0];
  const bar = html(
    "div",
    {
      class: classes("live", range.name && "named", range.is_spilled && "spilled"),
      style: `--from: ${from}; --to: ${to}`,
      title: `${range.name ?? "a temporary"} (${range.registers.join(", ")}) in ${place}`,
    },
    to - from > 0.6 + name.length * 0.4 && name,
  );
  // A bar lights up like the lines that make its values.
  link(
    bar,
    range.values.map((value) => ({ text: "", source: range.line, value })),
  );
  links.get(bar).choice = { value: range.values[0] ?? Number(range.registers[0].slice(1)), name };
  return bar;
}

function rangeChart(fn) {
  const revision = revisionAt(fn, shownStage());
  if (!revision?.code) return absence(revision);
  const lanes = new Map();
  for (const range of fn.ranges) {
    for (const segment of range.segments) {
      if (!lanes.has(segment[2])) lanes.set(segment[2], []);
      lanes.get(segment[2]).push(liveBar(range, segment));
    }
  }
  const columns = [...lanes.keys()]
    .sort(comparePlaces)
    .map((place) =>
      html(
        "div",
        { class: "lane" },
        html("b", { title: place }, place.replace(/^(s)lot|^(i)ncoming/, "$1$2")),
        lanes.get(place),
      ),
    );
  // Positions count the lines between the function's braces.
  return html("div", { class: "ranges" }, columns, plainCode(revision.code.slice(1, -1)));
}
