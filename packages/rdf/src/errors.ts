export type ErrorCode =
  | 'INVALID_ARGUMENT'
  | 'INVALID_TERM'
  | 'INVALID_TIME'
  | 'UNREADABLE_FILE'
  | 'MALFORMED_INPUT'
  | 'AMBIGUOUS_INPUT'
  | 'LIMIT_EXCEEDED'
  | 'QUERY_SYNTAX'
  | 'NOT_SUPPORTED'
  | 'TIMEOUT'
  | 'MEMORY_LIMIT'
  | 'FUNCTION_FAILED'
  | 'NO_FETCHER'
  | 'FETCH_FAILED'
  | 'NO_SUCH_GRAPH'
  | 'GRAPH_EXISTS'
  | 'NO_SUCH_VERTEX'
  | 'NO_SUCH_EDGE'
  | 'ID_EXISTS'
  | 'CONSTRAINT_VIOLATION'
  | 'NO_SUCH_QUERY'
  | 'QUERY_EXISTS'
  | 'WRONG_STATE'
  | 'QUERY_FAILED'
  | 'REPORTS_EXPIRED'
  | 'OVERLOADED'
  | 'READ_ONLY'
  | 'CLOSED'
  | 'UNAVAILABLE'
  | 'CORRUPTION'
  | 'NEWER_FORMAT';

/** Where a fault lies in the user's text. Lines and columns count from 1. */
export interface Place {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

/** The error of every layer above the key-value store. Its `code` is stable; its message may improve. */
export class MoraineError extends Error {
  override readonly name = 'MoraineError';
  readonly code: ErrorCode;
  /** The message without its place. */
  readonly reason: string;
  readonly place: Place;

  constructor(code: ErrorCode, reason: string, place: Place = {}, options?: ErrorOptions) {
    const where = describePlace(place);
    super(where ? `${where}: ${reason}` : reason, options);
    this.code = code;
    this.reason = reason;
    this.place = place;
  }
}

export function describePlace({ file, line, column }: Place): string {
  return [file, line && `line ${line}`, column && `column ${column}`].filter(Boolean).join(', ');
}
