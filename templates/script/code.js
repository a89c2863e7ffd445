// Shows lines of code, with the marks of a diff.

const SIGNS = { added: "+", removed: "−" };
/** A longer run of unchanged lines is folded, but for `FOLD_MARGIN` at each end. */
const FOLD_LENGTH = 40;
const FOLD_MARGIN = 8;

function codeRow({ line, mark, rival }, inAssembly) {
  const tokens = highlighted(tokensOf(line), (...parts) => html("span", ...parts), rival);
  const row = html(
    "div",
    { class: classes("row", mark) },
    html("i", {}, SIGNS[mark]),
    html("span", {}, tokens),
  );
  return link(row, [line], inAssembly);
}

function foldRow(rows, inAssembly) {
  const fold = html("div", { class: "row fold" }, `⋯ ${rows.length} unchanged lines`);
  fold.addEventListener("click", () => {
    fold.replaceWith(
      fill(
        new DocumentFragment(),
        {},
        rows.map((row) => codeRow(row, inAssembly)),
      ),
    );
    paint(one("#code .scroll"));
  });
  return link(
    fold,
    rows.map((row) => row.line),
    inAssembly,
  );
}

/** Splits rows into runs that are all changed or all unchanged. */
function runsOf(rows) {
  const runs = [];
  for (const row of rows) {
    if (runs.length && !runs.at(-1)[0].mark === !row.mark) runs.at(-1).push(row);
    else runs.push([row]);
  }
  return runs;
}

/** Puts each edited line next to its other version, so that only what differs stands out. */
function pairEdits(run) {
  const origin = ({ line }) => line.value ?? `${line.block} ${isLabel(line)} ${line.source}`;
  const relatives = Map.groupBy(run, origin);
  // Several machine instructions may come from one value. Their operations tell them apart.
  const operation = ({ line }) => tokensOf(line).find(({ kind }) => kind === "keyword")?.text;
  const identity = (row) =>
    relatives.get(origin(row)).length > 2 ? `${origin(row)} ${operation(row)}` : origin(row);
  const removed = run.filter((row) => row.mark === "removed");
  const positions = Map.groupBy(removed.keys(), (position) => identity(removed[position]));
  const parts = [];
  let [next, waiting] = [0, []];
  for (const row of run.filter((row) => row.mark === "added")) {
    const position = positions.get(identity(row))?.shift();
    if (position >= next) {
      const other = removed[position];
      [row.rival, other.rival] = [other.line, row.line];
      parts.push(removed.slice(next, position), waiting, other, row);
      [next, waiting] = [position + 1, []];
    } else {
      waiting.push(row);
    }
  }
  return [...parts, removed.slice(next), waiting].flat();
}

function codeBlock(rows, inAssembly) {
  const runs = runsOf(rows);
  const show = (some) => some.map((row) => codeRow(row, inAssembly));
  return html(
    "div",
    { class: "code" },
    runs.map((run) => {
      if (run[0].mark) return show(pairEdits(run));
      if (runs.length === 1 || run.length <= FOLD_LENGTH) return show(run);
      const hidden = foldRow(run.slice(FOLD_MARGIN, -FOLD_MARGIN), inAssembly);
      return [...show(run.slice(0, FOLD_MARGIN)), hidden, ...show(run.slice(-FOLD_MARGIN))];
    }),
  );
}

const plainCode = (positions, inAssembly) =>
  codeBlock(
    unpack(positions).map((line) => ({ line })),
    inAssembly,
  );

/** Says why a revision has no code. */
function absence(revision) {
  if (!view.function) return notice("No function is small enough to show.");
  const name = html("code", {}, view.function.name);
  if (!revision) return notice(name, " does not exist yet.");
  if (revision.size != null) {
    return notice(
      name,
      ` has ${revision.size.toLocaleString("en")} instructions, too many to show.`,
    );
  }
  const stage = stageNames[revision.stage];
  return notice(
    name,
    " was removed by ",
    html("a", { href: address(stage) }, stage),
    ". What is still needed of it lives on in its callers.",
  );
}

const revisionCode = (revision) =>
  revision?.code ? plainCode(revision.code, revision.form === "assembly") : absence(revision);
