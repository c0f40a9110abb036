import { PassThrough } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import { MasterLink } from '../../host-controller/master-link.ts';
import { SYSTEM_CLOCK } from '../../shared/clock.ts';
import { welcomeToWire } from '../../shared/link/messages.ts';
import { USUAL_PULSE } from '../../shared/link/pulse.ts';
import { Unanswered, Unreachable } from '../../shared/rpc/failures.ts';

const pass = (time = 0) => vi.advanceTimersByTimeAsync(time);
const WELCOME = {
  protocol: 2,
  revision: 1,
  base: 0,
  model: [],
  committed: [],
  aborted: [],
  pulse: USUAL_PULSE,
};
const UPDATE = { epoch: '1', command: { id: '7', transaction: 't', update: 'a1' } };

function fakeLine() {
  const line = {
    name: 'there',
    messages: new PassThrough({ objectMode: true }),
    bytes: 0,
    sent: [],
    isClosed: false,
    received: () => line.bytes,
    send: (message) => line.sent.push(message),
    close: () => ((line.isClosed = true), line.messages.end()),
  };
  line.messages.write({ epoch: '1', welcome: welcomeToWire(WELCOME) });
  return line;
}

/** Each dial gets the next of these lines or failures, and is refused once they have run out. */
async function startLink(outcomes, overrides = {}) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  const [timeouts, warnings] = [[], []];
  const host = {
    registration: () => ({ name: 'one', epoch: 0, revision: 0, servers: [] }),
    welcome: () => undefined,
    masterLost: () => undefined,
    handle: vi.fn(async () => ({})),
    ...overrides,
  };
  async function dial(timeout) {
    timeouts.push(timeout);
    const outcome = await (outcomes.shift() ?? new Unreachable('Refused.'));
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }
  const log = { info: () => undefined, warn: (text) => warnings.push(text) };
  const link = new MasterLink({
    dials: [dial],
    host,
    pulse: USUAL_PULSE,
    clock: SYSTEM_CLOCK,
    random: () => 0.5,
    log,
  });
  const ended = link.run();
  onTestFinished(() => link.close(false).then(() => void vi.useRealTimers()));
  await pass();
  return { link, host, ended, timeouts, warnings };
}

test('bytes that trickle in keep a line alive at both ends, and silence ends it', async () => {
  const line = fakeLine();
  const { warnings } = await startLink([line]);
  for (let beat = 0; beat < 20; beat++) {
    line.bytes += 100;
    await pass(USUAL_PULSE.interval);
  }
  expect(line.isClosed).toBe(false);
  expect(line.sent.filter(({ reply }) => reply)).toHaveLength(20);

  await pass(USUAL_PULSE.timeout);
  expect(line.isClosed).toBe(true);
  expect(line.sent.filter(({ reply }) => reply)).toHaveLength(20);
  expect(warnings[0]).toContain('The master at there has fallen silent.');
});

test('a host that was paused for longer than the master waits obeys nothing that has piled up', async () => {
  const line = fakeLine();
  const { host, warnings } = await startLink([line]);
  vi.setSystemTime(Date.now() + USUAL_PULSE.timeout - 1);
  line.messages.write(UPDATE);
  await pass();
  expect(host.handle).toHaveBeenCalledTimes(1);

  vi.setSystemTime(Date.now() + USUAL_PULSE.timeout + 1);
  line.messages.write(UPDATE);
  await pass();
  expect(host.handle).toHaveBeenCalledTimes(1);
  expect(warnings[0]).toContain('This controller was paused');
});

test('a host that refuses its welcome tells the master not to wait for it', async () => {
  const line = fakeLine();
  line.messages.write(UPDATE);
  const welcome = () => {
    throw new Error('This master has been replaced.');
  };
  const { host, warnings } = await startLink([line], { welcome });
  expect(line.sent.at(-1)).toEqual({ leaving: {} });
  await pass(1000);
  expect(line.isClosed).toBe(true);
  expect(host.handle).not.toHaveBeenCalled();
  expect(warnings[0]).toContain('This master has been replaced.');
});

test('a line that is dialled while the link closes is hung up unused', async () => {
  const line = fakeLine();
  let connect;
  const { link, ended } = await startLink([new Promise((resolve) => (connect = resolve))]);
  await link.close(true);
  connect(line);
  await ended;
  expect(line).toMatchObject({ isClosed: true, sent: [] });
  expect(vi.getTimerCount()).toBe(0);
});

test('each login that goes unanswered is given twice as long, up to a minute', async () => {
  const { timeouts } = await startLink(Array.from({ length: 4 }, () => new Unanswered('No answer.')));
  await pass(10_000);
  expect(timeouts.slice(0, 6)).toEqual([10_000, 20_000, 40_000, 60_000, 60_000, 10_000]);
});
