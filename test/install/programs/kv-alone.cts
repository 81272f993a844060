import kv = require('@moraine/kv');

const opening: Promise<kv.Database> = kv.open('data');
// @ts-expect-error A path is a string.
kv.open(7);

export = opening;
