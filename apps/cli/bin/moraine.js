#!/usr/bin/env node
// The bundle starts faster. But the server loads the packages themselves, and would have a second copy of them beside it.
const usesServer = ['serve', 'replay'].includes(process.argv[2]) || process.argv.includes('--serve');
await import(usesServer ? '../dist/main.js' : '../dist/bundle/main.js');
