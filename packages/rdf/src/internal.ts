/** What Moraine's other packages need. Not for users: these names change without notice. */
export { EventBatch, QuadBatch } from './batch.ts';
export { BATCH_QUADS, BatchBuilder } from './batch-builder.ts';
export { TermDictionary, type TermHolder, UNBOUND } from './dictionary.ts';
export { checkOptionNames } from './option-names.ts';
export { formatOfMediaType, RDF_MEDIA_TYPES, rdfFormat } from './rdf-formats.ts';
export { decodeText } from './read/input/decode.ts';
export { checkArguments as checkReadArguments } from './read/options.ts';
export { readRdf } from './read/read.ts';
export { isAbsoluteIri, isLanguageTag, isWritableIri, literalText, termFromText } from './term-text.ts';
export { RDF_LANG_STRING, XSD, XSD_STRING } from './terms.ts';
export { parseTime, TIME_FORMATS } from './time/time-reader.ts';
export { isEventTime, MAX_TIME } from './time-range.ts';
export { writeRdf } from './write/write.ts';
export { escapeXml } from './write/xml-text.ts';
