// What a WildFly server holds beside its subsystems, in one form for its file and for live changes.
import { createHash } from 'node:crypto';
import type { Address } from '../../shared/model/address.ts';
import { isWildFlySecret, replaceSealed } from '../../shared/secrets/sealed.ts';
import { overlayOf } from '../../shared/spec/overlays.ts';
import type { DeploymentSpec, ServerSpec, WildFlySpec } from '../../shared/spec/server-spec.ts';
import { isList, isObject, type Value, type ValueObject } from '../../shared/values/value.ts';
import { enabled } from '../process/plan.ts';

export type WildFlyServerSpec = ServerSpec & { readonly wildfly: WildFlySpec };

export interface ModelResource {
  readonly address: Address;
  readonly attributes: ValueObject;
}

/** Changes with each change to a server, in the same composite. So any controller can tell what it runs. */
export const MARKER: Address = [['system-property', 'reeve.configuration']];

export function isWildFly(spec: ServerSpec): spec is WildFlyServerSpec {
  return spec.wildfly !== undefined;
}

/** Parents first. */
export function resourcesOf(spec: WildFlyServerSpec): ModelResource[] {
  return [
    ...spec.wildfly.resources.map(({ address, attributes }) => ({
      address,
      attributes: literals(attributes),
    })),
    { address: MARKER, attributes: { value: markOf(spec) } },
    ...enabled(spec).flatMap(overlayResources),
  ];
}

export function markOf(spec: WildFlyServerSpec): string {
  return digest([
    launchInputsOf(spec),
    spec.wildfly.resources,
    subsystemDigests(spec),
    enabled(spec).map(filesOf),
  ]);
}

/** What a JVM is given at its launch, and cannot be given later. */
export function launchInputsOf({
  wildfly,
  jvm,
  group,
  profile,
  folders,
  sockets,
  user,
}: WildFlyServerSpec): unknown {
  const inputs = [
    wildfly.installation,
    wildfly.launchProperties,
    jvm,
    group,
    profile,
    folders,
    sockets.group,
  ];
  return user ? [...inputs, user] : inputs;
}

export function subsystemDigests({ wildfly }: WildFlyServerSpec): string[] {
  return Object.values(wildfly.subsystems)
    .map((subsystem) => subsystem.digest)
    .sort();
}

export function filesOf(deployment: DeploymentSpec): unknown {
  return [deployment.name, deployment.runtimeName, deployment.content, overlayOf(deployment)];
}

export function contentOf({ content }: DeploymentSpec): ValueObject {
  if (content.kind === 'managed') return { hash: Buffer.from(content.hash, 'hex') };
  return { path: literal(content.path), archive: content.archive };
}

/** The files that reach one deployment, as one overlay. Which of the domain's overlays wins is settled by then. */
function overlayResources(deployment: DeploymentSpec): ModelResource[] {
  const files = overlayOf(deployment);
  if (files.length === 0) return [];
  const overlay = ['deployment-overlay', `reeve-${digest([deployment.runtimeName, files])}`] as const;
  return [
    { address: [overlay], attributes: {} },
    ...files.map(({ path, hash }): ModelResource => ({
      address: [overlay, ['content', path]],
      attributes: { content: { hash: Buffer.from(hash, 'hex') } },
    })),
    { address: [overlay, ['deployment', deployment.runtimeName]], attributes: {} },
  ];
}

/** A spec's text is resolved already, but for its secrets. In text that looks like an expression, WildFly reads `$$` as `$`. */
export function literal(text: string): string {
  if (isWildFlySecret(text) || !/\$\{.*\}/s.test(replaceSealed(text, () => ''))) return text;
  return text.replace(/\$(?!\{SEALED::)/g, '$$$$');
}

function literals(attributes: ValueObject): ValueObject {
  const convert = (value: Value): Value => {
    if (typeof value === 'string') return literal(value);
    if (isList(value)) return value.map(convert);
    return isObject(value) ? literals(value) : value;
  };
  return Object.fromEntries(Object.entries(attributes).map(([name, value]) => [name, convert(value)]));
}

function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16);
}
