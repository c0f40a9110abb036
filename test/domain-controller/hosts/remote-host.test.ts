import { pino } from 'pino';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RemoteHost } from '../../../domain-controller/hosts/remote-host.ts';
import { SYSTEM_CLOCK } from '../../../shared/clock.ts';
import { USUAL_PULSE } from '../../../shared/link/pulse.ts';

const { interval, timeout } = USUAL_PULSE;

function connected() {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const line = {
    caller: { origin: 'there' },
    bytes: 0,
    received: () => line.bytes,
    send: vi.fn(),
    close: vi.fn(),
  };
  const reception = {
    admit: async (_registration, _host, welcome) => welcome({ model: [], pulse: USUAL_PULSE }),
    drop: vi.fn(),
  };
  return { line, reception, host: new RemoteHost(line, reception, SYSTEM_CLOCK, pino({ enabled: false })) };
}

test('a peer that logs in and never registers is hung up on, whatever else it sends', () => {
  const { line, host } = connected();
  for (let time = 0; time <= timeout; time += interval) {
    host.receive({ reply: { id: '' } });
    vi.advanceTimersByTime(interval);
  }
  expect(line.close).toHaveBeenCalledOnce();
  expect(vi.getTimerCount()).toBe(0);
});

test('a host is alive while a large reply trickles in, and is dropped when that stops', async () => {
  const { line, host, reception } = connected();
  host.receive({ registration: { name: 'one', servers: [] } });
  const ask = () => host.handle({ id: '1', command: { type: 'ping' } });
  const reply = ask();
  for (let beat = 0; beat < 20; beat++) {
    line.bytes++;
    vi.advanceTimersByTime(interval);
  }
  expect(line.close).not.toHaveBeenCalled();

  vi.advanceTimersByTime(timeout);
  expect(reception.drop).toHaveBeenCalledWith('one', host, 'silent');
  await expect(reply).rejects.toThrow('Host one fell silent before it answered.');
  await expect(ask()).rejects.toThrow('Host one is not connected.');
  expect(vi.getTimerCount()).toBe(0);
});
