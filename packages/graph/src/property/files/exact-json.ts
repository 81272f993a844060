import { MoraineError } from '@moraine/rdf';

const ESCAPE_QUOTE_OR_NUMBER = /\\.|"|-?\d[\d.eE+-]*/g;

/** `JSON.parse`, but an integer that a number would round comes back as `{ bigint }`. */
export function parseExactly(text: string): unknown {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (cause) {
    const problem = (cause as Error).message.replace(/\p{Cc}/gu, ' ');
    throw new MoraineError('MALFORMED_INPUT', `this is not valid JSON: ${problem}`);
  }
  if (!/\d{16}/.test(text)) return parsed;
  let isInString = false;
  return JSON.parse(
    text.replace(ESCAPE_QUOTE_OR_NUMBER, (token) => {
      if (token === '"') isInString = !isInString;
      const isRounded = !isInString && /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
      return isRounded ? `{"bigint":"${token}"}` : token;
    }),
  );
}
