import { availableParallelism, hostname, type as systemName } from 'node:os';
import { nameOf } from '../../engine/places.ts';
import { addressValue } from '../../engine/request.ts';
import { HOME, productVersion } from '../../installation.ts';
import type { OperationDefinition, Place } from '../../model/definition.ts';
import { childrenOf } from '../../model/resource.ts';
import { isList, isObject, Property, type Value, type ValueObject } from '../../values/value.ts';
import { unlessStopped } from '../server-control.ts';
import { statusOf } from '../server-view/running.ts';
import { architecture, systemText } from './system.ts';

const NAME = 'product-info';
const ROLE = 'standalone-or-domain-identifier';

const PRODUCT_INFO = {
  description: 'Says which software runs here, and on what machine.',
  kind: 'read',
  runtimeOnly: true,
  reply: {
    type: 'LIST',
    description: 'The summaries.',
    items: { type: 'OBJECT', description: 'One of them.' },
  },
} as const;

export const SERVER_PRODUCT_INFO: OperationDefinition = unlessStopped({
  ...PRODUCT_INFO,
  run: () => ({ result: [new Property('summary', summary('DOMAIN_SERVER'))] }),
});

export const HOST_PRODUCT_INFO: OperationDefinition = {
  ...PRODUCT_INFO,
  run: (host) => {
    const own = { ...summary('HOST_CONTROLLER'), 'node-name': nameOf(host) };
    const servers = [...childrenOf(host.resource, 'server-config').keys()].sort().map((server) => ({
      ...(statusOf(host, server).state !== 'stopped' && summary('DOMAIN_SERVER')),
      'node-name': `${nameOf(host)}:${server}`,
    }));
    return { result: [own, ...servers].map((each) => new Property('summary', each)) };
  },
};

export const DOMAIN_PRODUCT_INFO: OperationDefinition = {
  ...PRODUCT_INFO,
  run: async (domain) => ({ result: await askHosts(domain) }),
};

/** A standalone server runs as a domain's, and says so in its own answer. */
export function asStandalone(answer: Value): Value {
  if (isList(answer)) return answer.map(asStandalone);
  if (answer instanceof Property) return new Property(answer.name, asStandalone(answer.value));
  if (!isObject(answer)) return answer;
  if (ROLE in answer) return { ...answer, [ROLE]: 'STANDALONE_SERVER' };
  return Object.fromEntries(Object.entries(answer).map(([key, value]) => [key, asStandalone(value)]));
}

function askHosts({ scope: { hosts } }: Place): Promise<Value[]> {
  const answers = hosts?.names().map(async (host) => {
    const address = [['host', host] as const];
    const { result = null } = await hosts.execute(host, { name: NAME, address, parameters: {}, headers: {} });
    return { address: addressValue(address), outcome: 'success', result };
  });
  return Promise.all(answers ?? []);
}

function summary(role: string): ValueObject {
  return {
    'host-name': hostname(),
    'product-name': 'Reeve',
    'product-version': productVersion(),
    'product-community-identifier': 'Product',
    'product-home': HOME,
    [ROLE]: role,
    'host-operating-system': systemText('/etc/os-release', /^PRETTY_NAME="?([^"\n]+)/m) ?? systemName(),
    'host-cpu': { 'host-cpu-arch': architecture(), 'host-core-count': availableParallelism() },
  };
}
