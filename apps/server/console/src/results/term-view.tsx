import type { JSX } from 'preact';
import { shortened } from '../format.ts';
import type { Column } from '../ui/table.tsx';
import { type Prefixes, shortIri, textOf } from './prefixes.ts';
import { numberOf, type Row, type Term, XSD } from './terms.ts';

const FOLDED_LENGTH = 200;

/** Always text, and never a link: an IRI in the data may be anything. */
export function TermView({ term, prefixes }: { term?: Term; prefixes: Prefixes }): JSX.Element | null {
  if (!term) return null;
  const { kind, value, datatype, language } = term;
  const text = textOf(term, prefixes);
  if (text.length > FOLDED_LENGTH) {
    return (
      <details class={`term ${kind}`}>
        <summary>{shortened(text, FOLDED_LENGTH / 2)}</summary>
        {text}
      </details>
    );
  }
  const foreignType = datatype && !datatype.startsWith(XSD) && shortIri(datatype, prefixes);
  const note = language ? `@${language}` : foreignType;
  return (
    <>
      <bdi class={`term ${kind}`} title={kind === 'iri' ? value : datatype && shortIri(datatype, prefixes)}>
        {text}
      </bdi>
      {note && <span class="term-note">{note}</span>}
    </>
  );
}

/** A column is aligned as numbers if its first value is one. */
export function termColumns(names: readonly string[], rows: readonly Row[], prefixes: Prefixes): Column<Row>[] {
  return names.map((name) => ({
    name,
    look: numberOf(rows.find((row) => row.has(name))?.get(name)) === undefined ? undefined : 'number',
    cell: (row) => <TermView term={row.get(name)} prefixes={prefixes} />,
  }));
}
