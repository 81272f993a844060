// Loading some 400 modules one by one was half of the command's start-up time.
import { writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { noticesFor } from './notices.js';

const { metafile } = buildSync({
  metafile: true,
  entryPoints: ['dist/main.js'],
  outdir: 'dist/bundle',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  // These find their addon and the console beside their own files.
  external: ['@moraine/kv', '@moraine/server'],
  // For the dependencies that are CommonJS.
  banner: { js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);" },
});
writeFileSync('dist/bundle/LICENSES.txt', noticesFor(Object.keys(metafile.inputs)));
