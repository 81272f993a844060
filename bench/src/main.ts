import { bench } from './harness/command.ts';

process.exitCode = await bench(new URL('./scenarios.js', import.meta.url), process.argv.slice(2));
