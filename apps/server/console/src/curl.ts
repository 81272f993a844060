import { urlOf } from './api.ts';

/** A stream's name is someone's text, and this line is pasted into a shell. */
function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

function postCsv(stream: string, data: string): string {
  const name = encodeURIComponent(stream).replaceAll('%3A', ':');
  return `curl ${quoted(urlOf(`api/events?stream=${name}`))} \\\n  -H 'content-type: text/csv' --data-binary ${data}`;
}

export function curlEventFile(stream: string): string {
  return postCsv(stream, '@events.csv');
}

/** Four readings from `start` on, far enough apart to close windows of the starter query. */
export function curlSampleEvents(stream: string, start: number): string {
  const readings = ['boiler,71', 'pump,38', 'boiler,74', 'pump,41'];
  const rows = readings.map((reading, i) => `${new Date(start + i * 5000).toISOString()},${reading}`);
  return postCsv(stream, quoted(['time,sensor,value', ...rows].join('\n')));
}

export function curlTurtleFile(): string {
  return `curl ${quoted(urlOf('store?default'))} \\\n  -H 'content-type: text/turtle' --data-binary @data.ttl`;
}
