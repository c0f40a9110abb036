import { join, sep } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import PQueue from 'p-queue';
import type { Logger } from 'pino';
import { type Clock, pause } from '../../../shared/clock.ts';
import { messageOf, Refusal } from '../../../shared/errors.ts';
import type { Machine } from '../../../shared/spec/machine.ts';
import { type ScannerSettings, scannersOf } from '../../../shared/standalone/scanner-settings.ts';
import { type Memory, QUIET_TIME } from './decide.ts';
import type { Deployer } from './deployer.ts';
import { Inspector } from './listing.ts';
import { Scan } from './scan.ts';

export interface ScannersOptions {
  readonly deployer: Deployer;
  readonly machine: Machine;
  readonly clock: Clock;
  readonly log: Logger;
}

interface Watch {
  settings: ScannerSettings;
  readonly inspector: Inspector;
  readonly memories: Map<string, Memory>;
  callOff?: () => void;
  /** Why its last scan failed. The log has each cause once. */
  fault?: string;
}

/** Runs the scanners that the model has, each at its own times, and one scan after another. */
export class Scanners {
  readonly #watches = new Map<string, Watch>();
  readonly #turns = new PQueue({ concurrency: 1 });
  readonly #life = new AbortController();
  readonly #firstScans = new Set<Watch>();
  #isStarted = false;

  constructor(private readonly options: ScannersOptions) {}

  /** Whether the first scans are still to come, or under way. */
  get isStarting(): boolean {
    return !this.#isStarted || this.#firstScans.size > 0;
  }

  start(): void {
    this.#isStarted = true;
    this.follow();
    for (const watch of this.#watches.values()) if (watch.settings.enabled) this.#firstScans.add(watch);
  }

  /** Takes the model's settings. A scanner that is new or changed scans at once. */
  follow(): void {
    if (!this.#isStarted || this.#life.signal.aborted) return;
    const wanted = scannersOf(this.options.deployer.server(), this.options.machine);
    for (const [name, watch] of this.#watches) {
      if (wanted.some((settings) => settings.name === name)) continue;
      watch.callOff?.();
      this.#firstScans.delete(watch);
      this.#watches.delete(name);
    }
    const changed: ScannerSettings[] = [];
    for (const settings of wanted) {
      const known = this.#watches.get(settings.name);
      if (isDeepStrictEqual(known?.settings, settings)) continue;
      const watch = Object.assign(known ?? { inspector: new Inspector(), memories: new Map() }, { settings });
      this.#watches.set(settings.name, watch);
      this.#plan(watch, 0);
      changed.push(settings);
    }
    for (const warning of overlaps(wanted, changed)) this.options.log.warn(warning);
  }

  /** Scans now, whatever `scan-enabled` says. Rejects where the folder cannot be scanned. */
  async scan(name: string): Promise<void> {
    const watch = this.#watches.get(name);
    if (watch) await this.#scan(watch, () => true);
    if (watch?.fault !== undefined) throw new Refusal(watch.fault);
  }

  /** A deployment under way leaves its `.isdeploying` to the next controller. */
  close(): void {
    this.#life.abort();
    for (const watch of this.#watches.values()) watch.callOff?.();
  }

  #plan(watch: Watch, delay: number): void {
    const { settings } = watch;
    const isCurrent = (): boolean =>
      this.#watches.get(settings.name)?.settings === settings && !this.#life.signal.aborted;
    watch.callOff?.();
    if (!settings.enabled) return void this.#firstScans.delete(watch);
    watch.callOff = this.options.clock.after(delay, () => {
      void this.#scan(watch, isCurrent).then(() => {
        this.#firstScans.delete(watch);
        if (isCurrent() && settings.interval > 0) this.#plan(watch, settings.interval);
      });
    });
  }

  /** Content that has to stay the same for a moment gets its second look now, and not an interval later. */
  async #scan(watch: Watch, isWanted: () => boolean): Promise<void> {
    const look = (): Promise<boolean> => this.#turns.add(async () => isWanted() && this.#look(watch));
    if (!(await look())) return;
    // A timer may fire a millisecond early.
    await pause(this.options.clock, QUIET_TIME + 10, this.#life.signal);
    await look();
  }

  async #look(watch: Watch): Promise<boolean> {
    const { deployer, clock, log } = this.options;
    const over = this.#life.signal;
    const { name, folder } = watch.settings;
    const scan = new Scan(watch.settings, { ...watch, deployer, over, now: () => clock.now(), log });
    try {
      const isUnsettled = await scan.run();
      const faults = scan.faults.join('; ');
      this.#report(
        watch,
        faults ? `The scanner ${name} passes over a part of ${folder}: ${faults}.` : undefined,
      );
      return isUnsettled;
    } catch (error) {
      if (over.aborted) watch.fault = 'The scan was cut short, since the controller is ending.';
      else this.#report(watch, `The scanner ${name} cannot use ${folder}: ${messageOf(error)}`);
      return false;
    }
  }

  #report(watch: Watch, fault: string | undefined): void {
    if (fault !== undefined && fault !== watch.fault) this.options.log.warn(fault);
    watch.fault = fault;
  }
}

/** A scanner looks into the folders below its own, and takes another's `.deployed` there for a stale one. */
function overlaps(all: readonly ScannerSettings[], changed: readonly ScannerSettings[]): string[] {
  const holds = (outer: ScannerSettings, inner: ScannerSettings): boolean =>
    join(inner.folder, sep).startsWith(join(outer.folder, sep));
  const enabled = all.filter((each) => each.enabled);
  return enabled.flatMap((one, index) =>
    enabled
      .slice(index + 1)
      .filter((other) => changed.includes(one) || changed.includes(other))
      .filter((other) => holds(one, other) || holds(other, one))
      .map(
        (other) =>
          `The scanners ${one.name} and ${other.name} look at the same files, and will undo each other's markers. ` +
          'Give each a folder outside the other.',
      ),
  );
}
