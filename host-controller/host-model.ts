import { messageOf } from '../shared/errors.ts';
import { OperationError } from '../shared/model/operation.ts';
import { childrenOf, resource, type Resource, withResource } from '../shared/model/resource.ts';
import { serverSpec } from '../shared/spec/compute.ts';
import type { Machine } from '../shared/spec/machine.ts';
import type { ServerSpec } from '../shared/spec/server-spec.ts';

/** The domain and this host's own model, committed or proposed. It is immutable, so specs are worked out once. */
export class HostModel {
  readonly #specs = new Map<string, ServerSpec | OperationError>();

  constructor(
    readonly name: string,
    readonly machine: Machine,
    readonly host: Resource,
    /** Empty until the master has been reached. */
    readonly domain: Resource = resource(),
  ) {}

  /** The tree that operations see: the domain with this host below it. */
  get mounted(): Resource {
    return withResource(this.domain, [['host', this.name]], this.host);
  }

  get servers(): ReadonlyMap<string, Resource> {
    return childrenOf(this.host, 'server-config');
  }

  with({ domain = this.domain, host = this.host }: { domain?: Resource; host?: Resource }): HostModel {
    return domain === this.domain && host === this.host
      ? this
      : new HostModel(this.name, this.machine, host, domain);
  }

  /** A server's spec, or why it has none. */
  trySpec(server: string): ServerSpec | OperationError {
    const spec = this.#specs.get(server) ?? this.#compute(server);
    this.#specs.set(server, spec);
    return spec;
  }

  spec(server: string): ServerSpec {
    const spec = this.trySpec(server);
    if (spec instanceof OperationError) throw spec;
    return spec;
  }

  #compute(server: string): ServerSpec | OperationError {
    try {
      return serverSpec(this.domain, this.host, server, this.name, this.machine);
    } catch (error) {
      return error instanceof OperationError ? error : new OperationError(messageOf(error));
    }
  }
}

/** The model that a host has committed. Everything that holds this sees each commit at once. */
export interface Committed {
  model: HostModel;
  /** 0 until the master has been reached. */
  revision: number;
  /** The host's model has a change that the controller reads only when it starts. */
  needsReload?: boolean;
}
