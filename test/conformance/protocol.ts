/** The W3C tests that describe HTTP exchanges: those of the SPARQL Protocol and the Graph Store Protocol. */
import { expect } from '@jest/globals';
import { Parser } from 'n3';
import { expectSameQuads } from './comparison.ts';
import { parseJsonResults } from './expected-results.ts';
import { readUrl } from './manifests.ts';

const STATUSES = { OK: '200', Created: '201', NoContent: '204', NotFound: '404' };

function matchesStatus(status, iri) {
  const name = iri.split('#')[1];
  const [, hundreds] = /^StatusCode(\d)xx$/.exec(name) ?? [];
  if (!hundreds && !STATUSES[name]) throw new Error(`unknown status ${iri}`);
  return String(status).startsWith(hundreds ?? STATUSES[name]);
}

function headersOf(message) {
  const fields = message.one('headers')?.list() ?? [];
  return Object.fromEntries(fields.map((field) => [field.one('fieldName').value, field.one('fieldValue').value]));
}

function expectAnswer(answer, expected) {
  const statuses = expected.all('expectedStatus').map(({ value }) => value);
  if (!statuses.some((iri) => matchesStatus(answer.status, iri)))
    throw new Error(`expected ${statuses.join(' or ')}, and got ${answer.status} ${answer.text}`);
  expect(answer.headers).toMatchObject(headersOf(expected));
  const parseRdf = (text) => new Parser({ format: answer.headers['content-type'].split(';')[0] }).parse(text);
  const body = expected.one('body')?.one('chars').value;
  if (body) expectSameQuads(parseRdf(answer.text), parseRdf(body));
  const format = expected.one('expectedFormat')?.value;
  if (format === 'RDF') parseRdf(answer.text);
  else if (format) expect(typeof parseJsonResults(answer.text)).toBe(format === 'boolean' ? 'boolean' : 'object');
  const boolean = expected.one('expectedBoolean')?.value;
  if (boolean) expect(String(parseJsonResults(answer.text))).toBe(boolean);
}

export async function exchange(server, { node }) {
  await server.must('POST', '/sparql', 'DROP ALL', { 'content-type': 'application/sparql-update' });
  for (const data of node.all('graphData')) {
    const graph = new URLSearchParams({ graph: data.one('label').value });
    await server.must('PUT', `/store?${graph}`, readUrl(data.one('graph').value), {
      'content-type': 'application/n-triples',
    });
  }
  const requests = node.one('action').one('requests').list();
  expect(requests).not.toEqual([]);
  let fill = (text) => text;
  for (const request of requests) {
    const path = fill(
      request
        .one('absolutePath')
        .value.replace(/^\/sparql\//, '/sparql')
        .replace(/^\/gsp/, '/store'),
    );
    const content = request.one('body');
    const encoding = content?.one('characterEncoding')?.value === 'UTF-16' ? 'utf16le' : 'utf8';
    const body = content && Buffer.from(fill(content.one('chars').value), encoding);
    const answer = await server.call(request.one('methodName').value, path, body, headersOf(request));
    const expected = request.one('resp');
    expectAnswer(answer, expected);
    const variable = expected.one('expectedLocation')?.value;
    if (!variable) continue;
    expect(answer.headers.location).toMatch(/^http:/);
    fill = (text) => text.replaceAll(variable, answer.headers.location);
  }
}
