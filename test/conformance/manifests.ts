import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Parser, Store } from 'n3';

const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';
const localName = (iri) => iri.slice(Math.max(iri.lastIndexOf('#'), iri.lastIndexOf('/')) + 1);

export const readUrl = (url) => readFileSync(fileURLToPath(url), 'utf8');

/** A node of a test description. Properties go by their local names, which the vocabularies keep apart. */
export class Node {
  constructor(
    readonly graph,
    readonly term,
  ) {}

  get value() {
    return this.term.value;
  }

  all(property) {
    const quads = this.graph
      .getQuads(this.term, null, null)
      .filter(({ predicate }) => localName(predicate.value) === property);
    return quads.map(({ object }) => new Node(this.graph, object));
  }

  one(property) {
    return this.all(property)[0];
  }

  list() {
    return this.value === `${RDF}nil` ? [] : [this.one('first'), ...this.one('rest').list()];
  }
}

export function nodesOfType(quads, type) {
  const graph = new Store(quads);
  const typed = graph.getQuads(null, `${RDF}type`, null).filter(({ object }) => localName(object.value) === type);
  return typed.map(({ subject }) => new Node(graph, subject));
}

/** Every test that a manifest below `folder` lists, or one that such a manifest includes. They are read by n3, not by the code under test. */
export function findTests(folder) {
  const manifests = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter(
    (path) => basename(path) === 'manifest.ttl',
  );
  const urls = new Set(manifests.sort().map((path) => pathToFileURL(join(folder, path)).href));
  const tests = [];
  for (const url of urls) {
    const [manifest] = nodesOfType(new Parser({ baseIRI: url }).parse(readUrl(url)), 'Manifest');
    for (const { value } of manifest.one('include')?.list() ?? [])
      if (existsSync(fileURLToPath(value))) urls.add(value);
    tests.push(...testsOf(manifest, url));
  }
  return tests;
}

function testsOf(manifest, url) {
  const assumedBase = manifest.one('assumedTestBase')?.value;
  const baseOf = (file) =>
    assumedBase ? assumedBase + relative(dirname(fileURLToPath(url)), fileURLToPath(file)) : file;
  return (manifest.one('entries')?.list() ?? []).map((node) => ({
    id: `${basename(dirname(fileURLToPath(url)))}/${localName(node.value)}`,
    type: localName(node.one('type').value),
    node,
    baseOf,
  }));
}
