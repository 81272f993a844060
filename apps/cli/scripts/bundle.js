// Loading some 400 modules one by one was half of the command's start-up time.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { noticesFor } from './notices.js';

/** The key-value package finds its addon beside its own files, and not beside the bundle. */
const addonInPlace = {
  name: 'addon in place',
  setup({ onLoad }) {
    onLoad({ filter: /[\\/]kv[\\/]dist[\\/]addon\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', "import.meta.resolve('@moraine/kv')"),
    }));
  },
};

const { metafile } = await build({
  metafile: true,
  entryPoints: {
    main: 'dist/main.js',
    'reading-thread': fileURLToPath(new URL('read/thread/reading-thread.js', import.meta.resolve('@moraine/rdf'))),
  },
  outdir: 'dist/bundle',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  minifyWhitespace: true,
  lineLimit: 200,
  // The server finds the console beside its own files, and the S3 client is optional.
  external: ['@moraine/server', '@aws-sdk/*'],
  plugins: [addonInPlace],
  // For the dependencies that are CommonJS.
  banner: {
    js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
  },
});
writeFileSync('dist/bundle/LICENSES.txt', noticesFor(Object.keys(metafile.inputs)));
