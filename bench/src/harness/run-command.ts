import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';

const WATCH_MS = 20;

/** The most memory that a living process has held so far. Only Linux tells. */
export function peakBytesOf(pid: number | undefined): number | undefined {
  try {
    const kilobytes = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
    return kilobytes === undefined ? undefined : Number(kilobytes) * 1024;
  } catch {
    return undefined;
  }
}

/** Runs a program to its end, and throws if it fails. Its `peakBytes` are for `Run.report`. */
export async function runCommand(
  file: string,
  args: readonly string[],
): Promise<{ stdout: string; peakBytes: number | undefined }> {
  const child = spawn(file, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  let peakBytes: number | undefined;
  const watch = setInterval(() => {
    peakBytes = peakBytesOf(child.pid) ?? peakBytes;
  }, WATCH_MS);
  try {
    const [[code, signal], stdout, stderr] = await Promise.all([
      once(child, 'close'),
      text(child.stdout),
      text(child.stderr),
    ]);
    if (code !== 0) throw new Error(`${file} ended with ${signal ?? `code ${code}`}: ${stderr.trim().slice(-500)}`);
    return { stdout, peakBytes };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') throw new Error(`${file} is not installed`);
    throw error;
  } finally {
    clearInterval(watch);
  }
}
