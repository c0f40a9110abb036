// Brings a subsystem that WildFly has changed back into the tree.
import { PROFILE } from '../../shared/definitions/profile.ts';
import { formatAddress } from '../../shared/model/address.ts';
import type { AdminOutcome } from '../../shared/model/admin-servers.ts';
import { changesBetween } from '../../shared/model/changes.ts';
import { OperationError } from '../../shared/model/operation.ts';
import { childrenOf, type Resource, withResource } from '../../shared/model/resource.ts';
import type { ConfigurationAccess } from '../../shared/model/scope.ts';
import { subsystemOf } from '../../shared/spec/wildfly.ts';
import { bind, childBinding } from '../../shared/xml/binding.ts';
import { layoutIn } from '../../shared/xml/configuration.ts';
import { parseXml } from '../../shared/xml/document.ts';
import type { Layout } from '../../shared/xml/edit.ts';
import { sourceOf, XmlFault } from '../../shared/xml/element.ts';
import { laidOut, merged } from '../../shared/xml/merge.ts';
import { readResource } from '../../shared/xml/reader.ts';
import { rememberText, textOfSubsystem } from '../../shared/xml/subsystem-text.ts';
import { ownSubsystems, subsystemAddress } from './profile.ts';

const ANY_FILE = new TextEncoder().encode('<domain/>');

export interface Spliced {
  readonly domain: Resource;
  readonly warnings: readonly string[];
}

/** The domain with one subsystem as the outcome has it. */
export function spliced(
  domain: Resource,
  [profile, name]: readonly [profile: string, subsystem: string],
  outcome: AdminOutcome,
  layout: () => Layout,
): Spliced {
  const address = subsystemAddress(profile, name);
  const [old, before, after] = [
    ownSubsystems(domain, profile).get(name),
    outcome.before.get(name),
    outcome.after.get(name),
  ];
  if (after === undefined)
    return { domain: old ? withResource(domain, address, undefined) : domain, warnings: [] };
  if (old && before === after) return { domain, warnings: [] };

  const where = formatAddress(address);
  const indent = indentFor(domain, old) ?? layout().step.repeat(3);
  const own = old && parseXml(indent + (textOfSubsystem(old)?.text ?? subsystemOf(name, old).xml), where);
  const wanted = parseXml(after, where);
  const text = sourceOf(
    own
      ? merged(own, before ? parseXml(before, where) : own, wanted, layout())
      : laidOut(wanted, indent, layout()),
  );
  const next = rememberText(read(name, indent + text, where), { text, indent, isDictated: true });
  if (old && changesBetween(old, next).length === 0) return { domain, warnings: [] };
  const isRaised = own && own.namespace !== wanted.namespace;
  return {
    domain: withResource(domain, address, next),
    warnings: isRaised
      ? [`${where} is now written as ${wanted.namespace}, which an older WildFly may not read.`]
      : [],
  };
}

/** Reading the file takes a while, so it waits until a subsystem has changed. */
export function layoutOf(file: ConfigurationAccess | undefined): () => Layout {
  let layout: Layout | undefined;
  return () => (layout ??= layoutIn(file?.bytes ?? ANY_FILE, 'the configuration'));
}

function read(name: string, text: string, where: string): Resource {
  const binding = childBinding(bind(PROFILE), 'subsystem', name);
  if (!binding) throw new Error(`${where} has no XML mapping`);
  try {
    return readResource(parseXml(text, where), binding, name);
  } catch (error) {
    if (!(error instanceof XmlFault)) throw error;
    throw new OperationError(
      `WildFly takes this change to ${where}, but Reeve could not read it back: ${error.message}`,
    );
  }
}

function indentFor(domain: Resource, own: Resource | undefined): string | undefined {
  const others = [...childrenOf(domain, 'profile').keys()].flatMap((each) => [
    ...ownSubsystems(domain, each).values(),
  ]);
  return [own, ...others].map(textOfSubsystem).find(Boolean)?.indent;
}
