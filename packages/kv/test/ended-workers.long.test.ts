import { expect, test } from '@jest/globals';
import { run } from './processes.ts';
import { folder } from './support.ts';

test.each(['opens', 'attaches'])(
  'a worker that %s is ended in mid-commit 20 times, and loses no resolved write',
  async (how) => {
    const rounds = JSON.parse(await run('end-workers', [folder(), how]));
    expect(rounds).toHaveLength(20);
    expect(
      rounds.filter(({ resolved, stored, copy }) => resolved === 0 || stored < resolved || copy !== stored),
    ).toEqual([]);
  },
  180_000,
);
