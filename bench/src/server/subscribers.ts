import { EventEmitter, once } from 'node:events';
import type { ReportJson } from '@moraine/stream';
import { WebSocket } from 'ws';

/** Clients that follow one query. The first keeps the reports, and the others must get as many, as long. */
export class Subscribers {
  /** Told of each report that a client gets, by its index. */
  onReport: (index: number) => void = () => {};
  readonly #sockets: WebSocket[];
  readonly #kept: Buffer[] = [];
  readonly #bytes: number[];
  /** Per report, how many clients have it. */
  readonly #deliveries: number[] = [];
  readonly #progress = new EventEmitter();
  #failure: Error | undefined;

  constructor(url: string, count: number) {
    this.#bytes = new Array(count).fill(0);
    this.#sockets = Array.from({ length: count }, (_, client) => {
      let index = 0;
      return new WebSocket(url)
        .on('message', (message: Buffer) => {
          if (client === 0) this.#kept.push(message);
          this.#bytes[client] += message.length;
          this.onReport(index);
          this.#deliveries[index] = (this.#deliveries[index] ?? 0) + 1;
          if (this.#deliveries[index++] === count) this.#progress.emit('change');
        })
        .on('close', (code) => {
          this.#failure ??= new Error(`a subscriber was closed with ${code}`);
          this.#progress.emit('change');
        });
    });
  }

  async untilOpen(): Promise<void> {
    await Promise.all(this.#sockets.map((socket) => once(socket, 'open')));
  }

  async untilAllHave(reports: number): Promise<void> {
    while (reports > 0 && this.#deliveries[reports - 1] !== this.#sockets.length) {
      if (this.#failure) throw this.#failure;
      await once(this.#progress, 'change');
    }
  }

  reports(): ReportJson[] {
    if (new Set(this.#bytes).size > 1) throw new Error('the subscribers got different reports');
    return this.#kept.map((message) => JSON.parse(message.toString()));
  }
}
