// Probes and collectors ask a standalone WildFly on its management port, which here is Reeve's.
import { listeners } from '../../host-controller/process/system/listeners.ts';
import { socketsOf } from '../../host-controller/process/system/processes.ts';
import { ENDPOINT_ADDRESS } from '../../host-controller/wildfly/endpoint.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Page } from '../../shared/management/management.ts';

const PROBES = /^\/(health(\/(live|ready|started))?|metrics(\/(application|base|vendor))?)\/?$/;
const PATIENCE = 30_000;

export function isProbe(path: string): boolean {
  return PROBES.test(path);
}

/** Asks with no account, so WildFly gives only what it would give anyone. */
export async function askJvm(pid: number | undefined, path: string, accept = '*/*'): Promise<Page> {
  const held = pid === undefined ? [] : socketsOf(pid);
  const isOwn = (inode: string): boolean => held !== 'hidden' && held.includes(inode);
  const endpoint = listeners().find(({ address, inode }) => address === ENDPOINT_ADDRESS && isOwn(inode));
  if (!endpoint) return unavailable('WildFly is not running yet.');
  try {
    const response = await fetch(`http://${ENDPOINT_ADDRESS}:${endpoint.port}${path}`, {
      headers: { accept, connection: 'close' },
      redirect: 'manual',
      signal: AbortSignal.timeout(PATIENCE),
    });
    const text = await response.text();
    if (response.status !== 401)
      return { status: response.status, text, type: response.headers.get('content-type') ?? undefined };
    return { status: 403, text: `${path} is served only where its subsystem has security-enabled=false.\n` };
  } catch (error) {
    return unavailable(`WildFly has not answered: ${messageOf(error)}.`);
  }
}

export function unavailable(reason: string): Page {
  return { status: 503, text: `${reason}\n` };
}
