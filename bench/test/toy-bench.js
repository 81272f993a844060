import { bench } from '../dist/harness/command.js';

process.exitCode = await bench(new URL('./toy-scenarios.js', import.meta.url), process.argv.slice(2));
