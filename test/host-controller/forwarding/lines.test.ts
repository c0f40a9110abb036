import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cutLines, MAX_LINE, MAX_LINES } from '../../../host-controller/forwarding/lines.ts';
import { collectorText, parseCollector } from '../../../shared/forwarding/collector.ts';

test('lines come out whole and once, wherever the reads end', () => {
  const long = fc.tuple(fc.constantFrom('x', 'é', '€', '😀'), fc.integer({ min: -2, max: 2 }));
  const line = fc.oneof(
    fc.string({ unit: 'grapheme', minLength: 1 }),
    long.map(([unit, more]) => 'a' + unit.repeat(MAX_LINE / Buffer.byteLength(unit) + more)),
  );
  const steps = fc.array(fc.integer({ min: 1, max: 70_000 }));
  const property = fc.property(fc.array(line), fc.constantFrom('\n', '\r\n'), steps, (lines, end, steps) => {
    const bytes = Buffer.from(lines.map((text) => text + end).join(''));
    const pieces = [];
    let [used, written] = [0, 0];
    for (const step of [...steps, bytes.length]) {
      const cut = cutLines(bytes.subarray(used, (written += step)), used, false);
      pieces.push(...cut.lines);
      used += cut.used;
    }
    expect(pieces.map(({ text, partial }) => text + (partial ? '' : end)).join('')).toBe(bytes.toString());
    for (const { text, offset } of pieces) {
      expect(Buffer.byteLength(text)).toBeLessThanOrEqual(MAX_LINE);
      expect(bytes.toString('utf8', offset, offset + Buffer.byteLength(text))).toBe(text);
    }
  });
  fc.assert(property, { seed: 7, numRuns: 40 });
});

test('bytes that are not UTF-8 are replaced, empty lines are left out, and offsets count them all', () => {
  expect(cutLines(Buffer.from('caf\xe9\n\n\r\nrest', 'latin1'), 100, true)).toEqual({
    lines: [
      { text: 'caf\ufffd', offset: 100 },
      { text: 'rest', offset: 108 },
    ],
    used: 12,
  });
});

test('one cut takes a limited number of lines', () => {
  expect(cutLines(Buffer.from('x\n'.repeat(3 * MAX_LINES)), 0, true).used).toBe(2 * MAX_LINES);
});

test('a collector needs a protocol, a host and a port', () => {
  expect(collectorText(parseCollector(' Fluentd://[::1]:24224/ '))).toBe('fluentd://[::1]:24224');
  expect(['', 'OFF'].map(parseCollector)).toEqual([undefined, undefined]);
  for (const text of [
    'logs:5000',
    'logstash://logs',
    'logstash://:1',
    'tcp://logs:1',
    'fluentd://logs:65536',
  ]) {
    expect(() => parseCollector(text)).toThrow(`fluentd://HOST:PORT or off, not "${text}"`);
  }
});
