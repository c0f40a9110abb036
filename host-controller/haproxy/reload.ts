import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../../shared/errors.ts';
import { ANNOUNCE_SUCCESSOR } from './configuration.ts';
import type { MasterSocket } from './master-socket.ts';
import type { Processes } from './reports.ts';

const INTERVAL = 20;

/**
 * Has the master start a worker on the file as it now is. That worker takes over the listening sockets,
 * and the old one finishes its requests. If the new one fails, the old one carries on.
 */
export async function reload(socket: MasterSocket, timeout: number, isRunning: () => boolean): Promise<void> {
  const before = await socket.processes();
  const old = await socket.current();
  const hasHandedOver = async ({ current = old }: Processes): Promise<boolean> =>
    current !== old && (await socket.markOf(current)) !== undefined && socket.hasYielded(old);
  await socket.tell(old, ANNOUNCE_SUCCESSOR);
  // The master executes itself anew, which breaks its connections.
  await socket.send('reload').catch(() => undefined);
  const deadline = performance.now() + timeout;
  while (isRunning() && performance.now() < deadline) {
    const now = await socket.processes().catch(() => undefined);
    if (now && (await hasHandedOver(now).catch(() => false))) return;
    if (now && now.failed > before.failed) throw new Refusal('its reload failed. Its log says why');
    await sleep(INTERVAL);
  }
  throw new Refusal(
    isRunning()
      ? `its reload did not end within its start-timeout of ${timeout / 1000} s`
      : 'it ended in a reload',
  );
}
