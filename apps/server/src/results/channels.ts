/** The two ways in which reports reach a client. */
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';

/** What a client may leave unread before nothing more is written for it. */
const UNREAD_BYTES = 256 * 1024;
const AS_TEXT = { binary: false };

export type Ending = 'ended' | 'failed' | 'server stopping';

export interface Channel {
  /** In one write. Gives a promise if the client must first read what it has. */
  send(messages: readonly { json: Buffer | string; sequence?: number }[]): Promise<unknown> | undefined;
  keepAlive(): void;
  end(ending: Ending): void;
  destroy(): void;
  onClose(listener: () => void): void;
}

const CLOSE_CODES: Record<Ending, number> = { ended: 1000, 'server stopping': 1001, failed: 1011 };

export function webSocketChannel(socket: WebSocket, connection: Socket): Channel {
  return {
    send(messages) {
      connection.cork();
      for (const { json } of messages.slice(0, -1)) socket.send(json, AS_TEXT);
      const sent = new Promise((resolve) => socket.send(messages[messages.length - 1].json, AS_TEXT, resolve));
      connection.uncork();
      return socket.bufferedAmount > UNREAD_BYTES ? sent : undefined;
    },
    keepAlive: () => socket.ping(),
    end: (ending) => socket.close(CLOSE_CODES[ending], ending),
    destroy: () => socket.terminate(),
    onClose: (listener) => (socket.readyState === socket.CLOSED ? listener() : void socket.once('close', listener)),
  };
}

export function eventStreamChannel(response: ServerResponse): Channel {
  return {
    send(messages) {
      response.cork();
      let sent: Promise<unknown> | undefined;
      for (const { json, sequence } of messages) {
        response.write(sequence === undefined ? 'data: ' : `id: ${sequence}\ndata: `);
        response.write(json);
        sent = new Promise((resolve) => response.write('\n\n', resolve));
      }
      response.uncork();
      return response.writableLength > UNREAD_BYTES ? sent : undefined;
    },
    keepAlive: () => void response.write(':\n\n'),
    end(ending) {
      const { socket } = response;
      response.end(() => ending === 'server stopping' && socket?.end());
    },
    destroy: () => void response.destroy(),
    onClose: (listener) => (response.closed ? listener() : void response.once('close', listener)),
  };
}
