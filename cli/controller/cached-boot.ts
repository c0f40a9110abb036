import { stat } from 'node:fs/promises';
import { loadPlans } from '../../domain-controller/store/stored-plans.ts';
import type { HostController } from '../../host-controller/host-controller.ts';
import { codeOf, messageOf } from '../../shared/errors.ts';
import { copyOrigin } from './promotion.ts';
import { readDomainFile, type Setup } from './setup.ts';
import type { Station } from './station.ts';

/** The file is a plain domain file, with no revision. A master takes no number on trust without its epoch. */
const SOME_REVISION = 1;

/** Gives a host that has no domain the one in its copy. */
export class CachedBoot {
  #isReading = false;
  #isClosed = false;
  #complaint?: string;

  constructor(
    private readonly setup: Setup,
    private readonly station: Station,
    private readonly host: HostController,
  ) {}

  /** Each call reads the file anew, so an operator may put one there meanwhile. */
  attempt(): void {
    if (this.#isReading || !this.#isWanted()) return;
    this.#isReading = true;
    void this.#restore()
      .catch((error: unknown) => this.#complain(error))
      .finally(() => (this.#isReading = false));
  }

  close(): void {
    this.#isClosed = true;
  }

  #isWanted(): boolean {
    return !this.#isClosed && this.host.domain.revision === 0;
  }

  async #restore(): Promise<void> {
    const { content, log } = this.station;
    const domain = copyOrigin(this.setup.folders);
    const { mtime } = await stat(domain.source);
    // The master has already said which of the domain's settings have no effect.
    const file = await readDomainFile({ ...this.setup, domain }, log.child({}, { level: 'error' }));
    const tree = await loadPlans(file.tree, content, log);
    if (!this.#isWanted()) return;
    log.warn(
      `No master can be reached, so this host runs on its copy of the domain from ${mtime.toISOString()}, ` +
        `${domain.source}. It goes on trying the master.`,
    );
    this.host.supply.expectsMaster = false;
    this.host.restore({ revision: SOME_REVISION, tree });
  }

  #complain(error: unknown): void {
    const { source } = copyOrigin(this.setup.folders);
    const why = codeOf(error) === 'ENOENT' ? `There is no ${source}.` : messageOf(error);
    if (why === this.#complaint || !this.#isWanted()) return;
    this.#complaint = why;
    this.station.log.error(
      'No master can be reached, and --cached-dc has no copy of the domain that it can use. No server ' +
        `starts until a master answers, or a copy from another host is put in its place. ${why}`,
    );
  }
}
