import { createHash } from 'node:crypto';
import { SUBSYSTEMS } from '../definitions/subsystems/subsystems.ts';
import type { Resource } from '../model/resource.ts';
import { isWildFlySecret } from '../secrets/sealed.ts';
import { toJson } from '../values/json.ts';
import { renderSubsystem } from '../xml/render.ts';
import type { Levels } from './levels.ts';
import type { Machine } from './machine.ts';
import { lastWith, overlay, type Resolved, SettingError } from './resolved.ts';
import type { RuntimeSettings } from './runtime-settings.ts';
import type { ServerSpec, SubsystemSpec, WildFlySpec } from './server-spec.ts';
import { networkResources } from './wildfly-network.ts';

/** WildFly takes these only from its command line. */
const LAUNCH_PROPERTY =
  /^jboss\.((home|controller\.temp|(domain|server)\.\w+)\.dir|(node|server|(qualified\.)?host)\.name)$/;
/** WildFly keeps these names to itself. */
const OWN_PATH =
  /^(jboss\.(home|controller\.temp|domain\.servers|server\.\w+)\.dir|user\.(home|dir)|java\.home)$/;

const rendered = new WeakMap<Resource, SubsystemSpec>();

/** The part of a spec that only a WildFly server needs. */
export function wildflyOf(
  levels: Levels,
  subsystems: ReadonlyMap<string, Resolved>,
  runtime: RuntimeSettings,
  { installation }: Machine,
  spec: ServerSpec,
): WildFlySpec {
  if (!installation) {
    throw new SettingError(
      `The profile ${spec.profile} runs on WildFly, and this host has no installation. ` +
        "Start its controller with JBOSS_HOME set to WildFly's folder.",
    );
  }
  const { domain, group, host, server } = levels;
  const declared = overlay([domain, group, host, server], 'system-property');
  const properties = Object.entries(spec.properties);
  const live = properties.filter(([name]) => declared.has(name) && !LAUNCH_PROPERTY.test(name));
  const isAtBoot = (name: string): boolean => {
    const settings = [domain, group, host, server].flatMap(
      (level) => level.child('system-property', name) ?? [],
    );
    return lastWith(settings, 'boot-time')?.flag('boot-time') ?? true;
  };
  return {
    installation,
    launchProperties: Object.fromEntries([
      ...Object.entries(spec.paths).filter(([name]) => name.startsWith('jboss.domain.')),
      ...properties.filter((property) => !live.includes(property)),
    ]),
    bootProperties: live.flatMap(([name, value]) => (isAtBoot(name) && !isWildFlySecret(value) ? name : [])),
    resources: [
      ...domain
        .children('extension')
        .map(({ name }) => name)
        .sort()
        .map((name) => ({ address: [['extension', name]] as const, attributes: {} })),
      ...live.map(([name, value]) => ({
        address: [['system-property', name]] as const,
        attributes: { value },
      })),
      ...Object.entries(spec.paths)
        .filter(([name]) => !OWN_PATH.test(name))
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .map(([name, path]) => ({ address: [['path', name]] as const, attributes: { path } })),
      ...networkResources(domain, spec),
    ],
    subsystems: Object.fromEntries(
      [...subsystems].flatMap(([name, { resource }]) =>
        name === 'runtime' ? [] : [[name, subsystemOf(name, resource)]],
      ),
    ),
    gracefulStartup: group.flag('graceful-startup') ?? true,
    rules: runtime.processOf(),
  };
}

export function subsystemOf(name: string, subsystem: Resource): SubsystemSpec {
  const known = rendered.get(subsystem);
  if (known) return known;
  const definition = SUBSYSTEMS.find((each) => each.name === name);
  const { xml } = subsystem.attributes;
  const made = {
    xml: definition ? renderSubsystem(definition, subsystem) : typeof xml === 'string' ? xml : '',
    digest: createHash('sha256')
      .update(JSON.stringify(canonical(subsystem)))
      .digest('hex'),
  };
  rendered.set(subsystem, made);
  return made;
}

/** The order of children depends on whether a tree was read or edited, and must be no reason to restart. */
function canonical({ attributes, children }: Resource): unknown {
  const sorted = <Item>(entries: Iterable<[string, Item]>): [string, Item][] =>
    [...entries].sort(([a], [b]) => (a < b ? -1 : 1));
  return [
    sorted(Object.entries(attributes)).map(([name, value]) => [name, toJson(value)]),
    sorted(children).map(([type, named]) => [
      type,
      sorted(named).map(([name, child]) => [name, canonical(child)]),
    ]),
  ];
}
