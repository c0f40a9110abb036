import type { Logger } from 'pino';
import { unhonouredSecurity } from '../../shared/definitions/unhonoured-security.ts';
import { addressIn } from '../../shared/engine/address-in.ts';
import { Refusal } from '../../shared/errors.ts';
import { formatAddress } from '../../shared/model/address.ts';
import type { ResourceDefinition } from '../../shared/model/definition.ts';
import { childrenOf, type Resource } from '../../shared/model/resource.ts';
import type { Machine } from '../../shared/spec/machine.ts';
import type { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import { field, isList } from '../../shared/values/value.ts';
import { type Configuration, readConfiguration } from '../../shared/xml/configuration.ts';

/** Says what a file asks for in vain, and refuses to run less securely than it says. */
export function review(
  { path, tree, notices }: { path: string; tree: Resource; notices: readonly string[] },
  log: Logger,
): void {
  const unsafe = unhonouredSecurity(tree);
  if (unsafe.length > 0)
    throw new Refusal([`${path} asks for security that Reeve cannot give:`, ...unsafe].join('\n  '));
  if (notices.length > 0)
    log.warn([`${path} has settings that are kept, and have no effect:`, ...notices].join('\n  '));
}

/** Puts the file and the line in front of each fault that `read` finds in its model. */
export function within<T>(file: ConfigurationFile, definition: ResourceDefinition, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const path = file.origin.source;
    const configuration = readConfiguration(file.bytes, path, definition);
    const placed = error.message.split('\n').map((fault) => {
      const address = addressIn(fault);
      if (address.length === 0) return `${path}: ${fault}`;
      return `${path}:${configuration.lineOf(address[0]?.[0] === 'host' ? address.slice(1) : address)}: ${fault}`;
    });
    throw new Refusal(placed.join('\n'));
  }
}

/** A server that is not started at boot would otherwise show this fault only when it is needed. */
export function warnOfMissingGroups(host: ConfigurationFile, domain: ConfigurationFile, log: Logger): void {
  const groups = childrenOf(domain.tree, 'server-group');
  for (const [name, { attributes }] of childrenOf(host.tree, 'server-config')) {
    const { group } = attributes;
    if (typeof group !== 'string' || groups.has(group)) continue;
    log.warn(
      `${host.path}: server ${name} cannot start, since the domain has no server group ${group}. ` +
        'Add that group, or give the server another.',
    );
  }
}

/** A file's notices, as they hold on this machine. */
export function noticesOn(
  { installation }: Machine,
  file: Pick<Configuration, 'notices' | 'noticesOnWildFly'>,
): readonly string[] {
  return installation ? file.noticesOnWildFly : file.notices;
}

/** An operator must hear of these while WildFly still runs them. */
export function explodedDeployments(domain: Resource): string[] {
  return [...childrenOf(domain, 'deployment')].flatMap(([name, { attributes }]) => {
    const [content] = isList(attributes.content) ? attributes.content : [];
    if (field(content, 'hash') === null || field(content, 'archive') !== false) return [];
    return (
      `${formatAddress([['deployment', name]])} is exploded in the content repository, and no server that has it can start. ` +
      `Pack it: deploy that folder with --name=${name} --force.`
    );
  });
}
