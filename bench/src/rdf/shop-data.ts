/** People who know each other and review products. Friendships are mostly local, and a few products get most reviews. */
import { seededRandom } from '../harness/random.ts';

export const NAMESPACE = 'http://example.org/';
export const DATA_FILE = 'shop.nt';

const TRIPLES_PER_PERSON = 21.6;
const XSD = 'http://www.w3.org/2001/XMLSchema#';
const TYPE = '<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>';

export type Counts = Record<'person' | 'product' | 'review' | 'city' | 'country' | 'company' | 'category', number>;

export function countsFor(triples: number): Counts {
  const person = Math.ceil(triples / TRIPLES_PER_PERSON);
  const share = (divisor: number): number => Math.ceil(person / divisor);
  const city = share(250);
  return {
    person,
    product: share(4),
    review: 2 * person,
    city,
    // Every country has a city.
    country: Math.min(20, city),
    company: share(100),
    category: 341,
  };
}

/** N-Triples, one entity at a time. No triple occurs twice. */
export function* shopData(triples: number): Generator<string> {
  const counts = countsFor(triples);
  const random = seededRandom(2);
  const iri = (name: string): string => `<${NAMESPACE}${name}>`;
  const any = (kind: keyof Counts): string => iri(kind + random(counts[kind]));
  const typed = (lexical: string | number, type: string): string => `"${lexical}"^^<${XSD}${type}>`;
  const entity = (name: string, type: string, properties: [string, string][]): string =>
    [`${TYPE} ${iri(type)}`, ...new Set(properties.map(([property, value]) => `${iri(property)} ${value}`))]
      .map((rest) => `${iri(name)} ${rest} .\n`)
      .join('');

  for (let i = 0; i < counts.city; i++)
    yield entity(`city${i}`, 'City', [['country', iri(`country${i % counts.country}`)]]);
  for (let i = 1; i < counts.category; i++)
    yield entity(`category${i}`, 'Category', [['parent', iri(`category${(i - 1) >> 2}`)]]);
  for (let i = 0; i < counts.person; i++) {
    const near = (): string => iri(`person${(i + counts.person - 15 + random(31)) % counts.person}`);
    yield entity(`person${i}`, 'Person', [
      ['name', `"Person ${i}"`],
      ['age', typed(18 + random(70), 'integer')],
      ['city', any('city')],
      ['worksFor', any('company')],
      ...(random(10) < 7 ? [['email', `"person${i}@example.org"`] as [string, string]] : []),
      ...[near(), near(), near(), near(), any('person')].map((friend): [string, string] => ['knows', friend]),
    ]);
  }
  for (let i = 0; i < counts.product; i++) {
    const price = typed(`${1 + random(999)}.${random(10)}${1 + random(9)}`, 'decimal');
    yield entity(`product${i}`, 'Product', [
      ['label', `"Product ${i}"`],
      ['price', price],
      ['category', any('category')],
      ['producer', any('company')],
    ]);
  }
  for (let i = 0; i < counts.review; i++) {
    const product = iri(`product${random(1 + random(counts.product))}`);
    const date = typed(new Date(1.6e12 + random(1e8) * 1000).toISOString().replace('.000', ''), 'dateTime');
    yield entity(`review${i}`, 'Review', [
      ['reviewer', any('person')],
      ['product', product],
      ['rating', typed(1 + random(5), 'integer')],
      ['date', date],
    ]);
  }
}
