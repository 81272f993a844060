export const JSON_FLAG = ['--json', 'print the result as JSON'] as const;

/** Each line is what follows "moraine". */
export function examples(...lines: string[]): string {
  return `\nExample:\n${lines.map((line) => `  moraine ${line}`).join('\n')}`;
}
