import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, test } from '@jest/globals';
import { brief, range, readings, serve, sums } from '../../../test/support/serving.ts';

const [CONNECT, PUBACK, SUBSCRIBE] = [0x10, 0x40, 0x82];
const EVENTS = 500;

function publish(time) {
  const rest = Buffer.concat([Buffer.of(0, 1), Buffer.from('s'), Buffer.of((time + 1) >> 8, time + 1)]);
  const payload = Buffer.from(readings(time));
  return Buffer.concat([Buffer.of(0x32, rest.length + payload.length), rest, payload]);
}

test('when the connection breaks with messages still unread, none of them is stored ahead of an earlier one', async () => {
  const all = Buffer.concat(range(0, EVENTS + 1).map(publish));
  let begin: (value?: unknown) => void;
  const begun = new Promise((resolve) => {
    begin = resolve;
  });
  let deliveries = 0;
  // It sends all at once, breaks the connection at the first acknowledgement, and sends all again on the next one.
  const broker = createServer((socket) => {
    let delivery = 0;
    socket.on('error', () => {});
    socket.on('data', async ([type, , ...id]) => {
      if (type === CONNECT) socket.write(Buffer.of(0x20, 2, 0, 0));
      if (type === PUBACK && delivery === 1) socket.resetAndDestroy();
      if (type !== SUBSCRIBE || delivery) return;
      delivery = ++deliveries;
      socket.write(Buffer.of(0x90, 3, id[0], id[1], 1));
      await begun;
      socket.write(all);
    });
  }).listen(0, '127.0.0.1');
  await once(broker, 'listening');
  const server = await serve(['--mqtt', `mqtt://127.0.0.1:${broker.address().port}`, '--mqtt-topic', 's=urn:s']);
  try {
    await server.start('sums', sums('urn:s'));
    begin();
    const reports = await (await server.follow('sums', '?after=0')).first(EVENTS / 10);
    expect(brief(reports)).toEqual(range(0, EVENTS / 10).map((i) => [i + 1, 10 * (i + 1), 100 * i + 45]));
    expect(deliveries).toBe(2);
  } finally {
    await server.stop('SIGKILL');
    broker.close();
  }
});
