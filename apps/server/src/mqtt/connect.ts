import type { IClientOptions, MqttClient } from 'mqtt';
import type { Logger } from 'pino';
import { invalidOption } from '../options.ts';

const RECONNECT_MS = 500;
const DEFAULT_PORTS: Record<string, number> = { 'mqtt:': 1883, 'mqtts:': 8883, 'ws:': 80, 'wss:': 443 };

/** Without the password that the URL may hold. */
export function brokerOf(url: string): { host: string; port: number } {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed?.hostname || !(parsed.protocol in DEFAULT_PORTS))
    throw invalidOption('a broker is named by a URL such as mqtt://localhost:1883, or with mqtts, ws or wss');
  return { host: parsed.hostname, port: Number(parsed.port || DEFAULT_PORTS[parsed.protocol]) };
}

/** A client that connects once `connect` is called, and again whenever it has to. The library loads only when needed. */
export async function createClient(
  url: string,
  options: IClientOptions,
  log: Pick<Logger, 'info' | 'warn'>,
): Promise<MqttClient> {
  const broker = { ...brokerOf(url), client: options.clientId };
  const mqtt = await import('mqtt');
  const client = mqtt.connect(url, {
    manualConnect: true,
    reconnectPeriod: RECONNECT_MS,
    reconnectOnConnackError: true,
    ...options,
  });
  let isReported = false;
  const reportLoss = (cause?: Error): void => {
    if (!isReported && !client.disconnecting)
      log.warn({ ...broker, cause: cause?.message }, 'the broker cannot be reached; trying again');
    isReported = true;
  };
  client.on('error', reportLoss).on('close', reportLoss);
  client.on('connect', ({ sessionPresent }) => {
    isReported = false;
    log.info({ ...broker, sessionPresent }, 'connected to the broker');
  });
  return client;
}
