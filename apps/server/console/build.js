// Bundles the console into dist/console, with the licence of every package that went into it.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

const here = import.meta.dirname;
const outdir = join(here, '../dist/console');
const banner = '/*! Includes the work of others: see licences.txt */';

const { metafile } = buildSync({
  absWorkingDir: here,
  entryPoints: { console: 'src/main.tsx', styles: 'src/styles/index.css', index: 'index.html', icon: 'icon.svg' },
  outdir,
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  loader: { '.html': 'copy', '.svg': 'copy', '.woff2': 'file' },
  banner: { js: banner, css: banner },
  metafile: true,
});

function noticeOf(folder) {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  if (!licence) throw new Error(`${name} is bundled into the console, and has no licence file`);
  return `${name} ${version}\n\n${readFileSync(join(folder, licence), 'utf8').trim()}\n`;
}

const folders = Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
const notices = [...new Set(folders)].sort().map((folder) => noticeOf(join(here, folder)));
writeFileSync(join(outdir, 'licences.txt'), notices.join(`\n${'-'.repeat(80)}\n\n`));
