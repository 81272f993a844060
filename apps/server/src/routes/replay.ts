import type { FastifyInstance } from 'fastify';
import { HttpError } from '../http/errors.ts';
import { aBoolean, aMessage, aNumber, anInteger, answers, arrayOf, aString, objectOf, typed } from '../http/routing.ts';
import type { Services } from '../services.ts';

export const theReplayStatus = objectOf({
  is_running: aBoolean,
  events_read: anInteger,
  events_published: anInteger,
  events_stored: anInteger,
  publish_errors: anInteger,
  storage_errors: anInteger,
  events_per_second: aNumber,
  elapsed_seconds: aNumber,
  error: { ...aString, description: 'Why the last replay ended early' },
});

/** The defaults are Janus's. */
const aReplay = objectOf(
  {
    input_file: { ...aString, description: 'Below the folder of --replay-dir' },
    broker_type: { ...aString, default: 'none', description: '"none" or "mqtt"' },
    topics: { ...arrayOf(aString), default: ['janus'], description: 'The first is used' },
    stream: { ...aString, description: "Where the events are stored. The default is the topic's stream." },
    rate_of_publishing: { ...aNumber, minimum: 0, default: 1000, description: 'Events per second; 0 is no limit' },
    loop_file: { ...aBoolean, default: false },
    add_timestamps: { ...aBoolean, default: true },
    mqtt_config: {
      type: ['object', 'null'],
      properties: { host: aString, port: anInteger, client_id: aString, keep_alive_secs: anInteger },
      description: 'It must name the broker of --mqtt',
    },
  },
  'input_file',
);

export function addReplayRoutes(instance: FastifyInstance, { replayer }: Services): void {
  const app = typed(instance);
  app.post(
    '/api/replay/start',
    {
      schema: {
        summary: 'Send a file to storage or to the broker, at a chosen rate',
        body: aReplay,
        response: aMessage,
      },
    },
    async ({ body }) => {
      const broker = body.broker_type.toLowerCase();
      if (broker !== 'none' && broker !== 'mqtt') throw new HttpError(400, 'broker_type is "none" or "mqtt"');
      await replayer.start({
        file: body.input_file,
        topic: body.topics[0] ?? 'janus',
        stream: body.stream,
        broker: broker === 'mqtt' ? (body.mqtt_config ?? {}) : undefined,
        rate: body.rate_of_publishing,
        loop: body.loop_file,
        addsTimes: body.add_timestamps,
      });
      return { message: `Stream bus replay started with file: ${body.input_file}` };
    },
  );
  app.post('/api/replay/stop', { schema: { summary: 'Stop the replay', response: aMessage } }, async () => {
    if (!replayer.status().is_running) throw new HttpError(400, 'no replay is running');
    await replayer.close();
    return { message: 'Stream bus replay stopped' };
  });
  app.get(
    '/api/replay/status',
    { schema: { summary: 'The counts of the current or last replay', response: answers(theReplayStatus) } },
    async () => replayer.status(),
  );
}
