// The process that the stream crash test kills. It notes what it has been told in a file, a line of JSON each.
import { openSync, writeSync } from 'node:fs';
import { addsFor, live } from './stream-workload.js';

const { path, notes, seed, run, seen } = JSON.parse(process.argv[2]);
const file = openSync(notes, 'w');
const note = (entry) => writeSync(file, `${JSON.stringify(entry)}\n`);
const adds = addsFor(seed, run);
process.send('opening');
await live({
  path,
  adds,
  seen,
  onStored: (stored) => note({ stored }),
  onReport: (id, report) => note({ id, report }),
});
process.disconnect();
