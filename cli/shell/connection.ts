import { Refusal } from '../../shared/errors.ts';
import type { ManagementClient } from '../../shared/management/client.ts';
import type { Value } from '../../shared/values/value.ts';
import { addressOf, type Controller } from './controller.ts';
import { DryRun } from './dry-run/dry-run.ts';
import type { EmbeddedController } from './embedded/controller.ts';
import type { Flags } from './flags.ts';
import { interruptible } from './interruptible.ts';
import type { Streams } from './terminal/output.ts';
import type { Prompter } from './terminal/prompter.ts';

/** The operator has pressed Ctrl-C. */
export class Interrupted extends Refusal {}

/** The shell's link to a controller, which it may not have yet. */
export class Connection {
  /** What the controller has said that it is, once it has been asked. */
  launchType?: Value;
  private opened?: { controller?: Controller; client: ManagementClient };
  private embedded?: EmbeddedController;
  private interruption = new AbortController();
  private dryRun?: DryRun;

  constructor(
    readonly flags: Flags,
    readonly prompter?: Prompter,
    readonly env: Streams['env'] = {},
  ) {}

  get controller(): Controller | undefined {
    return this.opened?.controller;
  }

  get isEmbedded(): boolean {
    return this.embedded !== undefined;
  }

  get isDry(): boolean {
    return this.dryRun !== undefined;
  }

  /** The only way to a controller, so nothing gets past a dry run. */
  get client(): ManagementClient {
    if (!this.opened)
      throw new Refusal('There is no connection to a controller. Start with --connect, or run: connect');
    const { client, controller } = this.opened;
    const place = controller ? `${addressOf(controller)}:${controller.port}` : '';
    return interruptible(this.dryRun?.guard(client, place) ?? client, this.interruption.signal);
  }

  /** Nothing that `work` sends has an effect. Its changes build on each other, and are then forgotten. */
  async dryly<Result>(work: () => Promise<Result>): Promise<Result> {
    const outer = this.dryRun;
    this.dryRun = new DryRun(outer);
    return work().finally(() => (this.dryRun = outer));
  }

  /** A failure leaves no connection, so that what follows cannot reach the wrong domain. */
  async open(controller = this.flags.controller): Promise<void> {
    this.refuseIfEmbedded();
    this.close();
    this.opened = { controller, client: await this.logIn(controller) };
  }

  /** Leaves the present controller for one inside this process. */
  async embed(start: () => Promise<EmbeddedController>): Promise<void> {
    if (this.isDry)
      throw new Refusal('A dry run cannot embed a controller, which writes to its base folder as it starts.');
    this.refuseIfEmbedded();
    this.close();
    this.embedded = await start();
    this.opened = { client: this.embedded };
  }

  async stopEmbedded(): Promise<void> {
    const { embedded } = this;
    if (!embedded) throw new Refusal('No embedded host controller is running.');
    this.close();
    await embedded.stop();
  }

  close(): void {
    this.opened?.client.close();
    this.opened = undefined;
    this.launchType = undefined;
    this.embedded = undefined;
  }

  /** Fails the requests under way, and all that follow until `resume`. */
  interrupt(
    message = 'Interrupted. A change that was sent may still take effect: check before you repeat it.',
  ): void {
    this.interruption.abort(new Interrupted(message));
  }

  resume(): void {
    this.interruption = new AbortController();
  }

  private refuseIfEmbedded(): void {
    if (!this.embedded) return;
    throw new Refusal('An embedded host controller is running. First run: stop-embedded-host-controller');
  }

  private async logIn(controller: Controller): Promise<ManagementClient> {
    // gRPC takes longer to load than all the rest, and help has no use for it.
    const { logIn } = await import('./login.ts');
    return logIn(controller, this);
  }
}
