import fc from 'fast-check';

const XSD = 'http://www.w3.org/2001/XMLSchema#';
const NODES = ['<urn:n0>', '<urn:n1>', '<urn:n2>', '<urn:n3>'];
const PREDICATES = ['<urn:p>', '<urn:q>'];
const VARIABLES = ['?a', '?b', '?c', '?d'];

const node = fc.constantFrom(...NODES);
const predicate = fc.constantFrom(...PREDICATES);
const variable = fc.constantFrom(...VARIABLES);
/** In canonical form, and no two equal in value: Oxigraph rewrites the first, and SPARQL leaves ties open. */
const literal = fc.constantFrom(...[0, 1, 2].map((n) => `"${n}"^^<${XSD}integer>`), `"0.5"^^<${XSD}decimal>`);
const often = (weight, arbitrary) => ({ weight, arbitrary });
const text = (strings, ...parts) => fc.tuple(...parts).map((values) => String.raw({ raw: strings }, ...values));

/** Few terms, so that most patterns find something. */
export const randomTriple = fc.tuple(node, predicate, fc.oneof(often(2, node), literal));

/** Group patterns of every kind. `inGraph` wraps a pattern in what chooses a graph or a window, if anything may. */
export function randomGroups(inGraph) {
  return fc.letrec((tie) => {
    const nested = (...options) =>
      fc.oneof({ maxDepth: 3, depthSize: 'large', depthIdentifier: 'pattern' }, ...options);
    const end = fc.oneof(often(6, variable), node);
    const triple = text`${end} ${fc.oneof(often(8, predicate), variable)} ${fc.oneof(often(8, end), literal)} .`;
    const basic = fc.array(triple, { minLength: 1, maxLength: 2 }).map((triples) => triples.join(' '));
    // Oxigraph drops duplicates from a path of several routes, so those come only under a closure, where SPARQL does too.
    const route = fc.oneof(
      predicate,
      text`^${predicate}`,
      text`${predicate}/${predicate}`,
      text`${predicate}|^${predicate}`,
      text`!${predicate}`,
    );
    const path = fc.oneof(text`${end} (${route})+ ${end} .`, text`?a (${route})${fc.constantFrom('*', '?')} ?b .`);
    const operand = fc.oneof(often(3, variable), node, literal);
    const test = fc.oneof(
      text`${variable} ${fc.constantFrom('=', '!=')} ${operand}`,
      text`${variable} ${fc.constantFrom('<', '>')} 1`,
      text`${fc.constantFrom('BOUND', '!BOUND', 'isIRI')}(${variable})`,
      text`${variable} IN (${node}, ${node})`,
    );
    const existing = fc.oneof(basic, text`${basic} FILTER(${test})`, text`{ ${basic} } UNION { ${basic} }`);
    const exists = text`${fc.constantFrom('', 'NOT')} EXISTS { ${existing} }`;
    const condition = fc.oneof(
      often(3, test),
      text`(${test}) ${fc.constantFrom('&&', '||')} (${fc.oneof(test, exists)})`,
      exists,
    );
    const cell = fc.oneof(often(3, node), literal, fc.constant('UNDEF'));
    const values = text`VALUES (?a ?c) { (${cell} ${cell}) (${cell} ${cell}) }`;
    const leaf = fc.oneof(often(6, basic), path);
    const group = tie('group');
    const computed = fc.oneof(variable, text`${variable} + 1`, text`COALESCE(${variable}, ${node})`, condition);
    const aggregate = fc.oneof(
      fc.constant('COUNT(*)'),
      text`${fc.constantFrom('COUNT', 'SUM')}(${fc.constantFrom('', 'DISTINCT')} ${variable})`,
      text`${fc.constantFrom('MIN', 'MAX')}(${variable})`,
    );
    return {
      group: nested(
        inGraph ? fc.oneof(leaf, often(2, inGraph(leaf))) : leaf,
        text`{ ${group} } { ${group} }`,
        text`${group} ${basic}`,
        text`{ ${group} } UNION { ${group} }`,
        often(2, text`${group} OPTIONAL { ${group} }`),
        text`${group} MINUS { ${group} }`,
        often(2, text`${group} FILTER(${condition})`),
        text`${group} ${values}`,
        text`{ SELECT ?a ?b ?c { ${group} } } BIND(${computed.map((written) => written.replaceAll('?d', '?e'))} AS ?d)`,
        text`{ SELECT ${fc.constantFrom('', 'DISTINCT')} ?a ?b { ${group} } }`,
        text`{ SELECT ?a ?b { ${group} } ORDER BY DESC(?a) ?b LIMIT ${fc.nat(4)} OFFSET ${fc.nat(1)} }`,
        text`{ SELECT ?a (${aggregate} AS ?c) { ${group} } GROUP BY ?a }`,
      ),
    };
  }).group;
}

/**
 * Oxigraph lets a subquery's unselected variables meet outer ones of the same name.
 * This gives the equivalent query in which they have names of their own.
 */
export function withSubqueriesApart(query) {
  let renamed = query;
  for (let start = query.lastIndexOf('{ SELECT '); start > 0; start = renamed.lastIndexOf('{ SELECT ', start - 1)) {
    let end = start + 1;
    for (let depth = 1; depth > 0; end++) depth += { '{': 1, '}': -1 }[renamed[end]] ?? 0;
    const subquery = renamed.slice(start, end);
    const [, plain, aggregate] = /^\{ SELECT ([^({]*)(\(.*? AS \?c\) \{)?/.exec(subquery);
    const apart = subquery.replace(/\?[a-gw]\b/g, (name) => (plain.includes(name) ? name : `${name}_${start}`));
    renamed =
      renamed.slice(0, start) + (aggregate ? apart.replace(`AS ?c_${start})`, 'AS ?c)') : apart) + renamed.slice(end);
  }
  return renamed;
}

/** Oxigraph also lets a path under `GRAPH ?g` cross from graph to graph. This spells the graphs out, as the specification does. */
export function withGraphsSpeltOut(query, variable, graphs) {
  return query.replaceAll(
    new RegExp(`GRAPH \\${variable} (\\{[^{}]*\\})`, 'g'),
    (_, inner) =>
      `{ ${graphs.map((graph) => `{ GRAPH ${graph} ${inner} VALUES ${variable} { ${graph} } }`).join(' UNION ')} }`,
  );
}
