// The JARs that have a WildFly inside: bootable JARs, and Swarm's and Thorntail's.
import { join } from 'node:path';
import type { BindingSpec } from '../../../../shared/spec/server-spec.ts';
import type { Fitting, FittingInputs } from './fitting.ts';
import { givenIn, type Lookup, moved, type Sockets, socketsOf } from './settings.ts';
import { workspaceFolder } from './workspace.ts';

interface Layout extends Sockets {
  readonly properties: Fitting['properties'];
}

const BOOTABLE_NAMES = {
  address: 'jboss.bind.address',
  managementAddress: 'jboss.bind.address.management',
  offset: 'jboss.socket.binding.port-offset',
  http: 'jboss.http.port',
  https: 'jboss.https.port',
  management: 'jboss.management.http.port',
};

const SWARM_NAMES = {
  address: 'bind.address',
  managementAddress: 'management.bind.address',
  offset: 'port.offset',
  http: 'http.port',
  https: 'https.port',
  management: 'management.http.port',
};

/** Swarm and Thorntail reach into these, which Java has kept closed since version 16. */
const SWARM_OPENS = {
  'java.base/java': [
    'io',
    'lang',
    'lang.invoke',
    'lang.reflect',
    'net',
    'security',
    'util',
    'util.concurrent',
  ],
  'java.base/sun': ['nio.ch'],
  'java.xml/com.sun.org.apache': ['xalan.internal.xsltc.trax', 'xpath.internal.jaxp'],
  'java.xml/com.sun.org.apache.xerces.internal': ['jaxp', 'jaxp.datatype', 'jaxp.validation', 'parsers'],
  'java.xml/com.sun.xml.internal': ['stream', 'stream.events'],
};

const MICROPROFILE = { ready: ['/health/ready', '/health'], live: ['/health/live'] };
const SCRIPT = 'deploy.cli';

export function fitBootable(inputs: FittingInputs, hasManagement: boolean): Fitting {
  const { spec, deployment, guests, isOnlyWildFly } = inputs;
  const { properties, http, management } = layoutOf(inputs, BOOTABLE_NAMES, givenToBootable(inputs));
  const folder = workspaceFolder(spec, deployment);
  // `--deployment` takes one archive. A script takes any number, at the price of a second boot.
  const script = guests.map(
    ({ name }) =>
      `/deployment=${quoted(name)}:add(content=[{path=${quoted(join(folder, name))},archive=true}],enabled=true)\n`,
  );
  const deploying =
    guests.length > 1
      ? [`--cli-script=${join(folder, SCRIPT)}`]
      : guests.map(({ name }) => `--deployment=${join(folder, name)}`);
  return {
    properties,
    arguments: [`--install-dir=${join(folder, 'server')}`, ...deploying],
    binding: http,
    claims: hasManagement ? [management] : [],
    workspace: { folder, guests, texts: guests.length > 1 ? { [SCRIPT]: script.join('') } : {} },
    guide: {
      ...MICROPROFILE,
      management: hasManagement ? { port: management.port, isCertain: true } : undefined,
      boot: isOnlyWildFly ? { kind: 'bootable' } : undefined,
    },
  };
}

export function fitSwarm(inputs: FittingInputs, isHollow: boolean): Fitting {
  const { spec, deployment, guests, libraries, isOnlyWildFly } = inputs;
  const given = givenIn(spec);
  const eitherName: Lookup = (name) => given(`thorntail.${name}`) ?? given(`swarm.${name}`);
  const { properties, http } = layoutOf(inputs, SWARM_NAMES, eitherName);
  const classPath = [eitherName('classpath') ?? [], libraries].flat().join(':');
  // The prefix changed in the course of Thorntail 2.
  const prefixed = Object.entries({ ...properties, ...(classPath && { classpath: classPath }) }).flatMap(
    ([name, value]) => ['swarm', 'thorntail'].map((prefix) => [`${prefix}.${name}`, value] as const),
  );
  const folder = workspaceFolder(spec, deployment);
  return {
    // It unpacks itself into the folder for temporary files, and a kill leaves that behind.
    properties: { ...Object.fromEntries(prefixed), 'java.io.tmpdir': given('java.io.tmpdir') ?? folder },
    moduleOptions: Object.entries(SWARM_OPENS).flatMap(([prefix, names]) =>
      names.map((name) => `--add-opens=${prefix}.${name}=ALL-UNNAMED`),
    ),
    arguments: guests.map(({ name }) => join(folder, name)),
    binding: http,
    // It puts every WAR at `/`, where a second one fails.
    workspace: { folder, guests, namesContexts: guests.length > 1 },
    guide: {
      ...MICROPROFILE,
      isDownWithoutChecks: true,
      boot: isOnlyWildFly ? { kind: 'swarm', deployments: isHollow ? guests.length : 1 } : undefined,
    },
  };
}

/**
 * These names mean something to the domain too, and servers inherit the controller's `-D`. As system
 * properties, those for management are the controller's own, and the rest describe the `http` binding.
 */
function givenToBootable({ spec, deployment }: FittingInputs): Lookup {
  const [anywhere, inJvm] = [givenIn(spec), givenIn({ ...spec, properties: {} })];
  const isOnHttp = deployment.process.binding === 'http';
  return (name) => (isOnHttp && !name.includes('management') ? anywhere(name) : inJvm(name));
}

/**
 * WildFly adds one offset to all its ports, also to those that no property names, such as the transaction
 * manager's. So it gets the server's offset, and the ports that are named here without it.
 */
function layoutOf(inputs: FittingInputs, names: typeof BOOTABLE_NAMES, given: Lookup): Layout {
  const sockets = socketsOf(inputs);
  const { portOffset } = inputs.spec.sockets;
  const asked = /^-?\d+$/.test(given(names.offset) ?? '') ? Number(given(names.offset)) : portOffset;
  const place = (binding: BindingSpec, port: string, address?: string): BindingSpec =>
    moved(binding, address, given(port), asked);
  const http = sockets.http && place(sockets.http, names.http, given(names.address));
  const https = place(sockets.https, names.https);
  const management = place(sockets.management, names.management, given(names.managementAddress));

  const isReachable = [http, https, management].every((each) => !each?.port || each.port > asked);
  const offset = isReachable ? asked : 0;
  const less = (port = 0): number => port && port - offset;
  const properties = {
    [names.address]: http?.address ?? given(names.address) ?? '127.0.0.1',
    [names.managementAddress]: management.address,
    [names.offset]: offset,
    [names.http]: less(http?.port),
    [names.https]: less(https.port),
    [names.management]: less(management.port),
  };
  return { http, https, management, properties };
}

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}
