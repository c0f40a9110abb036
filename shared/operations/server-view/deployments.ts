import { nameOf } from '../../engine/places.ts';
import type { ResourceDefinition } from '../../model/definition.ts';
import { resource } from '../../model/resource.ts';
import type { DeploymentSpec } from '../../spec/server-spec.ts';
import type { DeploymentStatus } from '../../spec/server-status.ts';
import type { ValueObject } from '../../values/value.ts';
import { PROCESS_ATTRIBUTES, processAttributes } from './processes.ts';
import { defined, runtimeAttribute, statusOf } from './running.ts';

const STATUSES: Readonly<Record<DeploymentStatus['state'], string>> = {
  ready: 'OK',
  starting: 'STARTING',
  failed: 'FAILED',
  stopping: 'STOPPED',
};

const NOT_RECORDED = 'Always undefined: a host does not record when a deployment was disabled.';

export const DEPLOYMENT_VIEW: ResourceDefinition = {
  type: 'deployment',
  description: 'A deployment as the server runs it.',
  attributes: {
    name: { type: 'STRING', description: 'The name of the deployment.' },
    'runtime-name': { type: 'STRING', description: 'The name that the server knows it by.' },
    enabled: { type: 'BOOLEAN', description: 'Whether it is meant to run.' },
    content: {
      type: 'LIST',
      description: 'What it runs.',
      items: {
        type: 'OBJECT',
        description: 'Managed content has a hash, and unmanaged content a path.',
        fields: {
          hash: { type: 'BYTES', description: 'The SHA-1 of the content.' },
          path: { type: 'STRING', description: 'The absolute path on this host.' },
          archive: { type: 'BOOLEAN', description: 'Whether the path is an archive, and not a folder.' },
        },
      },
    },
    persistent: { type: 'BOOLEAN', description: 'Always true: every deployment is in domain.xml.' },
    owner: { type: 'LIST', description: 'Always undefined: no scanner or subsystem deploys anything.' },
    managed: runtimeAttribute('BOOLEAN', 'Whether its content is in the content repository.'),
    'enabled-time': runtimeAttribute('LONG', 'When its process started, in milliseconds since 1970.'),
    'enabled-timestamp': runtimeAttribute('STRING', 'The same as a date and a time in UTC.'),
    'disabled-time': runtimeAttribute('LONG', NOT_RECORDED),
    'disabled-timestamp': runtimeAttribute('STRING', NOT_RECORDED),
    status: { ...runtimeAttribute('STRING', 'How it is doing.'), allowed: Object.values(STATUSES) },
    version: runtimeAttribute(
      'STRING',
      "What the content calls its version, in package.json or a JAR's manifest.",
    ),
    ...PROCESS_ATTRIBUTES,
  },
  children: ['subdeployment', 'subsystem'].map((type) => ({
    type,
    description: 'There are none, since a process is not divided into parts.',
    attributes: {},
    list: () => new Map(),
  })),
  list: (server) => {
    const { spec, state, deployments } = statusOf(server, nameOf(server));
    return new Map(
      spec?.deployments.map((deployment) => {
        const status = deployments.find(({ name }) => name === deployment.name);
        // A server that is starting or has failed may not have come as far as this deployment.
        const standIn =
          deployment.enabled && (state === 'starting' || state === 'failed') ? state : 'stopping';
        const attributes = {
          ...attributesOf(deployment, status),
          status: STATUSES[status?.state ?? standIn],
        };
        return [deployment.name, resource(attributes)];
      }),
    );
  },
};

function attributesOf(spec: DeploymentSpec, status: DeploymentStatus | undefined): ValueObject {
  const { content } = spec;
  const startedAt = status?.startedAt === undefined ? undefined : new Date(status.startedAt);
  return defined({
    name: spec.name,
    'runtime-name': spec.runtimeName,
    enabled: spec.enabled,
    content: [
      content.kind === 'managed'
        ? { hash: Uint8Array.from(Buffer.from(content.hash, 'hex')), archive: null }
        : { path: content.path, archive: content.archive },
    ],
    persistent: true,
    managed: content.kind === 'managed',
    'enabled-time': startedAt && BigInt(startedAt.getTime()),
    'enabled-timestamp': startedAt?.toISOString().replace('T', ' ').replace('.', ',').replace('Z', ' UTC'),
    version: status?.version,
    ...(status && processAttributes([status], status)),
  });
}
