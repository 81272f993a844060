import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...['docs', 'examples'].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.md'))
      .map((name) => join(folder, name)),
  ),
].map((path) => ({ path, text: readFileSync(join(ROOT, path), 'utf8') }));

export const examples = pages.flatMap(({ path, text }) =>
  [...text.matchAll(/^```(?:js|ts)\n(.*?)^```$/gms)].map(({ 1: code, index }) => ({
    place: `${path}:${text.slice(0, index).split('\n').length}`,
    code,
  })),
);

/** The comment lines with which a block ends are what it prints. */
export function promisedOutput(code) {
  return code.match(/(?:^\/\/.*\n)+$(?![\s\S])/m)?.[0].replace(/^\/\/ ?/gm, '');
}
