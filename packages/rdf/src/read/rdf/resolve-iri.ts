const SCHEME = /^[a-z][a-z0-9+.-]*:/i;
const PARTS = /^([a-z][a-z0-9+.-]*:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?$/is;

/** As in RFC 3986, but an absolute IRI stays as written, and so does any when there is no base. */
export function resolveIri(reference: string, base: string | undefined): string {
  if (base === undefined || SCHEME.test(reference)) return reference;
  const [, scheme = '', baseAuthority = '', basePath, baseQuery = ''] = PARTS.exec(base) as RegExpExecArray;
  const [, , authority, path, query, fragment = ''] = PARTS.exec(reference) as RegExpExecArray;
  if (authority === undefined && path === '')
    return scheme + baseAuthority + basePath + (query ?? baseQuery) + fragment;
  const folder = baseAuthority && !basePath ? '/' : basePath.slice(0, basePath.lastIndexOf('/') + 1);
  const merged = authority !== undefined || path[0] === '/' ? path : folder + path;
  return scheme + (authority ?? baseAuthority) + withoutDotSegments(merged) + (query ?? '') + fragment;
}

function withoutDotSegments(path: string): string {
  const root = path[0] === '/' ? '/' : '';
  const segments = path.slice(root.length).split('/');
  const kept: string[] = [];
  for (const [index, segment] of segments.entries()) {
    if (segment === '..') kept.pop();
    if (segment !== '.' && segment !== '..') kept.push(segment);
    else if (index === segments.length - 1) kept.push('');
  }
  return root + kept.join('/');
}
