// An error from below one entry point is of the class that another exports.
import { RdfStore } from 'moraine/graph';
import { KvError, open } from 'moraine/kv';
import { MoraineError } from 'moraine/rdf';
import { StreamEngine } from 'moraine/stream';

const failsWith = (promise, kind) =>
  promise.then(
    () => false,
    (error) => error instanceof kind,
  );

const db = await open('one-copy');
const store = await RdfStore.open(db);
const engine = await StreamEngine.open(db);
console.log(
  JSON.stringify({
    kvError: await failsWith(RdfStore.open('one-copy'), KvError),
    graphError: await failsWith(store.query('SELECT'), MoraineError),
    streamError: await failsWith(engine.register('SELECT'), MoraineError),
  }),
);
await engine.close();
await db.close();
