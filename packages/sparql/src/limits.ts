/** What a query may ask for. Beyond one of these it fails with `LIMIT_EXCEEDED`, well before stack or heap run out. */
export const LIMITS = {
  queryCharacters: 10_000_000,
  bracketDepth: 200,
  /** Triple patterns, BINDs, groups and the like; each may add a level to the plan. */
  patterns: 500,
  expressionDepth: 250,
  /** Of an integer or decimal. A longer one is an error in an expression, as an overflow is. */
  digits: 10_000,
  /** Of a string that CONCAT, REPLACE or GROUP_CONCAT makes. */
  stringCharacters: 2 ** 25,
  /** Compiling a regular expression cannot be interrupted. */
  regexCharacters: 2000,
  regexUnicodeClasses: 200,
  /** For searching one text. */
  regexMilliseconds: 500,
  /** Held or passed on at once by one operator. */
  operatorCells: 2 ** 28,
  resultRows: 5_000_000,
} as const;
