import { resource, type Resource } from '../model/resource.ts';
import type { Caller } from '../model/scope.ts';
import type { Audit } from '../security/audit.ts';
import { type Authority, Denied, type Privilege } from '../security/authority.ts';
import type { Topology } from '../topology/topology.ts';
import { denial } from './denial.ts';
import { HOSTS_GROUP, mayJoin, rolesOf } from './membership.ts';
import { type Policy, policyOf } from './policy.ts';
import { type Need, Rights, type Terrain } from './rights.ts';

export interface RoleAuthorityOptions {
  readonly store: { current(): { readonly tree: Resource } };
  readonly isMaster: boolean;
  readonly audit?: Audit;
}

/** Content is of no use but to a deployment, and a new one serves no group yet. */
export const UPLOAD: Need = { effect: 'configure', address: [['deployment', '']] };

const PRIVILEGES: Readonly<Record<Exclude<Privilege, 'join'>, { need: Need; what: string }>> = {
  upload: { need: UPLOAD, what: 'upload content' },
  topology: { need: { effect: 'read', address: [] }, what: 'read the topology' },
  metrics: { need: { effect: 'read', address: [], isWhole: true }, what: "read the whole domain's metrics" },
};

const NO_POLICY = policyOf(resource());

/** Decides by the domain as it is committed at that moment, so a change of roles counts at once. */
export class RoleAuthority implements Authority {
  constructor(private readonly options: RoleAuthorityOptions) {}

  rightsOf(caller: Caller): Rights {
    const policy = this.#policy();
    return new Rights(rolesOf(caller, policy), policy ?? NO_POLICY);
  }

  require(caller: Caller, privilege: Privilege): void {
    const rights = this.rightsOf(caller);
    if (privilege === 'join') {
      if (mayJoin(caller, this.#policy())) return;
      const advice = `Give it an account in the group ${HOSTS_GROUP}.`;
      throw this.refused(
        caller,
        privilege,
        new Denied(`${caller.user} may not register as a host. ${advice}`),
      );
    }
    const { need, what } = PRIVILEGES[privilege];
    const terrain = flat(privilege === 'upload' ? [] : undefined);
    if (!rights.allow(need, terrain))
      throw this.refused(caller, privilege, denial(caller.user, rights, what));
  }

  /** The part that a caller may see. Throws a `Denied` where that is none. */
  topologyFor(caller: Caller, topology: Topology): Topology {
    this.require(caller, 'topology');
    const rights = this.rightsOf(caller);
    const sees = (host: string, group?: string): boolean =>
      rights.allow(
        { effect: 'read', address: [['host', host]] },
        flat(group === undefined ? group : [group]),
      );
    const hosts = topology.hosts
      .filter(({ name }) => sees(name))
      .map((host) =>
        host.servers
          ? { ...host, servers: host.servers.filter(({ group }) => sees(host.name, group)) }
          : host,
      );
    return { ...topology, hosts };
  }

  /** Audits a refusal, and gives it back to be thrown. */
  refused(caller: Caller, what: string, refusal: Denied): Denied {
    this.options.audit?.note({ caller, what, outcome: 'refused', detail: refusal.message });
    return refusal;
  }

  /** A slave's domain is empty until a master or a cached copy has filled it. */
  #policy(): Policy | undefined {
    const { tree } = this.options.store.current();
    return this.options.isMaster || tree.children.size > 0 ? policyOf(tree) : undefined;
  }
}

function flat(groups: readonly string[] | undefined): Terrain {
  return {
    groupsAt: () => groups,
    isOwn: () => false,
    marksAt: () => ({ sensitivities: [], applications: [] }),
  };
}
