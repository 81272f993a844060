/** What a run of the benchmarks found: the shape of `--json`, from which every report is made. */
import { readFileSync } from 'node:fs';
import { z } from 'zod';

export const FORMAT = 'moraine-bench';
export const FORMAT_VERSION = 1;

const timedRun = z.object({ ms: z.number().positive(), items: z.number().nonnegative() });

const measurement = z.object({
  runs: z.array(timedRun).min(1),
  /** The median, in units a second. */
  rate: z.number().nonnegative(),
  /** Half the range between the quartiles of the runs' rates, as a share of their median. One run has none. */
  spread: z.number().optional(),
  latency: z.object({ of: z.string(), count: z.number(), p50Ms: z.number(), p99Ms: z.number() }).optional(),
  /** Of the contender's process, from its start to the end of this case. */
  peakBytes: z.number().optional(),
  figures: z.record(z.string(), z.union([z.number(), z.string()])),
});

const contenderResult = z.object({
  name: z.string(),
  role: z.enum(['peer', 'reference']).optional(),
  /** Why it could not run, or go on. */
  absent: z.string().optional(),
  /** A scenario without cases has one, with an empty name. */
  cases: z.record(z.string(), measurement),
});

const verdict = z.object({
  case: z.string(),
  target: z.string(),
  measured: z.number().optional(),
  result: z.enum(['met', 'missed', 'not measured']),
});

const scenarioResult = z.object({
  name: z.string(),
  description: z.string(),
  unit: z.string(),
  size: z.number(),
  /** The size for which the targets are set. */
  fullSize: z.number(),
  baseline: z.string().optional(),
  figuresOnly: z.boolean().optional(),
  contenders: z.array(contenderResult),
  targets: z.array(verdict),
  /** With `--growth`, the same contenders on more data. */
  grown: z.object({ size: z.number(), contenders: z.array(contenderResult) }).optional(),
  failure: z.string().optional(),
  seconds: z.number(),
});

const results = z.object({
  format: z.literal(FORMAT),
  version: z.literal(FORMAT_VERSION),
  date: z.string(),
  command: z.string(),
  hardware: z.object({ cpu: z.string(), cores: z.number(), memoryBytes: z.number(), system: z.string() }),
  versions: z.record(z.string(), z.string()),
  scenarios: z.array(scenarioResult),
});

export type Measurement = z.infer<typeof measurement>;
export type ContenderResult = z.infer<typeof contenderResult>;
export type Verdict = z.infer<typeof verdict>;
export type ScenarioResult = z.infer<typeof scenarioResult>;
export type Results = z.infer<typeof results>;

/** PowerShell's `>` writes UTF-16. */
function decode(bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  return new TextDecoder(encoding).decode(bytes);
}

export function readResults(path: string): Results {
  let saved: Partial<Record<'format' | 'version', unknown>> | null;
  try {
    // `npm run bench -- --json > FILE` leaves npm's own lines at the top.
    saved = JSON.parse(decode(readFileSync(path)).replace(/^(\s*> .*)+/, ''));
  } catch (error) {
    throw new Error(`cannot read the saved run ${path}: ${(error as Error).message}`);
  }
  if (saved?.format !== FORMAT) throw new Error(`${path} is not a saved run; --save writes one`);
  if (saved.version !== FORMAT_VERSION)
    throw new Error(`${path} has format version ${saved.version}, and this harness reads ${FORMAT_VERSION}`);
  const { data, error } = results.safeParse(saved);
  if (data) return data;
  const [{ path: place, message }] = error.issues;
  throw new Error(`${path} is damaged at ${place.join('.')}: ${message}`);
}
