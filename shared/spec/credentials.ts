import { isUtf8 } from 'node:buffer';
import { Expression } from '../values/value.ts';
import type { MasterSettings } from './controller-settings.ts';
import { ElytronElement } from './elytron.ts';
import { securityRealmOf } from './realms.ts';
import type { Resolved } from './resolved.ts';

type Addresses = MasterSettings['addresses'];

interface Login {
  readonly user?: string;
  readonly password?: string;
}

const BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}(?:==)?|[A-Za-z0-9+/]{3}=?)?$/;
const CONTEXTS = 'authentication-client/authentication-context';
const CONFIGURATIONS = 'authentication-client/authentication-configuration';

/** What a slave logs in with. Without a password it needs a certificate, or a master on its own machine. */
export function credentialsOf(
  remote: Resolved,
  host: Resolved,
  masters: Addresses,
): MasterSettings['credentials'] {
  const { user, password } = remote.has('authentication-context')
    ? elytronLogin(remote, ElytronElement.of(host), masters)
    : secretLogin(securityRealmOf(remote, host)?.child('server-identity', 'secret'));
  return password ? { user: user || remote.text('username') || host.name, password } : undefined;
}

function secretLogin(secret: Resolved | undefined): Login {
  if (!secret) return {};
  const reference = secret.part(secret.raw('credential-reference'));
  if (reference) return { password: clearTextOf(reference) };
  const value = secret.text('value');
  if (value === undefined)
    throw secret.fault('value', 'It has none. Use the <secret> that bin/add-user.sh prints.');
  const password = fromBase64(value.trim());
  if (password !== undefined) return { password };
  if (secret.raw('value') instanceof Expression) return { password: value };
  throw secret.fault(
    'value',
    'It is not a password in Base64. Use the <secret> that bin/add-user.sh prints.',
  );
}

/** Many a plain password is also Base64, but hardly any decodes to text. */
function fromBase64(text: string): string | undefined {
  const bytes = Buffer.from(text, 'base64');
  return BASE64.test(text) && isUtf8(bytes) ? bytes.toString() : undefined;
}

/** The first rule of the authentication context of `<remote>` that fits a master and has the attribute. */
export function matchRuleWith(
  attribute: string,
  remote: Resolved,
  elytron: ElytronElement,
  masters: Addresses,
): Resolved | undefined {
  return withParents(elytron.namedBy(remote, 'authentication-context', CONTEXTS), elytron, CONTEXTS)
    .flatMap((context) => context.at('match-rule'))
    .map(({ settings }) => settings)
    .find((candidate) => candidate.has(attribute) && applies(candidate, masters));
}

function elytronLogin(remote: Resolved, elytron: ElytronElement, masters: Addresses): Login {
  const rule = matchRuleWith('authentication-configuration', remote, elytron, masters);
  if (!rule) return {};
  const own = elytron.namedBy(rule, 'authentication-configuration', CONFIGURATIONS);
  const configurations = withParents(own, elytron, CONFIGURATIONS);
  const [reference] = configurations.flatMap((configuration) => configuration.at('credential-reference'));
  const named = configurations.find(({ settings }) => settings.has('authentication-name'));
  return {
    user: named?.settings.text('authentication-name'),
    password: reference && clearTextOf(reference.settings),
  };
}

function applies(rule: Resolved, masters: Addresses): boolean {
  const [host, port] = [rule.text('match-host'), rule.text('match-port')];
  return masters.some(
    (master) => (host ?? master.address) === master.address && Number(port ?? master.port) === master.port,
  );
}

/** An element, then the one that it `extends`, and so on. */
function withParents(element: ElytronElement, elytron: ElytronElement, path: string): ElytronElement[] {
  const line = [element];
  for (let last = element; last.settings.has('extends'); line.push(last)) {
    last = elytron.namedBy(last.settings, 'extends', path);
    if (line.some(({ settings }) => settings.name === last.settings.name)) {
      throw element.settings.fault('extends', 'It leads round in a circle. Remove it from one of them.');
    }
  }
  return line;
}

function clearTextOf(reference: Resolved): string {
  if (!reference.has('store')) return reference.text('clear-text') ?? '';
  throw reference.fault(
    'credential-reference',
    `Reeve cannot open the credential store ${reference.required('store')}. ` +
      'Pass the password in the environment, and write clear-text="${env.NAME}".',
  );
}
