import { type ErrorCode, MoraineError, type Place } from '@moraine/rdf';

/** The line and column of an offset. Columns count characters, as editors do. */
function placeAt(text: string, offset: number): Place {
  let line = 1;
  let lineStart = 0;
  for (let at = 0; at < offset; at++) {
    if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) {
      line++;
      lineStart = at + 1;
    }
  }
  return { line, column: [...text.slice(lineStart, offset)].length + 1 };
}

export function errorAt(text: string, offset: number, reason: string, code: ErrorCode = 'QUERY_SYNTAX'): MoraineError {
  return new MoraineError(code, reason, placeAt(text, offset));
}
