import type { Logger } from 'pino';
import { codeOf, messageOf } from '../../../shared/errors.ts';
import type { ScannerSettings } from '../../../shared/standalone/scanner-settings.ts';
import { afterDeploying, decide, type Decision, LONGEST_STALL, type Memory } from './decide.ts';
import type { Deployer } from './deployer.ts';
import { type Inspector, isGarbled } from './listing.ts';
import { mark, type Placed, put, show, takeOrder } from './markers.ts';
import { survey } from './survey.ts';

export interface ScanParts {
  readonly deployer: Deployer;
  readonly inspector: Inspector;
  readonly memories: Map<string, Memory>;
  /** Aborted when the controller ends. What it then refuses has not failed, and is left to the next one. */
  readonly over: AbortSignal;
  readonly now: () => number;
  readonly log: Logger;
}

/** One look at a folder, and all that follows from it. */
export class Scan {
  /** One for each deployment whose files are of no use. The rest of the folder goes on without it. */
  readonly faults: string[] = [];

  constructor(
    private readonly settings: ScannerSettings,
    private readonly parts: ScanParts,
  ) {}

  /** Says whether some content has yet to stay the same for a moment. */
  async run(): Promise<boolean> {
    const { deployer, inspector, memories, over, now } = this.parts;
    const entries = await survey(this.settings, deployer.server(), inspector);
    over.throwIfAborted();
    const decisions = decide(entries, memories, this.settings.auto, now());
    const due = (type: string): Placed[] =>
      decisions.filter(({ verdict }) => verdict.type === type).map(({ entry }) => entry);
    for (const decision of decisions) await this.#apart(decision.entry, () => this.#note(decision));
    memories.clear();
    for (const { entry, memory } of decisions) memories.set(entry.name, memory);
    for (const entry of due('undeploy')) await this.#apart(entry, () => this.#undeploy(entry));
    await this.#deploy(due('deploy'));
    return decisions.some(({ verdict }) => verdict.type === 'wait' && verdict.until === 'quiet');
  }

  /** Says whether `work` was done. */
  async #apart({ name }: Placed, work: () => Promise<void>): Promise<boolean> {
    try {
      await work();
      return true;
    } catch (error) {
      if (this.parts.over.aborted || !codeOf(error)) throw error;
      this.faults.push(`it cannot keep the markers of ${name} (${messageOf(error)})`);
      return false;
    }
  }

  async #note({ entry, verdict }: Decision<Placed>): Promise<void> {
    if (!entry.content && isGarbled(entry.name))
      return void this.faults.push(`the name of ${entry.name} is not in UTF-8, so rename it`);
    if (verdict.type === 'show') return show(entry, verdict.state);
    if (verdict.type === 'give-up') {
      await this.#fail(
        entry,
        `${entry.name} lacks its end, and has not grown for ${LONGEST_STALL / 1000} s. Copy it again.`,
      );
      return takeOrder(entry);
    }
    if (verdict.type !== 'wait' || entry.markers.has('pending')) return;
    if (verdict.until === 'whole')
      this.parts.log.info(`${entry.path} lacks its end. Its folder waits for the rest.`);
    await put(entry, 'pending');
  }

  async #undeploy(entry: Placed): Promise<void> {
    const { deployer, over, log } = this.parts;
    await mark(entry, 'isundeploying');
    const failure = await deployer.undeploy(entry.name, this.settings);
    over.throwIfAborted();
    // The marker stays, so the next scan tries again.
    if (failure !== undefined) return log.error(`${entry.name} cannot be undeployed. ${failure}`);
    await mark(entry, 'undeployed');
    log.info(`Undeployed ${entry.name}.`);
  }

  /** They may need one another, so they are tried together. If that fails, all that can run without the rest do. */
  async #deploy(due: readonly Placed[]): Promise<void> {
    const entries: Placed[] = [];
    for (const entry of due) {
      const begin = (): Promise<void> => mark(entry, 'isdeploying').then(() => takeOrder(entry));
      if (await this.#apart(entry, begin)) entries.push(entry);
    }
    if (entries.length === 0) return;
    const together = await this.#attempt(entries);
    if (together === undefined) return;
    const failures = new Map(entries.map((entry) => [entry, together]));
    const isLast = entries.length === 1 || this.settings.isAllOrNothing;
    for (let before = Infinity; !isLast && failures.size < before;) {
      before = failures.size;
      for (const entry of [...failures.keys()]) {
        const failure = await this.#attempt([entry]);
        if (failure === undefined) failures.delete(entry);
        else failures.set(entry, failure);
      }
    }
    for (const [entry, failure] of failures) await this.#apart(entry, () => this.#fail(entry, failure));
  }

  async #attempt(entries: readonly Placed[]): Promise<string | undefined> {
    const { deployer, over, log } = this.parts;
    const failure = await deployer.deploy(entries, this.settings);
    over.throwIfAborted();
    if (failure !== undefined) return failure;
    for (const entry of entries) {
      this.#remember(entry, true);
      await this.#apart(entry, () => mark(entry, 'deployed'));
      log.info(`Deployed ${entry.path}.`);
    }
    return undefined;
  }

  async #fail(entry: Placed, failure: string): Promise<void> {
    this.#remember(entry, false);
    await mark(entry, 'failed', `${failure}\n`);
    this.parts.log.error(`${entry.path} is not deployed. ${failure}`);
  }

  #remember({ name }: Placed, hasSucceeded: boolean): void {
    const { memories } = this.parts;
    const memory = memories.get(name);
    if (memory) memories.set(name, afterDeploying(memory, hasSucceeded));
  }
}
