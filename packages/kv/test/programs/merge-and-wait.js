// Leaves one operand in a table file and one in the log, and waits to be killed.
import { open } from '@moraine/kv';

const merge = { name: 'tags', merge: (existing, operands) => [...(existing ?? []), ...operands] };
const db = await open(process.argv[2], { families: { tags: { valueEncoding: 'json', merge } } });
const tags = db.family('tags');
await tags.put('k', ['put']);
await tags.merge('k', 'flushed');
await tags.flush();
await tags.merge('k', 'logged');
await tags.put('plain', ['only put']);
console.log('written');
setTimeout(() => {}, 60_000);
