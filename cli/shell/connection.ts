import { Refusal } from '../../shared/errors.ts';
import type { ManagementClient } from '../../shared/management/client.ts';
import type { Credentials } from '../../shared/security/log-in.ts';
import { addressOf, type Controller } from './controller.ts';
import type { Flags } from './flags.ts';
import type { Prompter } from './terminal/prompter.ts';

/** The shell's link to a controller, which it may not have yet. */
export class Connection {
  private opened?: { controller: Controller; client: ManagementClient };

  constructor(
    private readonly flags: Flags,
    private readonly prompter?: Prompter,
  ) {}

  get controller(): Controller | undefined {
    return this.opened?.controller;
  }

  get client(): ManagementClient {
    if (this.opened) return this.opened.client;
    throw new Refusal('There is no connection to a controller. Start with --connect, or run: connect');
  }

  /** A failure leaves no connection, so that what follows cannot reach the wrong domain. */
  async open(controller = this.flags.controller): Promise<void> {
    this.close();
    this.opened = { controller, client: await this.logIn(controller) };
  }

  close(): void {
    this.opened?.client.close();
    this.opened = undefined;
  }

  private async logIn(controller: Controller): Promise<ManagementClient> {
    // gRPC takes longer to load than all the rest, and help has no use for it.
    const [{ connect }, { NotAuthenticated }] = await Promise.all([
      import('../../shared/management/client.ts'),
      import('../../shared/rpc/session.ts'),
    ]);
    const { user, password, timeout } = this.flags;
    const target = { address: addressOf(controller), port: controller.port, timeout };
    if (user === undefined && password === undefined) {
      try {
        return await connect(target);
      } catch (error) {
        if (!(error instanceof NotAuthenticated && this.prompter)) throw error;
      }
    }
    return connect({ ...target, credentials: await this.credentials() });
  }

  private async credentials(): Promise<Credentials> {
    const user = this.flags.user ?? (await this.prompter?.ask('Username: '));
    if (!user) throw new Refusal('A user name is needed. Give it with --user.');
    const password = this.flags.password ?? (await this.prompter?.secret('Password: '));
    if (!password) throw new Refusal(`The password of ${user} is needed. Give it with --password.`);
    return { user, password };
  }
}
