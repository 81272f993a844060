// Prints the shared libraries that opening a database brings into the process.
import { readFileSync } from 'node:fs';

const mapped = () => new Set(readFileSync('/proc/self/maps', 'utf8').match(/\/.*\.(node|so[.\d]*)$/gm));

const { openTemporary } = await import(process.argv[2]);
const before = mapped();
const db = await openTemporary({ compression: 'zstd' });
await db.put('key', 'value');
await db.flush();
console.log(JSON.stringify([...mapped()].filter((path) => !before.has(path))));
await db.close();
