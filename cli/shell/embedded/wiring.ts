import { Refusal } from '../../../shared/errors.ts';
import type { Management } from '../../../shared/management/management.ts';
import type { ControllerAccess } from '../../../shared/model/scope.ts';
import { openParts } from '../../controller/parts.ts';
import { readDomainFile, readHostFile, type Setup, setupAfter } from '../../controller/setup.ts';
import type { Station } from '../../controller/station.ts';
import { Attachment, standaloneStore } from '../../standalone/attachment.ts';
import { isStandalone } from '../../standalone/flags.ts';

export interface Wired {
  readonly management: Management;
  /** Set once a reload has been granted. */
  next?: Setup;
  close(): Promise<void>;
}

/** An admin-only controller that opens no port, dials no master and adopts no server. */
export async function wire(setup: Setup, station: Station): Promise<Wired> {
  const { uuid, log } = station;
  const { folders } = setup;
  const { file, settings } = await readHostFile(setup, log);
  const controller = { hostName: settings.name, master: !settings.master, adminOnly: true };
  const control: ControllerAccess = {
    uuid,
    state: () => ((standalone?.needsReload ?? host.needsReload) ? 'reload-required' : 'running'),
    shutdown: () =>
      Promise.reject(new Refusal('To end an embedded controller, run: stop-embedded-host-controller')),
    async reload(reload) {
      if (!reload.adminOnly)
        throw new Refusal('An embedded controller runs no servers. Reload it with --admin-only.');
      const next = setupAfter(setup, { host: file, domain: domainFile }, reload);
      // A fault in the files is found while this controller can still go on.
      if (!(await readHostFile(next, log)).settings.master) await readDomainFile(next, log);
      wired.next = next;
    },
  };

  const extend = isStandalone(setup.flags) ? standaloneStore(setup, station) : undefined;
  const parts = await openParts(setup, station, { file, controller, control, extend });
  const standalone = extend && new Attachment(setup, station, parts, { file, settings });
  const { host, domain, domainFile } = parts;
  await Promise.all([standalone ? undefined : file.recordBoot(), domainFile?.recordBoot()]);

  await parts.connect();
  log.info(`The embedded host controller ${settings.name} is editing ${folders.config}.`);
  const wired: Wired = { management: (standalone ?? domain).management, close: () => parts.close() };
  return wired;
}
