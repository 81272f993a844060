import { readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { RunningServer } from '@moraine/server';
import { say } from '../terminal/messages.ts';
import { runServer } from './serve.ts';

const STREAM = 'urn:moraine:flights';
/** About two days of the sample in a second. */
const FLIGHTS_PER_SECOND = 400;

function example(title: string, file: string): { title: string; text: string } {
  return { title, text: readFileSync(fileURLToPath(import.meta.resolve(`@moraine/cli/demo/${file}`)), 'utf8') };
}

/** The airports as they are, and a route for each pair of them that has flights. */
async function loadStaticData(
  { services: { store } }: RunningServer,
  airports: string,
  flights: string,
): Promise<void> {
  await store.loadFile(airports);
  const routes = new Map<string, number>();
  for (const { origin, destination } of JSON.parse(readFileSync(flights, 'utf8')))
    routes.set(`${origin}-${destination}`, 1 + (routes.get(`${origin}-${destination}`) ?? 0));
  const statements = [...routes].map(([route, count]) => {
    const [from, to] = route.split('-').map((code) => `<urn:moraine:airport:${code}>`);
    return `<urn:moraine:route:${route}> :from ${from} ; :to ${to} ; :flights ${count} .`;
  });
  await store.load(`@prefix : <urn:moraine:> .\n${statements.join('\n')}`, { format: 'turtle' });
}

export async function serveDemo(
  airports: string,
  flights: string,
  options: { db?: string; port: number },
): Promise<void> {
  const started = {
    'hub-delays': example('Mean delays at four hubs', 'hubs.rq'),
    'worst-cities': example("Each week's worst cities", 'delays.rq'),
  };
  const continuous = [
    example('An alert for very late flights', 'alerts.rq'),
    example('One week, from the stored log', 'history.rq'),
    ...Object.values(started),
  ];
  const sparql = [example('The busiest routes', 'routes.sparql'), example('Airports by state', 'states.sparql')];
  await runServer(
    { ...options, replayDir: dirname(flights), examples: { continuous, sparql }, logLevel: 'warn' },
    async (server) => {
      const { streams, replayer } = server.services;
      await loadStaticData(server, airports, flights);
      for (const [id, { text }] of Object.entries(started)) {
        // The flights begin again in January, which to a query from an earlier run would all be late.
        const earlier = await streams.get(id);
        if (earlier?.status === 'Running') await streams.stop(id);
        if (!earlier) await streams.register(id, text, {});
        await streams.start(id);
      }
      await replayer.start({
        file: basename(flights),
        topic: STREAM,
        rate: FLIGHTS_PER_SECOND,
        loop: true,
        addsTimes: false,
      });
      say(`The console is at ${server.url}. The flights play in a loop, until Ctrl-C.`);
    },
  );
}
