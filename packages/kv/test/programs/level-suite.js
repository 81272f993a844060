// abstract-level's own conformance suite, which is written for tape.
import { join } from 'node:path';
import { MoraineLevel } from '@moraine/kv/level';
import suite from 'abstract-level/test/index.js';
import test from 'tape';

let count = 0;
suite({ test, factory: (options) => new MoraineLevel(join(process.argv[2], `${count++}`), options) });
