import { addressIn } from '../../../shared/engine/address-in.ts';
import { Refusal } from '../../../shared/errors.ts';
import { resource, type Resource, resourceAt, withResource } from '../../../shared/model/resource.ts';
import type { Machine } from '../../../shared/spec/machine.ts';
import { NoMasterAddress } from '../../../shared/spec/master-settings.ts';
import type { Findings, Subject } from './findings.ts';

export interface Stage {
  readonly domain: Resource;
  readonly host: Resource;
  readonly machine: Machine;
}

/** Values tried in turn for a property that only a start can know. They are odd, so that a fault shows them. */
const STAND_INS = ['4711', '127.0.47.11', '230.0.47.11', 'false'];
const MOST_STAND_INS = 200;

const UNSET_PROPERTY = /\$\{([^${},]+)[^${}]*\} has no value/;
const NO_SUCH_CARD = 'No address of this machine meets';
const BEYOND_REEVE = /\bReeve (cannot|reads only|looks for|has no)/;

/**
 * Works out what a host would at its start. What only that start can know, such as a -D property or a
 * network card, is warned of and stood in for, so that the faults behind it still come to light.
 */
export class Rehearsal {
  #stage: Stage;
  readonly #standIns = new Map<string, string>();

  constructor(
    private readonly subject: Subject,
    machine: Machine,
    private readonly findings: Findings,
  ) {
    const domain = subject.domain?.configuration.tree ?? resource();
    this.#stage = { domain, host: subject.file.configuration.tree, machine };
  }

  /** Gives nothing where the work could not be finished. */
  run<Result>(work: (stage: Stage) => Result): Result | undefined {
    for (;;) {
      try {
        return work(this.#stage);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        const before = this.#stage;
        this.#answer(error);
        if (this.#stage === before) return undefined;
      }
    }
  }

  #answer(error: Refusal): void {
    const { message } = error;
    const unset = UNSET_PROPERTY.exec(message)?.[1]?.trim();
    const blamed = [...this.#standIns].findLast(
      ([name, value]) => message.includes(`\${${name}`) || (value !== 'false' && message.includes(value)),
    );
    if (error instanceof NoMasterAddress) this.#standInForMaster();
    else if (unset !== undefined) this.#standInFor(unset, message);
    else if (message.includes(NO_SUCH_CARD)) this.#standInForInterface(message);
    else if (BEYOND_REEVE.test(message))
      this.findings.warn(this.subject, `This would stop the start. ${message}`);
    else if (blamed) this.#setProperty(blamed[0], STAND_INS[STAND_INS.indexOf(blamed[1]) + 1]);
    else this.findings.fault(this.subject, message);
  }

  #standInForMaster(): void {
    this.findings.warn(this.subject, 'This host is a slave, and must be started with --master-address=HOST.');
    for (const name of ['jboss.domain.master.address', 'jboss.domain.primary.address']) {
      if (!this.#standIns.has(name)) this.#setProperty(name, STAND_INS[1]);
    }
  }

  #standInFor(name: string, message: string): void {
    this.findings.warn(this.subject, withoutServer(message));
    if (!this.#standIns.has(name) && this.#standIns.size < MOST_STAND_INS)
      this.#setProperty(name, STAND_INS[0]);
  }

  #setProperty(name: string, value: string | undefined): void {
    if (value === undefined) return;
    this.#standIns.set(name, value);
    const { machine } = this.#stage;
    const properties = new Map(machine.properties).set(name, value);
    this.#stage = { ...this.#stage, machine: { ...machine, properties } };
  }

  #standInForInterface(message: string): void {
    this.findings.warn(this.subject, withoutServer(message));
    const address = addressIn(message);
    const [side, path] =
      address[0]?.[0] === 'host' ? (['host', address.slice(1)] as const) : (['domain', address] as const);
    if (path.at(-1)?.[0] !== 'interface' || !resourceAt(this.#stage[side], path)) return;
    const loopback = resource({ 'inet-address': '127.0.0.1' });
    this.#stage = { ...this.#stage, [side]: withResource(this.#stage[side], path, loopback) };
  }
}

/** The server can run, once its host supplies what is missing here. */
function withoutServer(message: string): string {
  return message.replace(/^Server .*? cannot run\. /, '');
}
