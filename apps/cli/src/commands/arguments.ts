import { MoraineError } from '@moraine/rdf';
import { InvalidArgumentError } from 'commander';

export function repeatable(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** Makes a library's refusal of a flag's value a usage error. */
export function checkedBy<Parsed>(parse: (text: string) => Parsed): (text: string) => Parsed {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw error instanceof MoraineError ? new InvalidArgumentError(error.reason) : error;
    }
  };
}
