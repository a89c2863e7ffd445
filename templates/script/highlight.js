// Splits a line of IR or ARM into coloured tokens, and finds the values and blocks that it names.

const QUOTED = String.raw`"(?:[^"\\]|\\.)*"`;
const TOKEN_KINDS = Object.entries({
  comment: String.raw`@ .*`,
  value: String.raw`%(?:${QUOTED}|[\w.?]+)|v\d+\b`,
  variable: String.raw`\$(?:${QUOTED}|[\w.?]+)`,
  symbol: String.raw`@(?:${QUOTED}|[\w.?]+)`,
  faint: String.raw`!(?:${QUOTED}|[\w.?]+)|(?<=: |-> )(?:int|ref|any)\b`,
  block: String.raw`b\d+\b|\.L\d+`,
  register: String.raw`(?:r\d+|sp|lr|pc|(?:slot|incoming|outgoing)\d+)\b`,
  number: String.raw`#?-?\d\w*|#\w+|null\b`,
  word: String.raw`[\w.]+`,
  plain: String.raw`\s+|.`,
});
const TOKEN = new RegExp(TOKEN_KINDS.map(([, pattern]) => `(${pattern})`).join("|"), "gu");

/** Each token has a kind and a text. One that names a value or a block also has its number. */
function tokensOf(line) {
  let hasOperation = isLabel(line);
  return (line.tokens ??= [...line.text.matchAll(TOKEN)].map((match) => {
    const text = match[0];
    let kind = TOKEN_KINDS[match.findLastIndex((group) => group !== undefined) - 1][0];
    if (kind === "word") {
      kind = hasOperation ? "plain" : "keyword";
      hasOperation = true;
    }
    const number = Number(text.match(/(\d+)"?$/)?.[1]);
    const isBlock = kind === "block" && text[0] === "b";
    return { kind, text, value: kind === "value" ? number : null, block: isBlock ? number : null };
  }));
}

const mentions = (line, value) => tokensOf(line).some((token) => token.value === value);

/** `make` builds an element of HTML or of SVG. Tokens that `rival` lacks are marked. */
function highlighted(tokens, make, rival) {
  const known = rival && new Set(tokensOf(rival).map((token) => token.text));
  return tokens.map(({ kind, text, value, block }) => {
    const differs = known && !known.has(text) && "differs";
    if (kind === "plain" && !differs) return text;
    return make({ class: classes(kind, differs), "data-value": value, "data-block": block }, text);
  });
}
