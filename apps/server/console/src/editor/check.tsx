import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { type Explanation, type Problem, post, Refusal } from '../api.ts';
import { Icon } from '../ui/icon.tsx';
import type { Dialect } from './language.ts';

const TYPING_PAUSE_MS = 300;

export interface Check {
  explanation?: Explanation;
  problem?: Problem;
}

export function explain(dialect: Dialect, text: string, signal?: AbortSignal): Promise<Explanation> {
  return post('api/explain', { [dialect]: text }, signal);
}

/** What the server makes of the text, once typing pauses. Nothing is run. */
export function useCheck(dialect: Dialect, text: string): Check {
  const [check, setCheck] = useState<Check>({});
  useEffect(() => {
    if (text.trim() === '') return setCheck({});
    const outdated = new AbortController();
    async function ask(): Promise<void> {
      try {
        setCheck({ explanation: await explain(dialect, text, outdated.signal) });
      } catch (error) {
        if (outdated.signal.aborted) return;
        setCheck(error instanceof Refusal ? { problem: error } : {});
        if (!(error instanceof Refusal)) timer = setTimeout(ask, 2000);
      }
    }
    let timer = setTimeout(ask, check.explanation || check.problem ? TYPING_PAUSE_MS : 0);
    return () => {
      clearTimeout(timer);
      outdated.abort();
    };
  }, [dialect, text]);
  return check;
}

export function describeProblem({ message, line, column }: Problem): string {
  if (line === undefined) return message;
  return `Line ${line}${column === undefined ? '' : `, column ${column}`}: ${message}`;
}

export function CheckLine({ check: { explanation, problem } }: { check: Check }): JSX.Element {
  const warnings = explanation?.warnings ?? [];
  const valid = explanation?.form === 'UPDATE' ? 'Valid update' : `Valid ${explanation?.form} query`;
  const tone = problem ? 'bad' : warnings.length > 0 ? 'warning' : 'good';
  return (
    <p class={`check ${tone}`} role="status">
      {(problem || explanation) && <Icon name={tone === 'good' ? 'check' : 'alert'} />}
      {problem ? describeProblem(problem) : explanation && [valid, ...warnings].join('. ')}
    </p>
  );
}
