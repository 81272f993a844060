const MAX_LENGTH = 60;

/** A piece of the user's text for a message: quoted, short, and without control characters. */
export function excerpt(text: string): string {
  return JSON.stringify(text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}…` : text);
}
