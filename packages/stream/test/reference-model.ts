import { oxigraphRows } from '../../../test/support/oxigraph.ts';

function without(rows, others) {
  const left = [...others];
  return rows.filter((row) => !left.includes(row) || !left.splice(left.indexOf(row), 1));
}

/**
 * The window semantics by brute force, sharing no code with the engine: it visits every millisecond,
 * and has Oxigraph evaluate each close from scratch. Events are `{ stream, time, triples }` in order of arrival.
 */
export function referenceReports({ sparql, operator, windows, lateness, staticTriples, events, defaultWindow }) {
  const streams = [...new Set(windows.map(({ stream }) => stream))];
  const reports = [];
  const arrived = [];
  const contents = new Map(windows.map(({ name }) => [name, []]));
  let previous = [];
  let closedThrough = Math.min(0, ...events.map(({ time }) => time)) - lateness - 1;
  let lateEvents = 0;

  const holds = ({ stream, range, step }, close, event) =>
    close % step === 0 && event.stream === stream && event.time >= close - range && event.time < close;
  const closesHolding = (event) =>
    windows.flatMap((window) =>
      Array.from({ length: window.range }, (_, i) => event.time + 1 + i).filter((close) => holds(window, close, event)),
    );
  const highest = (some) => Math.max(...some.map(({ time }) => time)) - lateness;

  function closeThrough(watermark) {
    while (closedThrough < watermark) {
      const close = ++closedThrough;
      const closing = windows.filter(({ step }) => close % step === 0);
      if (closing.length === 0) continue;
      for (const window of closing) {
        contents.set(
          window.name,
          arrived.filter((event) => holds(window, close, event)).flatMap(({ triples }) => triples),
        );
      }
      const live = [...contents].flatMap(([name, triples]: never) => triples.map((triple) => [...triple, `<${name}>`]));
      const nquads = (defaultWindow ? contents.get(defaultWindow) : [...live, ...staticTriples])
        .map((terms) => `${terms.join(' ')} .\n`)
        .join('');
      const result = live.length > 0 ? oxigraphRows(nquads, sparql) : [];
      const rows = { RStream: result, IStream: without(result, previous), DStream: without(previous, result) }[
        operator
      ];
      if (rows.length > 0) reports.push({ timestamp: close + 0, rows });
      previous = result;
    }
  }

  for (const event of events.filter(({ stream }) => streams.includes(stream))) {
    if (closesHolding(event).some((close) => close <= closedThrough)) lateEvents++;
    arrived.push(event);
    closeThrough(Math.min(...streams.map((name) => highest(arrived.filter(({ stream }) => stream === name)))));
  }
  closeThrough(Math.max(highest(arrived) + lateness, ...arrived.flatMap(closesHolding)));
  return { reports, lateEvents };
}
