/** Serves the command and the benchmark suite. Not for users: these names change without notice. */

export { KEY_BYTES, keyOf, VALUE_BYTES } from './data.ts';
export { GROUPS, type Group } from './groups.ts';
export { measureMoraine, type Result } from './measure.ts';
export { openMoraine } from './moraine-store.ts';
export { BATCH, type OpenStore, type Store, type Visit, WRITE_BUFFER_BYTES } from './store.ts';
export { type PreparedRun, Testbed } from './testbed.ts';
export { FULL_SIZE, type Workload } from './workload.ts';
