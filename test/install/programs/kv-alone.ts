import { mergeOperators, open } from '@moraine/kv';

export * from '@moraine/kv/level';
export * from '@moraine/kv/lists';
export * from '@moraine/kv/s3';

await using db = await open('data', { families: { hits: { merge: mergeOperators.add } } });
export const hits: number | undefined = await db.family('hits').get('/');
// @ts-expect-error The family takes numbers.
await db.family('hits').merge('/', 'two');
