import { checkReadArguments, DECIMAL_MARKS, TIME_FORMATS } from '@moraine/rdf/internal';
import { type Command, Option } from 'commander';
import { checkedBy } from './arguments.ts';

function aReadOption(name: 'vocab' | 'timezone'): (text: string) => string {
  return checkedBy((text) => {
    checkReadArguments('', { [name]: text });
    return text;
  });
}

function aRepeatedReadOption(name: 'timeColumn' | 'timeFormat'): (text: string, earlier?: string[]) => string[] {
  return (text, earlier = []) =>
    checkedBy((last) => {
      checkReadArguments('', { [name]: [...earlier, last] });
      return [...earlier, last];
    })(text);
}

/** For every command that reads dates and numbers from a table. */
export function withCellFlags(command: Command): Command {
  return command
    .option(
      '--time-format <format>',
      `settles what times leave open: ${TIME_FORMATS.join(', ')} (twice for an order and a unit)`,
      aRepeatedReadOption('timeFormat'),
    )
    .option('--timezone <zone>', 'the zone of times that name none (default: UTC)', aReadOption('timezone'))
    .addOption(
      new Option('--decimal-mark <mark>', 'settles whether 1.234 and 1,234 are fractions or thousands').choices(
        DECIMAL_MARKS,
      ),
    );
}

/** For every command that makes triples of a table. */
export function withTableFlags(command: Command): Command {
  command.option(
    '--time-column <name>',
    "the column of a table's times (repeatable, for files that differ)",
    aRepeatedReadOption('timeColumn'),
  );
  return withCellFlags(command).option(
    '--vocab <iri>',
    "put before a column's name to make its predicate (default: urn:moraine:)",
    aReadOption('vocab'),
  );
}
