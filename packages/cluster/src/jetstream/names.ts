/** A stream, and one subject in it. */
export interface Address {
  readonly stream: string;
  readonly subject: string;
}

/** What a cluster keeps where. The format is in docs/formats/jetstream.md. */
export class Names {
  readonly cluster: string;

  constructor(cluster: string) {
    this.cluster = cluster;
  }

  /** The order of all input. */
  log(source: 'requests' | 'inbox' | 'static' | '>' = '>'): Address {
    return this.#address('log', source);
  }

  partition(partition: number): Address {
    return { stream: `${this.cluster}_events_${partition}`, subject: `${this.cluster}.events.${partition}` };
  }

  get staticData(): Address {
    return { stream: `${this.cluster}_static`, subject: `${this.cluster}.static` };
  }

  get inbox(): Address {
    return this.#address('in', '>');
  }

  get rejected(): Address {
    return { stream: `${this.cluster}_rejected`, subject: `${this.cluster}.rejected` };
  }

  get output(): Address {
    return this.#address('out', '>');
  }

  reports(query: string): Address {
    return this.#address('out', `reports.${query}`);
  }

  partials(run: number, partition: number): Address {
    return this.#address('out', `partials.${run}.${partition}`);
  }

  key(key: string): Address {
    return { stream: `KV_${this.cluster}`, subject: `$KV.${this.cluster}.${key}` };
  }

  bell(rest: string): string {
    return `${this.cluster}.bell.${rest}`;
  }

  #address(kind: string, rest: string): Address {
    return { stream: `${this.cluster}_${kind}`, subject: `${this.cluster}.${kind}.${rest}` };
  }
}
