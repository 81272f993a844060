/** A line, a table row, a JSON object or a stretch of Turtle without a triple; and so also a term. */
export const MAX_RECORD_BYTES = 16 * 1024 * 1024;
export const RECORD_LIMIT = '16 MiB';
export const MAX_COLUMNS = 16_384;
export const MAX_NESTING = 256;
/** The terms that one stretch of input may give. A long prefix that is used often would otherwise fill the heap. */
export const MAX_EXPANDED_LENGTH = 256 * 1024 * 1024;
export const EXPANSION_FAULT = 'a short stretch of the document expands to over 256 MiB of terms';
/** What `decodeText` unpacks. */
export const MAX_TEXT_BYTES = 64 * 1024 * 1024;
/** Beyond its first bytes, gzip may unpack to this many times its size. Real data stays far below, and a bomb reaches 1,000. */
export const MAX_GZIP_RATIO = 250;
export const FREE_GZIP_BYTES = 2 * MAX_RECORD_BYTES;
