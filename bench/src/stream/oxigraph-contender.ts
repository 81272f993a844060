import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import type { Contender } from '../harness/scenario.ts';
import { checkMeans, expectedMeans, type Mean } from './sensor-answer.ts';
import { EVENT_FILE, observations, PLAIN_QUERY, QUADS_PER_OBSERVATION, RANGE, STEP } from './sensor-workload.ts';

type ResultRow = Record<'sensor' | 'mean', { value: string }>;

/** The method of rsp-rs and Janus. Data goes in and out as text, which is the fastest way across to WebAssembly. */
export const oxigraphPerWindow: Contender = {
  name: 'Oxigraph rebuilt per window, file to results',
  role: 'peer',
  runs: 1,
  async prepare(size) {
    const { Store } = await import('oxigraph');
    const data = observations(size);
    const expected = expectedMeans(data);
    let means: Mean[] = [];

    function evaluate(close: number, lines: readonly { quad: string }[]): void {
      const store = new Store();
      store.load(lines.map(({ quad }) => quad).join('\n'), {
        format: 'application/n-quads',
        no_transaction: true,
        lenient: true,
      });
      const rows: ResultRow[] = JSON.parse(store.query(PLAIN_QUERY, { results_format: 'json' }) as string).results
        .bindings;
      (store as unknown as { free(): void }).free();
      means.push(...rows.map(({ sensor, mean }) => ({ close, sensor: sensor.value, mean: Number(mean.value) })));
    }

    return {
      items: data.length * QUADS_PER_OBSERVATION,
      async run() {
        means = [];
        let window: { time: number; quad: string }[] = [];
        let close = data[0].time + STEP;
        const slide = (): void => {
          evaluate(close, window);
          close += STEP;
          window = window.filter(({ time }) => time >= close - RANGE);
        };
        for await (const line of createInterface(createReadStream(EVENT_FILE))) {
          const space = line.indexOf(' ');
          const time = Number(line.slice(0, space));
          while (time >= close) slide();
          window.push({ time, quad: line.slice(space + 1) });
        }
        while (window.length > 0) slide();
      },
      check: () => checkMeans(means, expected),
    };
  },
};
