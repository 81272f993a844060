/** The two ways in which reports reach a client. */
import type { ServerResponse } from 'node:http';
import type { WebSocket } from 'ws';

/** What a client may leave unread before nothing more is written for it. */
const UNREAD_BYTES = 256 * 1024;

export type Ending = 'ended' | 'failed' | 'server stopping';

export interface Channel {
  /** Gives a promise if the client must first read what it has. */
  send(json: Buffer | string, sequence?: number): Promise<unknown> | undefined;
  keepAlive(): void;
  end(ending: Ending): void;
  destroy(): void;
  onClose(listener: () => void): void;
}

const CLOSE_CODES: Record<Ending, number> = { ended: 1000, 'server stopping': 1001, failed: 1011 };

export function webSocketChannel(socket: WebSocket): Channel {
  return {
    send(json) {
      if (socket.bufferedAmount > UNREAD_BYTES)
        return new Promise((sent) => socket.send(json, { binary: false }, sent));
      socket.send(json, { binary: false });
      return undefined;
    },
    keepAlive: () => socket.ping(),
    end: (ending) => socket.close(CLOSE_CODES[ending], ending),
    destroy: () => socket.terminate(),
    onClose: (listener) => (socket.readyState === socket.CLOSED ? listener() : void socket.once('close', listener)),
  };
}

export function eventStreamChannel(response: ServerResponse): Channel {
  return {
    send(json, sequence) {
      response.cork();
      response.write(sequence === undefined ? 'data: ' : `id: ${sequence}\ndata: `);
      response.write(json);
      const sent = new Promise((resolve) => response.write('\n\n', resolve));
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
