/** Who may use the server: by the name that it is reached under, the page that asks, and the token. */
import { hash, timingSafeEqual } from 'node:crypto';
import { isIPv4 } from 'node:net';
import { excerpt } from '@moraine/rdf/internal';
import type { FastifyRequest } from 'fastify';
import { invalidOption, type ServerOptions } from '../options.ts';
import { HttpError } from './errors.ts';

export interface Guard {
  /** Refuses what another site's page makes the user's browser send. */
  checkSite(request: FastifyRequest): void;
  checkToken(request: FastifyRequest): void;
}

export function isLoopback(host: string): boolean {
  return ['localhost', '::1', '[::1]'].includes(host.toLowerCase()) || (isIPv4(host) && host.startsWith('127.'));
}

function parseUrl(text: string): URL | undefined {
  return URL.canParse(text) ? new URL(text) : undefined;
}

/** Behind a proxy, the page's scheme may differ from ours. */
function isOwn(origin: string, host: string | undefined): boolean {
  const page = parseUrl(origin);
  return page !== undefined && page.host === parseUrl(`${page.protocol}//${host}`)?.host;
}

export function checkExposure(host: string, { token, cors = [] }: ServerOptions): void {
  if (token !== undefined && !/^[\x21-\x7e]+$/.test(token))
    throw invalidOption('the token must be printable ASCII without spaces, and not empty');
  if (!token && !isLoopback(host))
    throw invalidOption(`other machines can reach "${host}", so it needs a token: set MORAINE_TOKEN or give --token`);
  const wrong = cors.find((origin) => origin !== '*' && parseUrl(origin)?.origin !== origin);
  if (wrong !== undefined) throw invalidOption(`--cors takes an origin such as https://example.org, not "${wrong}"`);
  if (cors.includes('*') && !token) throw invalidOption('--cors "*" lets every web page in, so it needs a token');
}

export function createGuard(listensOn: string, { token, allowHosts = [], cors = [] }: ServerOptions): Guard {
  const names = [listensOn, ...allowHosts].map((name) => name.toLowerCase().replace(/(?<=^[^:]*):\d+$/, ''));
  // Beyond loopback its names are unknown, and the token stops a page that has rebound its own name to this address.
  const isExposed = !isLoopback(listensOn);
  const expected = token ? hash('sha256', token, 'buffer') : undefined;

  function checkHost({ headers: { host = '' }, routeOptions }: FastifyRequest): void {
    const name = /^[\w.:[\]-]+$/.test(host) ? parseUrl(`http://${host}`)?.hostname : undefined;
    if (name === undefined) throw new HttpError(400, 'the Host header is missing or malformed');
    if (isLoopback(name) || names.includes(name)) return;
    if (isExposed && (allowHosts.length === 0 || routeOptions.config.isOpen)) return;
    throw new HttpError(403, `this server is not known as ${excerpt(name)}; --allow-host adds a name`);
  }

  function checkOrigin({ headers, method, url }: FastifyRequest): void {
    const { origin, host, 'sec-fetch-site': site } = headers;
    if (origin === undefined) {
      // An image or a script has no Origin. A link to the console is harmless.
      const isLink = method === 'GET' && url === '/' && headers['sec-fetch-dest'] === 'document';
      if (site?.endsWith('-site') && !isLink) throw new HttpError(403, "another site's page may not use this server");
    } else if (!isOwn(origin, host) && !cors.includes(origin) && !cors.includes('*')) {
      throw new HttpError(403, `pages of ${excerpt(origin)} may not use this server; --cors allows an origin`);
    }
  }

  return {
    checkSite(request) {
      checkHost(request);
      checkOrigin(request);
    },
    checkToken(request) {
      if (!expected || request.routeOptions.config.isOpen) return;
      if (!timingSafeEqual(hash('sha256', tokenOf(request), 'buffer'), expected))
        throw new HttpError(401, 'send the token as "Authorization: Bearer TOKEN", or as the password of any user');
    },
  };
}

/** A browser's WebSocket and EventSource cannot set a header, so the token may also be in the URL. */
function tokenOf({ headers, query }: FastifyRequest): string {
  const [, scheme, credentials] = /^(bearer|basic) +(\S+)$/i.exec(headers.authorization ?? '') ?? [];
  if (!scheme) return String((query as { access_token?: unknown } | undefined)?.access_token ?? '');
  if (scheme.toLowerCase() === 'bearer') return credentials;
  return Buffer.from(credentials, 'base64')
    .toString()
    .replace(/^[^:]*:/, '');
}
