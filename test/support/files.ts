import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export function filesIn(path, pattern = /./) {
  return readdirSync(path, { recursive: true })
    .filter((name) => pattern.test(name) && statSync(join(path, name)).isFile())
    .sort();
}

/** Equal before and after exactly if no file came, went or changed. */
export function fingerprint(path) {
  return filesIn(path).map((name) => [
    name,
    createHash('sha1')
      .update(readFileSync(join(path, name)))
      .digest('hex'),
  ]);
}

export function flipByte(path, share = 0.5) {
  const bytes = readFileSync(path);
  bytes[Math.floor(bytes.length * share)] ^= 0x10;
  writeFileSync(path, bytes);
}
