import type { AccessRule, OperationDefinition } from '../model/definition.ts';
import { LOGS, PROPERTIES, SNAPSHOTS, WHOLE_CONFIG } from './classifications.ts';
import type { Need } from './rights.ts';

/** What an operation needs at its address, and how its parameters add to that. */
export interface Rule extends Omit<Need, 'address'> {
  /** Its parameter `name` names an attribute or a deployment, or it acts on the change that it names. */
  readonly on?: 'attribute' | 'deployment' | 'content' | 'change' | 'domain';
}

/** Not a classification of WildFly's, so no constraint loosens it. */
const SENSITIVE = ['reeve/sensitive'];

export const SUPER_USER_ONLY: Rule = { effect: 'address', reservedTo: ['SuperUser'] };

const DECLARED: Readonly<Record<AccessRule, Rule>> = {
  read: { effect: 'read' },
  operate: { effect: 'operate' },
  configure: { effect: 'configure' },
  'read-sensitive': { effect: 'read', sensitivities: SENSITIVE },
  'configure-sensitive': { effect: 'configure', sensitivities: SENSITIVE },
  superuser: SUPER_USER_ONLY,
};

const TABLE: readonly (readonly [Rule, string])[] = [
  // Each of their steps has its own rule.
  [{ effect: 'address' }, 'composite dry-run'],
  [
    { effect: 'address' },
    `whoami read-resource-description read-operation-description read-operation-names read-children-types
     read-attribute-group-names validate-address validate-operation`,
  ],
  [
    { effect: 'read' },
    `read-resource read-children-names read-children-resources read-attribute-group query diff read-outcome
     browse-content read-content resolve-internet-address path-info resolve-path read-boot-errors
     find-non-progressing-operation is-caller-in-role`,
  ],
  [{ effect: 'read', on: 'attribute' }, 'read-attribute list-get map-get'],
  [{ effect: 'read', isWhole: true }, 'product-info read-metrics revisions'],
  [{ effect: 'read', sensitivities: [LOGS] }, 'read-output read-log-file list-log-files'],
  [{ effect: 'read', sensitivities: [PROPERTIES] }, 'resolve-expression resolve-expression-on-domain'],
  [{ effect: 'read', sensitivities: [WHOLE_CONFIG], isWhole: true }, 'read-config-as-xml'],
  [{ effect: 'read', sensitivities: [SNAPSHOTS] }, 'list-snapshots'],
  [{ effect: 'operate', sensitivities: [SNAPSHOTS] }, 'take-snapshot delete-snapshot'],
  [
    { effect: 'operate' },
    `start stop suspend resume kill destroy restart reload shutdown start-servers stop-servers suspend-servers
     resume-servers kill-servers destroy-servers restart-servers reload-servers clean-obsolete-content
     prune-disconnected prune-expired redeploy redeploy-links test-connection-in-pool dump-queued-threads-in-pool
     flush-all-connection-in-pool flush-idle-connection-in-pool flush-invalid-connection-in-pool
     flush-gracefully-connection-in-pool`,
  ],
  [{ effect: 'operate', isForApplications: true }, 'run-scan'],
  [{ effect: 'operate', on: 'change' }, 'pause promote abort cancel'],
  [{ effect: 'operate', on: 'domain' }, 'cancel-non-progressing-operation'],
  [
    { effect: 'configure' },
    `add remove clone deploy undeploy explode add-content remove-content write-config add-namespace
     remove-namespace add-schema-location remove-schema-location enable disable change-log-level
     update-properties change-file add-handler remove-handler assign-handler unassign-handler assign-subhandler
     unassign-subhandler change-root-log-level root-logger-assign-handler root-logger-unassign-handler
     set-root-logger remove-root-logger rebind`,
  ],
  [
    { effect: 'configure', on: 'attribute' },
    'write-attribute undefine-attribute list-add list-remove list-clear map-put map-remove map-clear',
  ],
  [{ effect: 'configure', attribute: 'jvm-options' }, 'add-jvm-option remove-jvm-option'],
  [
    { effect: 'configure', attribute: 'domain-controller' },
    'write-local-domain-controller write-remote-domain-controller',
  ],
  [{ effect: 'configure', on: 'deployment' }, 'full-replace-deployment replace-deployment'],
  [
    { effect: 'configure', on: 'content' },
    'upload-deployment-bytes upload-deployment-url upload-deployment-stream',
  ],
  // What these two change is judged once it is known. A refusal of a file would confirm a guess at a password.
  [{ effect: 'configure', isForApplications: true }, 'revert'],
  [{ effect: 'configure', sensitivities: [WHOLE_CONFIG] }, 'apply'],
];

const BY_NAME: ReadonlyMap<string, Rule> = new Map(
  TABLE.flatMap(([rule, names]) => names.split(/\s+/).map((name) => [name, rule] as const)),
);

/** Undefined where nobody has said who may run it. */
export function ruleOf(name: string, definition?: OperationDefinition): Rule | undefined {
  return definition?.access ? DECLARED[definition.access] : BY_NAME.get(name);
}
