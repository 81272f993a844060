import { statSync } from 'node:fs';
import { type LoadOptions, RdfStore } from '@moraine/graph';
import { UsageError } from '../exit.ts';
import { checkFiles } from '../run/files.ts';
import type { TableFlags } from '../run/options.ts';
import { STANDARD_INPUT } from '../run/stream-arguments.ts';
import { watchForInterruption } from '../terminal/interruption.ts';
import { say } from '../terminal/messages.ts';
import { counted, grouped } from '../terminal/numbers.ts';
import { showProgress } from '../terminal/progress-bar.ts';

export async function load(
  path: string,
  files: string[],
  { base, ...flags }: TableFlags & { format?: string; graph?: string; base?: string },
): Promise<void> {
  const isPiped = files.includes(STANDARD_INPUT);
  if (isPiped && files.length > 1) throw new UsageError('load standard input by itself');
  checkFiles(files);

  const totalBytes = isPiped ? 0 : files.reduce((sum, file) => sum + statSync(file).size, 0);
  let bytesOfFinishedFiles = 0;
  let bytesRead = 0;
  const options: LoadOptions = {
    ...flags,
    baseIRI: base,
    signal: watchForInterruption(),
    onWarning: (message) => say(`warning: ${message}`),
    onProgress(read, total) {
      bytesRead = bytesOfFinishedFiles + read;
      if (read === total) bytesOfFinishedFiles = bytesRead;
    },
  };
  const start = performance.now();
  await using store = await RdfStore.open(path);
  const hideProgress = showProgress(() => ({
    fraction: totalBytes > 0 ? bytesRead / totalBytes : undefined,
    text:
      totalBytes > 0 && bytesRead >= totalBytes ? 'writing the indexes' : `${grouped(bytesRead / 2 ** 20)} MiB read`,
  }));
  const added = await (isPiped ? store.load(process.stdin, options) : store.loadFile(files, options)).finally(
    hideProgress,
  );
  const seconds = (performance.now() - start) / 1000;
  say(`${counted(added, 'quad')} added in ${seconds.toFixed(2)} s; the store holds ${grouped(store.size)}`);
}
