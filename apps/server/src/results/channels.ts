/** The two ways in which reports reach a client. */
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import * as ws from 'ws';

/** What a client may leave unread before nothing more is written for it. */
const UNREAD_BYTES = 256 * 1024;
const TEXT_FRAME = { fin: true, opcode: 1 };
const { Sender } = ws as unknown as { Sender: { frame(data: Buffer, options: object): Buffer[] } };

export type Ending = 'ended' | 'failed' | 'server stopping';

interface Sendable {
  readonly json: Buffer;
  readonly sequence?: number;
}

export interface Channel {
  /** In one write. Gives a promise if the client must first read what it has. */
  send(messages: readonly Sendable[]): Promise<unknown> | undefined;
  keepAlive(): void;
  end(ending: Ending): void;
  destroy(): void;
  onClose(listener: () => void): void;
}

const CLOSE_CODES: Record<Ending, number> = { ended: 1000, 'server stopping': 1001, failed: 1011 };

/** Followers that keep pace are given the very same list, which is then put into bytes once for all of them. */
function sender(
  partsOf: (message: Sendable) => Buffer[],
): (output: Writable, messages: readonly Sendable[]) => Promise<unknown> | undefined {
  const encoded = new WeakMap<object, Buffer>();
  return (output, messages) => {
    // A large report comes alone, and is shared whatever list it is in.
    const key = messages.length === 1 ? messages[0] : messages;
    const bytes = encoded.get(key) ?? Buffer.concat(messages.flatMap(partsOf));
    encoded.set(key, bytes);
    const sent = new Promise((resolve) => output.write(bytes, resolve));
    return output.writableLength > UNREAD_BYTES ? sent : undefined;
  };
}

const sendFrames = sender(({ json }) => Sender.frame(json, TEXT_FRAME));
const sendEvents = sender(({ json, sequence }) => [
  Buffer.from(sequence === undefined ? 'data: ' : `id: ${sequence}\ndata: `),
  json,
  Buffer.from('\n\n'),
]);

export function webSocketChannel(socket: ws.WebSocket, connection: Socket): Channel {
  return {
    // Without compression ws queues nothing, so its own frames and these stay in order.
    send: (messages) => (socket.readyState === socket.OPEN ? sendFrames(connection, messages) : undefined),
    keepAlive: () => socket.ping(),
    end: (ending) => socket.close(CLOSE_CODES[ending], ending),
    destroy: () => socket.terminate(),
    onClose: (listener) => (socket.readyState === socket.CLOSED ? listener() : void socket.once('close', listener)),
  };
}

export function eventStreamChannel(response: ServerResponse): Channel {
  return {
    send: (messages) => sendEvents(response, messages),
    keepAlive: () => void response.write(':\n\n'),
    end(ending) {
      const { socket } = response;
      response.end(() => ending === 'server stopping' && socket?.end());
    },
    destroy: () => void response.destroy(),
    onClose: (listener) => (response.closed ? listener() : void response.once('close', listener)),
  };
}
