import { createRequire } from 'node:module';

const { openTemporary } = createRequire(import.meta.url)('@moraine/kv');
await openTemporary({ inMemory: true }).then(
  () => console.log('opened'),
  (error) => console.log(error.code, error.message),
);
