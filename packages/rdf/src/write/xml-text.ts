import { MoraineError } from '../errors.ts';
import { excerpt } from '../excerpt.ts';

// biome-ignore lint/suspicious/noControlCharactersInRegex: XML 1.0 has no way to write these
const UNWRITABLE = /[\u0000-\u0008\u000b\u000c\u000e-\u001f\ufffe\uffff]/;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\r': '&#13;' };

/** For an element's content, or an IRI in an attribute. */
export function escapeXml(text: string): string {
  if (UNWRITABLE.test(text)) {
    throw new MoraineError(
      'NOT_SUPPORTED',
      `XML cannot hold the control character in ${excerpt(text)}; choose another format`,
    );
  }
  return text.replace(/[&<>"\r]/g, (character) => ENTITIES[character]);
}
