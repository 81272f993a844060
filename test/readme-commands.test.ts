// The README's commands that end by themselves, run as they are written and in their order.
import { expect, test } from '@jest/globals';
import { moraine } from './support/cli.ts';
import { temporaryFolder } from './support/folders.ts';
import { pages } from './support/manual.ts';

const FILES = {
  'events.csv': 'time,place\n2026-01-01T00:00:00Z,osl\n2026-01-01T00:00:30Z,osl\n',
  'places.csv': 'code,city\nosl,Oslo\n',
  'query.rq': `PREFIX : <urn:moraine:>
    REGISTER RStream :visits AS SELECT ?city (COUNT(*) AS ?visits)
    FROM NAMED WINDOW :w ON STREAM :events [RANGE PT1M]
    WHERE { WINDOW :w { ?event :place ?code } ?place :code ?code; :city ?city } GROUP BY ?city`,
};

test('a run is stored, backed up, verified and restored', async () => {
  const { text } = pages.find(({ path }) => path === 'README.md');
  const commands = [...text.matchAll(/^ {4}npx moraine ((?:run|backup) .*)$/gm)].map(([, line]) => line.split(' '));
  expect(commands).toHaveLength(4);
  const cwd = temporaryFolder(FILES);
  const outcomes = [];
  for (const command of commands) outcomes.push(await moraine(command, { cwd }));
  expect(outcomes).toMatchObject(commands.map(() => ({ code: 0 })));
  expect(outcomes[0].stdout).toMatch(/Oslo.*2/);
  const again = await moraine(['run', 'query.rq', '--static', 'places.csv', '--db', 'restored'], { cwd });
  expect(again.stdout).toBe(outcomes[0].stdout);
});
