import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { Logger } from 'pino';
import type { Activity } from '../../../shared/activities.ts';
import { Refusal } from '../../../shared/errors.ts';
import {
  type AdminChange,
  type AdminModel,
  type AdminOutcome,
  type AdminServers,
  NoAdminServer,
} from '../../../shared/model/admin-servers.ts';
import type { Answer, Operation } from '../../../shared/model/operation.ts';
import { unlessAborted } from '../../../shared/signals.ts';
import type { Machine } from '../../../shared/spec/machine.ts';
import type { Installation } from '../../../shared/spec/server-spec.ts';
import { parseDuration } from '../../../shared/values/quantities.ts';
import { AdminServer } from './server.ts';

const IDLE_PROPERTY = 'reeve.admin-server.idle-time';
const IDLE_TIME = '5m';
/** Beside the one in use. Each JVM takes some 300 MB. */
const MOST_IDLE = 2;

/** Undefined where the machine has no installation. Nothing starts until it is needed. */
export function adminServersOn(
  machine: Machine,
  tempFolder: string,
  log: Logger,
): AdminServerPool | undefined {
  const { installation } = machine;
  return (
    installation && new AdminServerPool({ ...machine, installation }, join(tempFolder, 'admin-servers'), log)
  );
}

export class AdminServerPool implements AdminServers {
  /** By profile, the one last used at the end. */
  readonly #servers = new Map<string, AdminServer>();
  readonly #idleTime: number;
  #isClosed = false;

  constructor(
    private readonly machine: Machine & { readonly installation: Installation },
    private readonly folder: string,
    private readonly log: Logger,
  ) {
    const text = machine.properties.get(IDLE_PROPERTY) ?? IDLE_TIME;
    const idleTime = parseDuration(text);
    if (idleTime === undefined)
      throw new Refusal(`${IDLE_PROPERTY} must be a time such as 90s or 5m, not '${text}'.`);
    this.#idleTime = idleTime;
  }

  read(model: AdminModel, operation: Operation, activity?: Activity): Promise<Answer> {
    return this.#use(model, activity, (server) => server.read(model, operation, activity?.signal));
  }

  describe(model: AdminModel, operation: Operation, activity?: Activity): Promise<Answer> {
    const running = [...this.#servers].findLast(([, server]) => server.isIdle && server.canDescribe(model));
    const profile = running?.[0] ?? model.profile;
    return this.#use({ profile }, activity, (server) => server.describe(model, operation, activity?.signal));
  }

  change<Conclusion extends { readonly model: AdminModel }>(
    model: AdminModel,
    change: AdminChange,
    conclude: (outcome: AdminOutcome) => Conclusion,
    activity?: Activity,
  ): Promise<Conclusion> {
    return this.#use(model, activity, (server) => server.change(model, change, conclude, activity?.signal));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#servers.values()].map((server) => server.close()));
  }

  /** A cancel ends the wait. A start that is under way goes on, for whoever asks next. */
  async #use<Result>(
    { profile }: Pick<AdminModel, 'profile'>,
    activity: Activity | undefined,
    work: (server: AdminServer) => Promise<Result>,
  ): Promise<Result> {
    if (this.#isClosed) throw new NoAdminServer('The controller is stopping.');
    const server = this.#servers.get(profile) ?? this.#newServer(profile);
    this.#servers.delete(profile);
    const idle = [...this.#servers.values()].filter(({ isIdle }) => isIdle);
    for (const other of idle.slice(0, -MOST_IDLE)) void other.rest();
    this.#servers.set(profile, server);

    const what = (): string =>
      `the admin-only WildFly for the profile ${profile} to ${server.isStarting ? 'start' : 'answer'}`;
    return activity ? activity.wait(what, unlessAborted(work(server), activity.signal)) : work(server);
  }

  #newServer(profile: string): AdminServer {
    const { installation, environment } = this.machine;
    // A profile's name may hold any character.
    const base = join(this.folder, createHash('sha256').update(profile).digest('hex').slice(0, 12));
    const folders = { base, log: join(base, 'log'), data: join(base, 'data'), tmp: join(base, 'tmp') };
    const variables = Object.fromEntries(
      Object.entries(environment).filter(([name]) => !name.startsWith('REEVE_')),
    );
    // A standalone server's options may open a debugging port, or ask for a large heap.
    const launch = {
      profile,
      installation: { ...installation, options: [] },
      folders,
      properties: {},
      variables,
    };
    return new AdminServer(launch, this.#idleTime, this.log);
  }
}
