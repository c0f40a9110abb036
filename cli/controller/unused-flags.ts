import { basename } from 'node:path';
import { childrenOf, type Resource } from '../../shared/model/resource.ts';
import { endpointText } from '../../shared/security/endpoint.ts';
import type { HostSettings } from '../../shared/spec/controller-settings.ts';
import { Expression, isList, isObject, type Value } from '../../shared/values/value.ts';
import type { Flags } from './flags.ts';

interface File {
  readonly path: string;
  readonly tree: Resource;
}

/** A slave has no domain file. */
interface Files {
  readonly host: File;
  readonly domain?: File;
}

/** A warning for each flag that has no effect with these files. */
export function unusedFlags(flags: Flags, settings: HostSettings, files: Files): string[] {
  const forSlaves = [flags.backup ? '--backup' : [], flags.cachedDc ? '--cached-dc' : []].flat();
  const misplaced = settings.master ? [] : forSlaves.map((flag) => onMaster(flag, files));
  return [...misplaced, ...unusedShorthands(flags, settings, files)];
}

function onMaster(flag: string, { host }: Files): string {
  return `${flag} has no effect: ${basename(host.path)} makes this host the master.`;
}

/** The flags, such as `-b`, that set a property which no setting uses. */
function unusedShorthands(flags: Flags, settings: HostSettings, files: Files): string[] {
  if (flags.shorthands.size === 0) return [];
  const read = [files.host, files.domain ?? []].flat();
  const used = new Set(read.flatMap(({ tree }) => expressionsIn(tree)).flatMap(propertiesOf));
  const where = read.map(({ path }) => basename(path)).join(' or ');

  return [...flags.shorthands].flatMap(([property, flag]) => {
    if (used.has(property)) return [];
    const warning = `${flag} has no effect: no setting in ${where} uses \${${property}}.`;
    if (!property.startsWith('jboss.domain.master.')) {
      const isCertain = files.domain !== undefined || isHostsOwn(property, files.host.tree);
      return isCertain ? `${warning} Write that in place of the address that it should set.` : [];
    }
    if (!settings.master) return onMaster(flag, files);
    // A file that names no master leaves it to the flags, with no expression.
    const { addresses } = settings.master;
    const given = flags.properties.get(property);
    if (addresses.some(({ address, port }) => given === address || given === String(port))) return [];
    const dialled = addresses.map(({ address, port }) => endpointText(address, port)).join(' or ');
    return `${warning} It says that the master is at ${dialled}; change that in <domain-controller>.`;
  });
}

/** Whether the host file settles the interface. Any other may be in the domain, which a slave has yet to get. */
function isHostsOwn(property: string, host: Resource): boolean {
  const name =
    property === 'jboss.bind.address' ? 'public' : /^jboss\.bind\.address\.(.+)/.exec(property)?.[1];
  return name !== undefined && childrenOf(host, 'interface').has(name);
}

function expressionsIn({ attributes, children }: Resource): string[] {
  const below = [...children.values()].flatMap((ofType) => [...ofType.values()]);
  return [...expressionsOf(attributes), ...below.flatMap(expressionsIn)];
}

function expressionsOf(value: Value): string[] {
  if (value instanceof Expression) return [value.text];
  if (isList(value)) return value.flatMap(expressionsOf);
  return isObject(value) ? Object.values(value).flatMap(expressionsOf) : [];
}

function propertiesOf(expression: string): string[] {
  return [...expression.matchAll(/\$\{([^:${}]*)/g)]
    .flatMap(([, names = '']) => names.split(','))
    .map((name) => name.trim().replace('jboss.domain.primary.', 'jboss.domain.master.'));
}
