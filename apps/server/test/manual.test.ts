import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from '@jest/globals';
import { serve } from '../../../test/support/serving.ts';

test("the manual's curl example gives the report that it shows", async () => {
  const [, script] = /```sh\n(.*?)```/s.exec(readFileSync(new URL('../../../docs/server.md', import.meta.url), 'utf8'));
  const { url } = await serve();
  const commands = script.replace('http://127.0.0.1:8080', url);
  // Its last command ends by timing out.
  const { stdout } = await promisify(execFile)('sh', ['-c', `${commands}\ntrue`], {
    env: { ...process.env, no_proxy: '127.0.0.1' },
  });
  expect(stdout).toContain(/^# (.*)$/m.exec(script)[1]);
});
