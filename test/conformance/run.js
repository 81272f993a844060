// `npm run conformance -- DIR [JEST_ARGUMENT]...` runs every manifest.ttl below DIR.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';

const [folder, ...rest] = process.argv.slice(2);
if (!folder) {
  console.error('usage: npm run conformance -- DIR, where DIR holds W3C test suites, such as a clone of w3c/rdf-tests');
  process.exit(2);
}
const env = { ...process.env, W3C_SUITES: resolve(process.env.INIT_CWD ?? '.', folder) };
const args = [
  'run',
  '--silent',
  'jest',
  '--',
  '--config',
  'test/conformance/jest.config.js',
  '--verbose=false',
  ...rest,
];
process.exit(spawnSync('npm', args, { env, stdio: 'inherit' }).status ?? 1);
