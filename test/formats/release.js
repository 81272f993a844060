import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const FORMATS = fileURLToPath(new URL('.', import.meta.url));
export const releases = readdirSync(FORMATS).filter((name) => name.startsWith('written-by-'));

/** What a release wrote is never written again: after a change of format, raise the package's version. */
export function newFolderOfRelease(inside = '') {
  const { version } = JSON.parse(readFileSync(join(FORMATS, '../../package.json'), 'utf8'));
  const folder = join(FORMATS, `written-by-${version}`, inside);
  if (existsSync(folder)) throw new Error(`${folder} exists`);
  return folder;
}
