import { join } from 'node:path';
import type { Logger } from 'pino';
import { KnownControllers } from '../../shared/rpc/known-controllers.ts';
import type { SessionOptions } from '../../shared/rpc/session.ts';
import { storeReaders } from '../../shared/rpc/store-readers.ts';
import type { Trust } from '../../shared/rpc/trust.ts';
import type { MasterSettings } from '../../shared/spec/controller-settings.ts';
import type { Setup } from './setup.ts';

/** How a slave dials each address that its master may have. */
export function masterTargets(
  master: MasterSettings,
  { flags, folders }: Setup,
  log: Logger,
): SessionOptions[] {
  const { allowAnonymous, allowPlainText } = flags;
  const trust: Trust = {
    pins: master.trust?.pins,
    ...storeReaders(master.trust?.authorities, master.trust?.identity),
    engine: master.trust?.engine,
    known: new KnownControllers(join(folders.data, 'known-masters')),
    strangers: 'learn',
    allowPlainText,
    howToPin: 'start this host with it in REEVE_PIN',
    log,
  };
  const login = { credentials: master.credentials, allowAnonymous, distrustsLoopback: true };
  return master.addresses.map(({ address, port, alwaysTls }) => ({
    address,
    port,
    ...login,
    trust: { ...trust, alwaysTls },
  }));
}
