// Jest's Node.js environment, made cheaper for tests that compute.
import { setFlagsFromString } from 'node:v8';
import { runInContext } from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';

// Each test file loads the code anew and runs it for seconds, so a third of the time went to optimising it.
// The programs that tests start, and the conformance and crash suites, run with V8 as users have it.
setFlagsFromString('--no-turbo-inlining');
if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=1000000');

// The context looks up every global through a proxy. A variable of the same name in its script scope is found first, and
// at full speed. Clocks and timers are left out, so that a test can replace them.
const GLOBALS = `
  Array ArrayBuffer Atomics BigInt BigInt64Array BigUint64Array Boolean Buffer DataView Error Float32Array Float64Array
  Int8Array Int16Array Int32Array JSON Map Math Number Object Promise Reflect RegExp Set String Symbol TypeError
  Uint8Array Uint16Array Uint32Array WeakMap WeakSet isFinite isNaN parseFloat parseInt`;

export default class extends TestEnvironment {
  async setup() {
    await super.setup();
    runInContext(`let { ${GLOBALS.trim().split(/\s+/).join()} } = globalThis;`, this.getVmContext());
  }
}
