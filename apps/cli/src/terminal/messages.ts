/** Standard error: messages, and below them one status line that is redrawn in place. */

const CLEAR_LINE = '\r\u001b[K';
let statusIsShown = false;

// With nobody left to tell, the work goes on.
process.stderr.on('error', () => {});

/** Shows control characters instead of letting data steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) =>
    character === '\n'
      ? '\\n'
      : character === '\t'
        ? '\\t'
        : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function say(...lines: string[]): void {
  clearStatus();
  process.stderr.write(lines.map((line) => `${printable(line)}\n`).join(''));
}

export function showStatus(text: string): void {
  process.stderr.write(CLEAR_LINE + printable(text).slice(0, (process.stderr.columns || 80) - 1));
  statusIsShown = true;
}

export function clearStatus(): void {
  if (statusIsShown) process.stderr.write(CLEAR_LINE);
  statusIsShown = false;
}
