import type { BackupInfo } from '@moraine/kv';
import type { FastifyInstance } from 'fastify';
import { anInteger, answers, arrayOf, aString, aStringOrNull, objectOf, typed } from '../http/routing.ts';
import type { Services } from '../services.ts';

const BACKUP = {
  id: anInteger,
  created_at: { ...anInteger, description: 'Milliseconds from the epoch' },
  bytes: anInteger,
  files: anInteger,
  problems: arrayOf(aString),
} as const;
const anIntegerOrNull = { type: ['integer', 'null'] } as const;
const aTarget = objectOf({
  name: aString,
  every_ms: anIntegerOrNull,
  keep: anIntegerOrNull,
  last_error: aStringOrNull,
  backups: arrayOf(objectOf(BACKUP)),
});

function describe({ id, time, size, files, problems }: BackupInfo) {
  return { id, created_at: time.getTime(), bytes: size, files, problems };
}

export function addBackupRoutes(instance: FastifyInstance, { backups, options }: Services): void {
  const app = typed(instance);
  const config = { usesOtherDisk: true };
  const { every = null, keep = null } = options.backups ?? {};
  app.get(
    '/api/backups',
    { config, schema: { summary: 'List the backups', response: answers(objectOf({ targets: arrayOf(aTarget) })) } },
    async () => ({
      targets: (await backups.list()).map(({ name, lastError = null, backups: made }) => ({
        name,
        every_ms: every,
        keep,
        last_error: lastError,
        backups: made.map(describe),
      })),
    }),
  );
  app.post(
    '/api/backups',
    {
      config,
      schema: {
        summary: 'Back up the running database',
        body: {
          ...objectOf({ target: { ...aString, description: 'A name from --backup-to. The default is the first.' } }),
          additionalProperties: false,
        },
        response: answers(objectOf(BACKUP)),
      },
    },
    async ({ body }) => describe(await backups.create(body.target)),
  );
}
