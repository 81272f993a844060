import { describe, expect, jest, test } from '@jest/globals';
import { P } from '@moraine/graph';
import { checkEdge, isEdge, MemoryGraph } from '@moraine/graph/internal';
import { codeOf, graphWith, TEAM } from '../../../../test/support/property-graphs.ts';

function inMemory(elements) {
  const graph = new MemoryGraph();
  for (const element of elements) isEdge(element) ? graph.putEdge(element) : graph.putVertex(element);
  return graph;
}

const brief = (item) => (Array.isArray(item) ? item.map(brief).join('>') : (item.id ?? String(item)));
const knows = (t) => t.out('KNOWS');

/** Each with its results, sorted. */
const ANY_ORDER = [
  [(g) => g.V('ada', 'zed', 'ada'), 'ada ada'],
  [(g) => g.V([]), ''],
  [(g) => g.V('ada').out('KNOWS').values('name'), 'Bob Cy'],
  [(g) => g.V('cy').in(), 'ada bob'],
  [(g) => g.V('cy').both('KNOWS', 'KNOWS'), 'ada bob di'],
  [(g) => g.V('cy').outE('WROTE').inV(), 'loom mill'],
  [(g) => g.V('cy').inE().outV(), 'ada bob'],
  [(g) => g.V('bob').bothE().otherV(), 'ada cy'],
  [(g) => g.E('ab').bothV(), 'ada bob'],
  [(g) => g.E().hasLabel('WROTE'), 'al cl cm'],
  [(g) => g.V().hasLabel('Admin', 'Person'), 'ada bob cy di'],
  [(g) => g.V().hasLabel('Person').hasLabel('Admin').label(), 'Admin Person'],
  [(g) => g.V().has('age'), 'ada bob cy'],
  [(g) => g.V().has('constructor'), ''],
  [(g) => g.V().hasNot('age').hasId('di', 'ada'), 'di'],
  [(g) => g.V().has('age', 36n), 'ada'],
  [(g) => g.V().has('age', P.neq('36')), 'ada bob cy'],
  [(g) => g.V().has('age', P.gt('1')), ''],
  [(g) => g.V().has('age', P.between(27, 41)), 'ada bob'],
  [(g) => g.V().has('age', P.inside(27, 41)), 'ada'],
  [(g) => g.V().has('age', P.outside(27, 36)), 'cy'],
  [(g) => g.V().has('age', P.within([27, 41])), 'bob cy'],
  [(g) => g.V().has('age', P.without(27, 41)), 'ada'],
  [(g) => g.V().has('name', P.endingWith('m')).has('name', P.containing('oo')), 'loom'],
  [(g) => g.V('bob').values(), '27 Bob Paris'],
  [(g) => g.V().values('age').is(P.lte(36)), '27 36'],
  [(g) => g.V().where((t) => t.out('WROTE')), 'ada cy'],
  [(g) => g.V().where((t) => t.out().count().is(P.gte(3))), 'ada cy'],
  [(g) => g.V().where((t) => t.out().where((u) => u.out('WROTE'))), 'ada bob'],
  [(g) => g.V().not((t) => t.out()), 'di loom mill'],
  [
    (g) =>
      g
        .V('ada')
        .out()
        .filter(({ labels }) => labels.length === 2),
    'bob',
  ],
  [(g) => g.V('ada').as('a').out('WROTE').in('WROTE').where(P.neq('a')), 'cy'],
  [(g) => g.V().as('a').out('KNOWS').where(P.gt('a')).by('age').select('a'), 'ada bob'],
  [(g) => g.V().out('WROTE').dedup(), 'loom mill'],
  [(g) => g.V().dedup().by('city').values('city'), 'London Paris'],
  [(g) => g.V().out().limit(2).count(), '2'],
  [(g) => g.V('zed').count(), '0'],
  [(g) => g.V('ada').outE('KNOWS').inV().values('age').path(), 'ada>ab>bob>27 ada>ac>cy>41'],
  [(g) => g.V('bob').outE().inV().path().by('name').by('since'), 'Bob>1851>Cy'],
  [(g) => g.V('di').both().both().simplePath().count(), '4'],
  [(g) => g.V('ada').repeat(knows).times(2).path(), 'ada>bob>cy ada>cy>di'],
  [(g) => g.V('ada').repeat(knows).times(0), 'bob cy'],
  [(g) => g.V('ada').times(0).repeat(knows), 'ada'],
  [(g) => g.V('ada').repeat(knows).times(2).emit(), 'bob cy cy di'],
  [(g) => g.V('bob').emit().repeat(knows), 'bob cy di'],
  [
    (g) =>
      g
        .V('ada')
        .repeat(knows)
        .emit((t) => t.has('age', 41)),
    'cy cy',
  ],
  [
    (g) =>
      g
        .V('ada')
        .repeat(knows)
        .until((t) => t.has('city', 'London')),
    'cy cy',
  ],
  [
    (g) =>
      g
        .V('ada')
        .until((t) => t.has('city', 'London'))
        .repeat(knows),
    'ada',
  ],
  [
    (g) =>
      g
        .V('ada')
        .repeat((t) => t.both().dedup())
        .emit(),
    'ada bob cy di loom mill',
  ],
  [
    (g) =>
      g
        .V('ada')
        .repeat(knows)
        .times(1)
        .repeat((t) => t.out('WROTE'))
        .times(1),
    'loom mill',
  ],
  [
    (g) =>
      g
        .V('di')
        .repeat((t) => t.both())
        .until((t) => t.hasId('ada'))
        .path()
        .limit(1),
    'di>cy>ada',
  ],
];

const IN_ORDER = [
  [(g) => g.V().order().by('age'), 'bob ada cy'],
  [(g) => g.V().order().by('city', 'desc').by('age', 'desc').limit(2), 'bob cy'],
  [(g) => g.V().values('age').order().by('desc'), '41 36 27'],
  [
    (g) =>
      g
        .V()
        .order()
        .by((t) => t.both().count(), 'desc')
        .limit(2),
    'cy ada',
  ],
];

describe.each([
  ['a stored graph', graphWith],
  ['a graph in memory', inMemory],
])('%s', (_, make) => {
  test('each step has the meaning that it has in Gremlin', async () => {
    const graph = await make(TEAM);
    for (const entry of [...ANY_ORDER, ...IN_ORDER]) {
      const [build, expected] = entry;
      const results = (await build(graph).toArray()).map(brief);
      if (ANY_ORDER.includes(entry)) results.sort();
      expect(`${build}: ${results.join(' ')}`).toBe(`${build}: ${expected}`);
    }
    const cities = await graph.V().groupCount().by('city').first();
    expect(Object.fromEntries(cities)).toEqual({ London: 2, Paris: 1 });
    const programs = await graph.V().out('WROTE').groupCount().first();
    expect([...programs].map(([{ properties }, count]) => `${properties.name} ${count}`)).toEqual(['Loom 2', 'Mill 1']);
    expect(await graph.V('bob').as('a').out().as('b').select('a', 'b').by('name').toArray()).toEqual([
      { a: 'Bob', b: 'Cy' },
    ]);
  });

  test('a shortest path goes by edges, or by weight', async () => {
    const graph = await make(TEAM);
    const route = async (...args) => {
      const found = await graph.shortestPath(...args);
      return found && `${brief(found.vertices)} ${brief(found.edges)} ${found.cost}`;
    };
    expect(await route('ada', 'di')).toBe('ada>cy>di ac>cd 2');
    expect(await route('ada', 'ada')).toBe('ada  0');
    expect(await route('di', 'ada')).toBeUndefined();
    expect(await route('di', 'bob', { direction: 'in' })).toBe('di>cy>bob cd>bc 2');
    expect(await route('ada', 'cy', { direction: 'both', types: ['WROTE'] })).toBe('ada>loom>cy al>cl 2');
    expect(await route('ada', 'cy', { weight: ({ id }) => (id === 'ac' ? 9 : 1) })).toBe('ada>bob>cy ab>bc 2');
    await expect(route('ada', 'di', { weight: 'since' })).rejects.toThrow('the weight "since" of edge "al"');
    expect(await codeOf(route('ada', 'di', { weight: () => -1 }))).toBe('INVALID_ARGUMENT');
    expect(await codeOf(route('ada', 'zed'))).toBe('NO_SUCH_VERTEX');
  });
});

test.each([
  [(g) => g.V().values('name').out(), 'the input of out() must be a vertex'],
  [(g) => g.V().inV(), 'the input of inV() must be an edge'],
  [(g) => g.V().by('name'), 'by() must follow'],
  [(g) => g.V().times(2), 'need a repeat()'],
  [(g) => g.V().limit(-1), 'whole number'],
  [(g) => g.V().has('name', undefined), "a predicate's value"],
  [(g) => g.V(undefined), 'an id must be'],
  [(g) => g.V().where(() => g.V()), 'goes on from its argument'],
  [(g) => g.V().where(P.eq('a')), 'one that as() has given'],
])('a wrong traversal says what is wrong: %#', async (build, words) => {
  await expect((async () => build(inMemory(TEAM)).toArray())()).rejects.toThrow(words);
});

test('a traversal is lazy, reads each hop in batches, and reads no element whose id is enough', async () => {
  const ids = Array.from({ length: 5000 }, (_, i) => `v${i}`);
  const graph = inMemory(
    ids.flatMap((id) => [checkEdge({ from: 'hub', to: id, type: 'T' }), checkEdge({ from: id, to: 'end', type: 'T' })]),
  );
  const spies = [jest.spyOn(graph.source, 'get'), jest.spyOn(graph.source, 'links')];
  const getsAndHops = () => spies.map(({ mock }) => mock.calls.length);
  const twoHops = graph.V('hub').out().out();
  expect(getsAndHops()).toEqual([0, 0]);
  expect(await twoHops.count().first()).toBe(5000);
  expect(getsAndHops()).toEqual([1, 6]);
  await twoHops.limit(1).toArray();
  expect(getsAndHops()).toEqual([3, 8]);
});

test('an endless repeat is refused, or can be aborted', async () => {
  const loop = inMemory([checkEdge({ from: 'a', to: 'a', type: 'T' })]);
  expect(
    await codeOf(
      loop
        .V()
        .repeat((t) => t.out())
        .toArray(),
    ),
  ).toBe('LIMIT_EXCEEDED');
  const explosion = inMemory(TEAM)
    .V()
    .repeat((t) => t.both())
    .times(16)
    .repeat((t) => t.both())
    .times(16)
    .count();
  await expect(explosion.first({ signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('in memory, an edge may come before its vertices and outlive them', async () => {
  const graph = inMemory([TEAM[6]]);
  expect(await graph.V('ada').out().toArray()).toEqual([{ id: 'bob', labels: [], properties: {} }]);
  graph.putVertex(TEAM[1]);
  expect(await graph.V().out().values('name').toArray()).toEqual(['Bob']);
  graph.removeVertex('bob');
  graph.putEdge({ ...TEAM[6], from: 'cy' });
  expect(await graph.V().id().toArray()).toEqual(['cy', 'bob']);
  graph.removeEdge('ab');
  expect(await graph.V().toArray()).toEqual([]);
});
