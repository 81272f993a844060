import { hash, randomBytes } from 'node:crypto';

export const ROW_PREFIX = 'urn:moraine:row:';
const NAME_DIGITS = 24;

/** 96 bits of SHA-256 in hex. Stored data holds these names, so what goes into them must not change. */
export function digest(text: string): string {
  return hash('sha256', text, 'hex').slice(0, NAME_DIGITS);
}

/** What the label of a blank node gets in front. Without a seed, it is unique. */
export function blankNodePrefix(seed?: string): string {
  return `b${seed === undefined ? randomBytes(NAME_DIGITS / 2).toString('hex') : digest(seed)}_`;
}
