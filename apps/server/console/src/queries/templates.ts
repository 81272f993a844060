import type { Example, Stream } from '../api.ts';
import { remember } from '../remembered.ts';

export const STARTER_STREAM = 'urn:moraine:readings';
export const DRAFT = 'draft.continuous';

const STARTER: Example = {
  title: 'A sliding mean for each sensor',
  text: `# The mean of the last ten seconds, every five.
PREFIX : <urn:moraine:>
REGISTER RStream :means AS
SELECT ?sensor (AVG(?value) AS ?mean)
FROM NAMED WINDOW :recent ON STREAM :readings [RANGE PT10S STEP PT5S]
WHERE {
  WINDOW :recent { ?reading :sensor ?sensor ; :value ?value }
}
GROUP BY ?sensor`,
};

export const TEMPLATES: Example[] = [
  STARTER,
  {
    title: 'An alert for each new high reading',
    text: `# IStream reports a row once, when it enters the result.
PREFIX : <urn:moraine:>
REGISTER IStream :alerts AS
SELECT ?sensor ?value
FROM NAMED WINDOW :recent ON STREAM :readings [RANGE PT1M STEP PT1S]
WHERE {
  WINDOW :recent { ?reading :sensor ?sensor ; :value ?value }
  FILTER (?value > 70)
}`,
  },
  {
    title: 'The past hour, from the stored log',
    text: `# A LOG window reads stored events: here the last hour, minute by minute.
PREFIX : <urn:moraine:>
REGISTER RStream :pastHour AS
SELECT ?sensor (MAX(?value) AS ?highest)
FROM NAMED WINDOW :past ON LOG :readings [OFFSET PT1H RANGE PT1M STEP PT1M]
WHERE {
  WINDOW :past { ?reading :sensor ?sensor ; :value ?value }
}
GROUP BY ?sensor`,
  },
];

const WINDOWS: [number, string][] = [
  [86_400_000, 'P1D'],
  [3_600_000, 'PT1H'],
  [60_000, 'PT1M'],
];

/** A query that gives results on any stream, with a window that suits how often its events come. */
export function queryOver({ stream, events, from, to }: Stream): string {
  const gap = ((to ?? 0) - (from ?? 0)) / Math.max(events, 1);
  const [, range] = WINDOWS.find(([length]) => length <= 200 * gap) ?? [0, 'PT1S'];
  return `REGISTER RStream <urn:moraine:activity> AS
SELECT ?predicate (COUNT(*) AS ?triples)
FROM NAMED WINDOW <urn:moraine:recent> ON STREAM <${stream}> [RANGE ${range}]
WHERE {
  WINDOW <urn:moraine:recent> { ?subject ?predicate ?object }
}
GROUP BY ?predicate`;
}

export function openInEditor(text: string): void {
  remember('sessionStorage', DRAFT, text);
  location.hash = '#/new';
}
