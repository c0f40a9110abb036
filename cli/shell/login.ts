import { Refusal } from '../../shared/errors.ts';
import { connect, type ManagementClient } from '../../shared/management/client.ts';
import { KnownControllers } from '../../shared/rpc/known-controllers.ts';
import { parsePins, pinFor, pinOf, pinsOf } from '../../shared/rpc/pins.ts';
import { NotAuthenticated } from '../../shared/rpc/session.ts';
import { storeReaders } from '../../shared/rpc/store-readers.ts';
import { type Sighting, type Trust, UnknownCertificate } from '../../shared/rpc/trust.ts';
import type { Credentials, Proofs } from '../../shared/security/log-in.ts';
import { addressOf, type Controller } from './controller.ts';
import type { Flags } from './flags.ts';
import { stateFile } from './state-folder.ts';
import type { Streams } from './terminal/output.ts';
import type { Prompter } from './terminal/prompter.ts';

/** Where the answers come from. Without a prompter nothing is asked. */
export interface Operator {
  readonly flags: Flags;
  readonly env: Streams['env'];
  readonly prompter?: Prompter;
}

/** Connects, and asks a terminal for what is missing: its word on a certificate, and an account. */
export async function logIn(controller: Controller, operator: Operator): Promise<ManagementClient> {
  const { flags, env, prompter } = operator;
  const target = { address: addressOf(controller), port: controller.port, timeout: flags.timeout };
  let trust = trustOf(controller, operator);

  async function attempt(proofs: Proofs): Promise<ManagementClient> {
    try {
      return await connect({ ...target, ...proofs, trust });
    } catch (error) {
      if (!(error instanceof UnknownCertificate && prompter)) throw error;
      // The controller does not wait for a person, so the answer is for a new connection.
      trust = { ...trust, pins: await vouchFor(error.seen, prompter, trust.known) };
      return connect({ ...target, ...proofs, trust });
    }
  }

  if (flags.user === undefined && flags.password === undefined) {
    const { localUser } = flags;
    const token = localUser ? undefined : (flags.token ?? env.REEVE_TOKEN?.trim());
    if (token) return attempt({ token });
    try {
      return await attempt({ localUser });
    } catch (error) {
      if (!(error instanceof NotAuthenticated && prompter) || localUser) throw error;
    }
  }
  return attempt({ credentials: await credentialsOf(operator) });
}

function trustOf({ alwaysTls }: Controller, { flags, env, prompter }: Operator): Trust {
  // A flag replaces both variables, which may be meant for another controller.
  const { REEVE_PIN, REEVE_CA_FILE } = flags.pins.length > 0 || flags.caFile ? ({} as Streams['env']) : env;
  const caFile = flags.caFile ?? REEVE_CA_FILE;
  const { certificate, key } = flags;
  const known = stateFile(env, 'known-controllers');
  return {
    pins: REEVE_PIN
      ? parsePins(REEVE_PIN, 'REEVE_PIN')
      : flags.pins.flatMap((pin) => parsePins(pin, '--pin')),
    ...storeReaders(
      caFile ? { file: caFile, password: env.REEVE_CA_PASSWORD } : undefined,
      certificate ? { file: certificate, keyFile: key, password: env.REEVE_KEY_PASSWORD } : undefined,
    ),
    known: known ? new KnownControllers(known) : undefined,
    strangers: prompter && 'ask',
    alwaysTls,
    allowPlainText: flags.allowPlainText,
    howToPin: 'give it with --pin or REEVE_PIN',
  };
}

async function vouchFor(seen: Sighting, prompter: Prompter, known?: KnownControllers): Promise<string[]> {
  const { certificate, controller } = seen;
  prompter.tell([
    `The controller at ${controller} is not known yet. Compare its pin with the one in its log.`,
    `  Subject      ${certificate.subject.replaceAll('\n', ', ')}`,
    `  Issuer       ${certificate.issuer.replaceAll('\n', ', ')}`,
    `  Valid until  ${new Date(certificate.validTo).toJSON()}`,
    `  Fingerprint  ${pinOf(certificate)}`,
    `  Pin          ${pinFor(seen)}`,
  ]);
  // A line that was typed ahead answers some other question.
  prompter.discardPasted();
  const answer = (await prompter.ask('Trust it? [N]o, [T]emporarily, [P]ermanently: '))?.trim() ?? '';
  const pins = pinsOf(seen, seen.name);
  if (/^(t|temporarily)$/i.test(answer)) return pins;
  if (!/^(p|permanently|y|yes)$/i.test(answer))
    throw new Refusal(`The certificate at ${controller} was not accepted.`);
  if (known) await known.remember(controller, pins);
  else prompter.tell(['It is trusted this once: without HOME there is no place to remember it.']);
  return pins;
}

async function credentialsOf({ flags, prompter }: Operator): Promise<Credentials> {
  const user = flags.user ?? (await prompter?.ask('Username: '));
  if (!user) throw new Refusal('A user name is needed. Give it with --user.');
  const password = flags.password ?? (await prompter?.secret('Password: '));
  if (!password) throw new Refusal(`The password of ${user} is needed. Give it with --password.`);
  return { user, password };
}
