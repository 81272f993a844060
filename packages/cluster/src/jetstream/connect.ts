import { readFile } from 'node:fs/promises';
import { MoraineError } from '@moraine/rdf';
import { type ConnectionOptions, connect, credsAuthenticator, type NatsConnection } from '@nats-io/transport-node';
import type { ClusterOptions } from '../options.ts';

function urlOf(server: string): URL {
  const text = server.includes('://') ? server : `nats://${server}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.hostname && ['nats:', 'tls:'].includes(url.protocol)) return url;
  // The text is not repeated, as it may hold a password.
  throw new MoraineError('INVALID_ARGUMENT', 'a NATS server is named as nats://HOST:PORT or tls://HOST:PORT');
}

function loginOf({ username, password }: URL): ConnectionOptions {
  const [user, pass] = [username, password].map(decodeURIComponent);
  return pass ? { user, pass } : user ? { token: user } : {};
}

/** Once made, the connection is made again for as long as it takes. */
export async function connectTo({ servers, credentials }: ClusterOptions, node: string): Promise<NatsConnection> {
  const urls = servers.map(urlOf);
  const hosts = urls.map(({ host }) => host);
  try {
    return await connect({
      servers: hosts,
      name: `moraine ${node}`,
      ...loginOf(urls.find(({ username }) => username) ?? urls[0]),
      ...(credentials && { authenticator: credsAuthenticator(await readFile(credentials)) }),
      ...(urls.some(({ protocol }) => protocol === 'tls:') && { tls: {} }),
      maxReconnectAttempts: -1,
      reconnectTimeWait: 250,
      ignoreAuthErrorAbort: true,
      pingInterval: 5000,
      noAsyncTraces: true,
    });
  } catch (error) {
    const reason = `cannot connect to NATS at ${hosts.join(', ')}: ${(error as Error).message}`;
    throw new MoraineError('UNAVAILABLE', reason, {}, { cause: error });
  }
}
