import type { ResourceDefinition } from '../model/definition.ts';
import { GROUP_OPERATIONS } from '../operations/deployments.ts';
import { GROUP_LIFECYCLE } from '../operations/lifecycle.ts';
import { port, restarting, truth, word } from './attributes.ts';
import { GROUP_DEPLOYMENT } from './deployment.ts';
import { GROUP_JVM, singleJvmFault } from './jvm.ts';
import { SYSTEM_PROPERTY } from './system-property.ts';
import { GROUP_OVERLAYS } from './overlay.ts';

export const SERVER_GROUP: ResourceDefinition = {
  type: 'server-group',
  description: 'Servers that share a profile, a socket binding group and deployments.',
  attributes: {
    ...restarting('server', {
      profile: word('The profile that its servers run.', { required: true, references: 'profile' }),
      'socket-binding-group': word('The ports of its servers.', {
        required: true,
        references: 'socket-binding-group',
        xml: 'socket-binding-group/@ref',
      }),
      'socket-binding-port-offset': port(
        'Added to every port that is not fixed, unless a server has its own offset.',
        {
          default: 0,
          min: -65535,
          xml: 'socket-binding-group/@port-offset',
        },
      ),
      'socket-binding-default-interface': word("Replaces the socket binding group's default interface.", {
        xml: 'socket-binding-group/@default-interface',
      }),
      'graceful-startup': truth('Whether WildFly holds requests back while it starts.', {
        default: true,
        noEffect: 'A process decides for itself when it takes requests.',
        worksOnWildFly: true,
      }),
      'management-subsystem-endpoint': truth('Whether WildFly servers reach their host through remoting.', {
        default: false,
        readOnly: true,
        noEffect: 'A process has no connection to its host controller.',
      }),
    }),
    'rollout-plan': word('The stored rollout plan that a change to the group follows when it names none.'),
  },
  children: [GROUP_DEPLOYMENT, ...GROUP_OVERLAYS, GROUP_JVM, SYSTEM_PROPERTY],
  operations: { ...GROUP_OPERATIONS, ...GROUP_LIFECYCLE },
  check: singleJvmFault,
  xml: {
    path: 'server-groups/server-group',
    order: ['jvm', 'socket-binding-group', 'deployments', 'deployment-overlays', 'system-properties'],
  },
};
