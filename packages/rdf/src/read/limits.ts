/** A line, a table row, a JSON object or a stretch of Turtle without a triple; and so also a term. */
export const MAX_RECORD_BYTES = 16 * 1024 * 1024;
export const RECORD_LIMIT = '16 MiB';
export const MAX_COLUMNS = 16_384;
export const MAX_NESTING = 256;
/** What `decodeText` unpacks. */
export const MAX_TEXT_BYTES = 64 * 1024 * 1024;
