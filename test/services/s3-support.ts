// An S3 server on loopback, and in front of it a proxy that records requests and can cut them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { fileURLToPath } from 'node:url';
import { S3Client } from '@aws-sdk/client-s3';
import { afterAll } from '@jest/globals';
import { temporaryFolder } from '../support/folders.ts';

// The SDK's notice about the versions of Node.js that it will drop.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

export const credentials = { accessKeyId: 'S3RVER', secretAccessKey: 'S3RVER' };
const CUT_AFTER_BYTES = 100_000;

/** Passes on the first bytes of `from`, and then calls `cut`. */
function pipeSome(from, to, cut) {
  let passed = 0;
  from.on('data', (piece) => {
    passed += piece.length;
    if (passed < CUT_AFTER_BYTES) to.write(piece);
    else cut();
  });
  from.on('end', () => passed < CUT_AFTER_BYTES && to.end());
}

export async function startS3() {
  const program = fileURLToPath(new URL('s3-server.js', import.meta.url));
  const server = spawn(process.execPath, ['--openssl-legacy-provider', program, temporaryFolder()], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const port = Number(await once(server.stdout, 'data'));
  const link = { requests: [], fault: undefined };
  const proxy = createServer((asked, answer) => {
    const { method, url: path, headers } = asked;
    link.requests.push(`${method} ${path}`);
    if (link.fault === 'silence') return;
    const onward = request({ host: '127.0.0.1', port, method, path, headers, agent: false });
    const cut = () => [onward, asked.socket].map((end) => end.destroy());
    const pass = (from, to) => (link.fault === 'cut' ? pipeSome(from, to, cut) : from.pipe(to));
    onward
      .on('error', cut)
      .on('response', (given) => pass(given.on('error', cut), answer.writeHead(given.statusCode, given.headers)));
    pass(asked, onward);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  const direct = new S3Client({
    endpoint: `http://127.0.0.1:${port}`,
    region: 'us-east-1',
    credentials,
    forcePathStyle: true,
  });
  afterAll(() => {
    direct.destroy();
    proxy.close().closeAllConnections();
    server.kill('SIGKILL');
  });
  return { link, direct, endpoint: `http://127.0.0.1:${proxy.address().port}` };
}
