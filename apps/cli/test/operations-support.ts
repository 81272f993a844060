import { join } from 'node:path';
import { expect } from '@jest/globals';
import { mergeOperators, open } from '@moraine/kv';
import { moraine } from '../../../test/support/cli.ts';
import { temporaryFolder } from '../../../test/support/folders.ts';

export const TAGS = { name: 'tags', merge: (existing, operands) => [...(existing ?? []), ...operands] };

/** A folder with the closed database "db", whose operands are only in its log. */
export async function withDatabase() {
  const cwd = temporaryFolder();
  const families = {
    users: { valueEncoding: 'msgpack', keyEncoding: 'ordered' },
    hits: { merge: mergeOperators.add },
    tags: { valueEncoding: 'json', merge: TAGS },
    sessions: { ttl: true },
  };
  await using db = await open(join(cwd, 'db'), { families });
  for (const key of ['a', 'b', 'c\u001b[2J']) await db.put(key, `value\n${key}`);
  await db.flush();
  await db.family('users').put(['ada', 1], { born: 1815, big: 2n ** 70n });
  await db.family('hits').merge('page', 2);
  for (const tag of ['x', 'y']) await db.family('tags').merge('post', tag);

  const run = (line, input = '') => moraine(line.split(' '), { cwd, input });
  const printed = async (line, input = '') => {
    const { stdout, ...end } = await run(line, input);
    expect(end).toEqual({ code: 0, stderr: '' });
    return stdout;
  };
  const refused = async (line, code, message) =>
    expect(await run(line)).toEqual({ code, stdout: '', stderr: expect.stringMatching(message) });
  return { cwd, run, printed, refused, json: async (line) => JSON.parse(await printed(`${line} --json`)) };
}
