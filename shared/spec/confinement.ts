// What a server runs as, and what it is and is not given of its host's secrets.
import { OperationError } from '../model/operation.ts';
import { isWildFlySecret, sealedIn } from '../secrets/sealed.ts';
import type { Machine } from './machine.ts';
import { type Resolved, SettingError } from './resolved.ts';
import type { RuntimeSettings } from './runtime-settings.ts';
import type { OsAccount, ServerSpec } from './server-spec.ts';

export function accountOf(host: Resolved, runtime: RuntimeSettings, machine: Machine): OsAccount | undefined {
  const name = runtime.text('user');
  if (!name) return undefined;
  if (!machine.accountOf) throw new SettingError(`This host cannot look up the user ${name}.`);
  const account = machine.accountOf(name);
  if (!account || !host.flag('standalone')) return account;
  throw new SettingError(
    `A standalone server shares its folders with its controller, so it cannot have a user of its own. Run standalone.sh as ${name}.`,
  );
}

/** Refuses a spec with a secret that nothing on this host can open, and names the keys of one that needs them. */
export function withKeys(spec: ServerSpec, { keys }: Machine): ServerSpec {
  const [unopenable] = Object.entries(spec.properties).find(([, value]) => isWildFlySecret(value)) ?? [];
  if (unopenable !== undefined && !spec.wildfly) {
    throw new OperationError(
      `The property ${unopenable} is a vault expression or an encrypted expression of WildFly's, which only a ` +
        'WildFly server can decrypt. Encrypt the secret with bin/encrypt.sh.',
    );
  }
  const sealed = new Set(sealedIn(JSON.stringify(spec)));
  if (!keys || (sealed.size === 0 && !spec.wildfly)) return spec;
  for (const expression of sealed) keys.open(expression);
  return { ...spec, keyFile: keys.path };
}
