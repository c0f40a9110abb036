import { join } from 'node:path';
import { RoleAuthority } from '../../shared/access/role-authority.ts';
import { AuditLog } from '../../shared/audit/audit-log.ts';
import { type AuditSettings, auditSettings } from '../../shared/audit/settings.ts';
import { Witness } from '../../shared/audit/witness.ts';
import { SYSTEM_CLOCK } from '../../shared/clock.ts';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { STANDALONE } from '../../shared/definitions/standalone/server.ts';
import { productVersion } from '../../shared/installation.ts';
import { contentLimitOf, withContentLimit } from '../../shared/limits/content-size.ts';
import type { Management } from '../../shared/management/management.ts';
import { formatAddress } from '../../shared/model/address.ts';
import { changesBetween } from '../../shared/model/changes.ts';
import { type Resource, resourceAt } from '../../shared/model/resource.ts';
import type { Scope } from '../../shared/model/scope.ts';
import type { Audit } from '../../shared/security/audit.ts';
import { onController } from '../../shared/spec/host-name.ts';
import { Paths } from '../../shared/spec/paths.ts';
import { overlay } from '../../shared/spec/resolved.ts';
import { serverIn } from '../../shared/standalone/projection.ts';
import { resolvedServer } from '../../shared/standalone/resolved-server.ts';
import { field, isList, sameValue, type Value } from '../../shared/values/value.ts';
import { isStandalone } from '../standalone/flags.ts';
import type { Parts } from './parts.ts';
import type { Setup } from './setup.ts';
import type { Station } from './station.ts';

export interface Auditing extends Audit {
  /** For the ports. It goes around every other wrapper, so that it sees what those refuse. */
  wrap(management: Management): Management;
  /** For a standalone server's scanners, which come by no port. */
  wrapScans(domain: Management): Management;
  close(): Promise<void>;
}

/** Opens the audit log. Throws where the file asks for one that cannot be honoured. */
export function startAuditing(
  setup: Setup,
  { log }: Station,
  parts: Parts,
  { hostName, master }: Scope['controller'],
): Auditing {
  const contentLimit = contentLimitOf(setup.machine.properties);
  const authority = new RoleAuthority({ store: parts.store, isMaster: master });
  const audit = new AuditLog({
    hostName,
    settings: followedSettings(setup, parts, hostName),
    defaultFile: join(setup.folders.data, 'audit.jsonl'),
    rolesOf: (caller) => authority.rightsOf(caller).roles.map(({ name }) => name),
    clock: SYSTEM_CLOCK,
    log,
  });
  const { isEnabled, hasBoot } = audit.settings;
  if (!isEnabled) log.info('No audit log is kept: the <logger> of <audit-log> has enabled="false".');
  if (hasBoot) audit.record({ what: 'boot', outcome: 'success', detail: `Reeve ${productVersion()}` });
  const standalone = isStandalone(setup.flags);
  const root = standalone ? STANDALONE : DOMAIN;
  const witness = new Witness({
    audit,
    root,
    isStandalone: standalone,
    rollouts: parts.domain.rollouts,
    log,
  });
  if (!master) recordHostChanges(audit, parts, hostName);
  return {
    note: (incident) => audit.note(incident),
    wrap: (management) => witness.watched(withContentLimit(management, contentLimit)),
    wrapScans: (domain) => witness.watched(domain, uncarried),
    close: () => audit.close(),
  };
}

/** A scanner sends each of the server's operations inside one of the domain's. */
function uncarried(request: Value): Value {
  const steps = field(request, 'steps');
  return isList(steps) ? { operation: 'composite', steps: steps.map(uncarried) } : field(request, 'request');
}

function followedSettings({ flags, machine }: Setup, parts: Parts, hostName: string): () => AuditSettings {
  const standalone = isStandalone(flags);
  const read = (tree: Resource): AuditSettings => {
    if (standalone) {
      const { root, paths } = resolvedServer(serverIn(tree), machine);
      return auditSettings(root, paths);
    }
    const host = onController(tree, hostName, machine);
    return auditSettings(host, new Paths(overlay([host], 'path'), machine.properties, hostName));
  };
  let known: readonly [Resource, AuditSettings] | undefined;
  return () => {
    const tree = standalone ? parts.store.current().tree : parts.host.model.host;
    if (known?.[0] !== tree) known = [tree, read(tree)];
    return known[1];
  };
}

/** A slave is not told who asked its master for a change, so it records only what has changed. */
function recordHostChanges(audit: AuditLog, { host }: Parts, hostName: string): void {
  const { onModel } = host;
  let known = host.model.host;
  host.onModel = () => {
    onModel?.();
    const before = known;
    known = host.model.host;
    if (before === known) return;
    const operations = changesBetween(before, known).map(({ address, attributes }) => {
      const old = resourceAt(before, address)?.attributes;
      const names = Object.keys({ ...old, ...attributes });
      return {
        operation: attributes ? (old ? 'write-attribute' : 'add') : 'remove',
        address: formatAddress([['host', hostName], ...address]),
        attributes: attributes
          ? names.filter((name) => !sameValue(field(old, name), field(attributes, name)))
          : [],
      };
    });
    if (operations.length > 0) audit.record({ what: 'host-file', outcome: 'success', operations });
  };
}
