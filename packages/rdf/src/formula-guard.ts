/** A spreadsheet runs a cell that begins like a formula, also after a tab or a carriage return. */
const LIKE_FORMULA = /^'*[=+\-@\t\r]/;

/** Puts an apostrophe before such text, which keeps it text. `unguarded` takes exactly that one off again. */
export function guarded(text: string): string {
  return LIKE_FORMULA.test(text) ? `'${text}` : text;
}

export function unguarded(text: string): string {
  return text[0] === "'" && LIKE_FORMULA.test(text) ? text.slice(1) : text;
}
