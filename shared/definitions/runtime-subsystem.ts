import type { AttributeDefinition, ResourceDefinition } from '../model/definition.ts';
import { parseDuration, parseSize } from '../values/quantities.ts';
import type { Value } from '../values/value.ts';
import { integer, restarting, text, truth, word } from './attributes.ts';
import { balancerFault, ROUTE } from './routes.ts';

/** What a deployment may set for itself. */
const PROCESS_ATTRIBUTES = restarting('server', {
  command: text('A shell command that starts the process, whatever the content says.'),
  'socket-binding': text('The socket binding behind HOST and PORT.', { default: 'http' }),
  listens: truth('False for a worker that listens on nothing.', { default: true }),
  'ready-path': text('The HTTP path that says whether the process is ready.', { check: pathFault }),
  'live-path': text('The HTTP path that says whether the process is alive.', { check: pathFault }),
  'live-interval': duration('The time between liveness checks. 0 turns them off.', '10s'),
  'live-failures': integer('How many liveness checks in a row must fail before a restart.', {
    default: 3,
    min: 1,
  }),
  'start-timeout': duration('How long the process has to get ready.', '60s', 1),
  'min-healthy-time': duration('How long it must stay ready before a change counts as good.', '2s'),
  'stop-timeout': duration('How long it has between SIGTERM and SIGKILL.', '30s'),
});

const DEPLOYMENT_OVERRIDES: ResourceDefinition = {
  type: 'deployment',
  description:
    "Settings for the deployment with this name or runtime name. What is left out is the subsystem's.",
  attributes: Object.fromEntries(
    Object.entries(PROCESS_ATTRIBUTES).map(([name, attribute]) => [
      name,
      { ...attribute, default: undefined },
    ]),
  ),
  xml: { path: 'deployment' },
};

export const RUNTIME_SUBSYSTEM: ResourceDefinition = {
  type: 'subsystem',
  name: 'runtime',
  description: "How this profile's servers start their deployments and watch them.",
  attributes: {
    ...restarting('server', {
      type: word(
        "What runs the deployments. Left out, it is wildfly for a profile with WildFly's subsystems on a host with JBOSS_HOME.",
        { allowed: ['process', 'wildfly', 'haproxy'] },
      ),
      user: text(
        "The OS user that servers run as. Left out or empty, it is the controller's, which must otherwise be root.",
        { min: 0, check: userFault },
      ),
      ...PROCESS_ATTRIBUTES,
      'drain-timeout': duration(
        'How long requests in flight get to finish before a planned stop. 0 turns draining off.',
        '30s',
      ),
      'drain-delay': duration(
        'How long a server reads as draining before it is stopped, at the least.',
        '0s',
      ),
      'log-max-size': text('The size at which an output file is rotated.', {
        default: '10m',
        check: sizeFault,
      }),
      'log-backups': integer('How many full output files are kept.', { default: 3, min: 0 }),
      binary: text('The HAProxy program: a path, or a name on the PATH.', { default: 'haproxy' }),
    }),
    certificate: text("A PEM file with a certificate chain and its key, for HAProxy's https binding."),
    'response-timeout': duration('How long HAProxy waits while a server sends nothing.', '60s', 1),
    'max-connections': integer('How many connections HAProxy takes at once.', { default: 4096, min: 1 }),
    'access-log': truth('Whether HAProxy logs every request, and not only those that fail.', {
      default: false,
    }),
  },
  children: [DEPLOYMENT_OVERRIDES, ROUTE],
  check: balancerFault,
  xml: { path: 'subsystem', namespace: 'urn:reeve:runtime:1.0' },
};

function duration(description: string, fallback: string, least = 0): AttributeDefinition {
  const check = (value: Value): string | undefined => {
    const milliseconds = typeof value === 'string' ? parseDuration(value) : undefined;
    if (milliseconds === undefined) return 'it must be a duration such as 500ms, 30s or 2m';
    return milliseconds < least ? 'it must be more than 0' : undefined;
  };
  return text(description, { default: fallback, check });
}

function userFault(value: Value): string | undefined {
  return typeof value === 'string' && /^(\w[\w.@$-]*)?$/.test(value)
    ? undefined
    : "it must be a user's name or number";
}

function sizeFault(value: Value): string | undefined {
  return typeof value === 'string' && parseSize(value)
    ? undefined
    : 'it must be a size above 0, such as 512k or 10m';
}

function pathFault(value: Value): string | undefined {
  const valid = typeof value === 'string' && /^\/[!-~]*$/.test(value);
  return valid ? undefined : 'it must begin with /, and have spaces and non-ASCII characters percent-encoded';
}
