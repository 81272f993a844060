import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { damaged, fuzzRun } from '../../../test/support/fuzz.ts';
import { encodeFrame, parseFrame } from '../src/frame.ts';
import { decodeOrdered, encodeOrdered } from '../src/ordered-encoding.ts';

/** A family gives a decoder's RangeError the code `KV_DECODE_FAILED`. */
function unlessRefused(decode) {
  try {
    return [decode()];
  } catch (error) {
    if (error instanceof RangeError || error.code === 'KV_NEWER_FORMAT') return [];
    throw error;
  }
}

test('a damaged ordered key is refused, or is the encoding of the key that it gives', () => {
  const key = encodeOrdered([null, true, -1.5, 256n, -7n, new Date(5), Buffer.of(0, 1, 2), 'å\0', [['a']]]);
  const property = fc.property(damaged(key, '\0\x01\x13\x14\x15\x16\x17\x18\x19'), (bytes) => {
    for (const found of unlessRefused(() => decodeOrdered(bytes, 0, bytes.length)))
      expect(encodeOrdered(found).toString('hex')).toBe(bytes.toString('hex'));
  });
  fc.assert(property, fuzzRun(1000));
});

test('a damaged value frame is refused, or read within its bounds', () => {
  const property = fc.property(
    damaged(encodeFrame('hi', 1000, 2000), '\x10\x11\x12\x15\x17'),
    fc.nat(15),
    (bytes, cut) => {
      const value = bytes.subarray(0, cut);
      const amid = Buffer.concat([Buffer.of(0x15), value, Buffer.alloc(16, 0xff)]);
      const alone = unlessRefused(() => parseFrame(value, 0, value.length));
      expect(unlessRefused(() => parseFrame(amid, 1, 1 + value.length))).toEqual(
        alone.map((frame) => ({ ...frame, bodyStart: frame.bodyStart + 1 })),
      );
    },
  );
  fc.assert(property, fuzzRun(500));
});
