import type { ResourceDefinition } from '../model/definition.ts';
import { ROOT_ATTRIBUTES, ROOT_OPERATIONS } from '../operations/controller.ts';
import { ROOT_DEPLOYMENT_OPERATIONS } from '../operations/deployments.ts';
import { DOMAIN_LIFECYCLE } from '../operations/lifecycle.ts';
import { DOMAIN_MANAGEMENT } from './access-control.ts';
import { word } from './attributes.ts';
import { DEPLOYMENT } from './deployment.ts';
import { EXTENSION } from './extension.ts';
import { HOST } from './host.ts';
import { HOST_EXCLUDE } from './host-exclude.ts';
import { INTERFACE } from './interface.ts';
import { NAMESPACE_ATTRIBUTES } from './namespaces.ts';
import { DOMAIN_PATH } from './path.ts';
import { PROFILE } from './profile.ts';
import { ROLLOUT_PLANS } from './rollout-plans.ts';
import { SERVER_GROUP } from './server-group.ts';
import { SOCKET_BINDING_GROUP } from './socket-binding-group.ts';
import { STANDALONE_HOLDER } from './standalone/holder.ts';
import { SYSTEM_PROPERTY } from './system-property.ts';
import { HISTORY_OPERATIONS } from '../operations/history.ts';
import { DOMAIN_INQUIRIES } from '../operations/inquiries.ts';
import { REVISION_OPERATIONS } from '../operations/revisions.ts';
import { UPLOAD_OPERATIONS } from '../operations/uploads.ts';
import { TOKEN_OPERATIONS } from '../security/tokens/operations.ts';
import { DOMAIN_OVERLAYS } from './overlay.ts';

/** The root of the model, and of `domain.xml`. */
export const DOMAIN: ResourceDefinition = {
  type: 'domain',
  description: 'The managed domain.',
  fixed: true,
  attributes: {
    ...ROOT_ATTRIBUTES,
    name: word('A name for people to know the domain by.', { default: 'Unnamed Domain' }),
    'domain-organization': word('Who runs the domain.'),
    ...NAMESPACE_ATTRIBUTES,
  },
  children: [
    EXTENSION,
    SYSTEM_PROPERTY,
    DOMAIN_PATH,
    DOMAIN_MANAGEMENT,
    STANDALONE_HOLDER,
    PROFILE,
    INTERFACE,
    SOCKET_BINDING_GROUP,
    DEPLOYMENT,
    ...DOMAIN_OVERLAYS,
    SERVER_GROUP,
    HOST_EXCLUDE,
    ROLLOUT_PLANS,
    HOST,
  ],
  operations: {
    ...ROOT_OPERATIONS,
    ...ROOT_DEPLOYMENT_OPERATIONS,
    ...DOMAIN_LIFECYCLE,
    ...DOMAIN_INQUIRIES,
    ...HISTORY_OPERATIONS,
    ...REVISION_OPERATIONS,
    ...UPLOAD_OPERATIONS,
    ...TOKEN_OPERATIONS,
  },
  xml: {
    path: 'domain',
    file: true,
    order: [
      'extensions',
      'system-properties',
      'paths',
      'management',
      'profiles',
      'interfaces',
      'socket-binding-groups',
      'deployments',
      'deployment-overlays',
      'server-groups',
      'host-excludes',
      'management-client-content',
    ],
  },
};
