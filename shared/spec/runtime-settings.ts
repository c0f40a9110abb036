import { RUNTIME_SUBSYSTEM } from '../definitions/runtime-subsystem.ts';
import { formatAddress } from '../model/address.ts';
import { resource } from '../model/resource.ts';
import { parseDuration, parseSize } from '../values/quantities.ts';
import { Expression } from '../values/value.ts';
import type { DrainSpec } from './drain.ts';
import { subsystemsOf } from './levels.ts';
import { lastWith, Resolved } from './resolved.ts';
import type { LogSpec, ProcessSpec, RuntimeName } from './server-spec.ts';

interface Named {
  readonly name: string;
  readonly runtimeName: string;
}

export type LogLimits = Pick<LogSpec, 'maxBytes' | 'backups'>;

const MAX_INT = 2 ** 31 - 1;

const DECLARED = RUNTIME_SUBSYSTEM.attributes;
const DEFAULTS = resource(
  Object.fromEntries(Object.entries(DECLARED).map(([name, attribute]) => [name, attribute.default ?? null])),
);

/** WildFly has itself judged a deployment by the time it is ready, and may take long over a large one. */
const WILDFLY_DEFAULTS = resource({
  ...DEFAULTS.attributes,
  'min-healthy-time': '0s',
  'start-timeout': '300s',
});

/** A profile's `runtime` subsystem, with its defaults and what it says for single deployments. */
export class RuntimeSettings {
  private readonly subsystem: Resolved | undefined;
  private readonly defaults: Resolved;

  constructor(
    domain: Resolved,
    profile: Resolved,
    readonly name: RuntimeName = 'process',
  ) {
    this.subsystem = subsystemsOf(domain, profile).get('runtime');
    const address = this.subsystem?.address ?? [...profile.address, ['subsystem', 'runtime']];
    this.defaults = new Resolved(name === 'wildfly' ? WILDFLY_DEFAULTS : DEFAULTS, address, profile.resolver);
  }

  /** What the subsystem sets wins over what a log handler asks for, and that over the defaults. */
  logLimits(asked: Partial<LogLimits>): LogLimits {
    const maxBytes = this.subsystem?.has('log-max-size') ? undefined : asked.maxBytes;
    const backups = this.subsystem?.has('log-backups') ? undefined : asked.backups;
    return {
      maxBytes: maxBytes ?? declared(parseSize(this.text('log-max-size') ?? '')),
      backups: backups ?? this.count('log-backups'),
    };
  }

  get drain(): DrainSpec | undefined {
    if (!this.subsystem?.has('drain-timeout') && !this.subsystem?.has('drain-delay')) return undefined;
    return { timeout: this.duration('drain-timeout'), delay: this.duration('drain-delay') };
  }

  get routes(): Resolved[] {
    return this.subsystem?.children('route') ?? [];
  }

  /** Without a deployment, for the server as a whole. */
  processOf(deployment?: Named): ProcessSpec {
    const text = (attribute: string): string | undefined => this.text(attribute, deployment);
    const duration = (attribute: string): number => this.duration(attribute, deployment);
    const [command, readyPath, livePath] = ['command', 'ready-path', 'live-path'].map(text);
    const binding = this.bindingOf(deployment);
    return {
      ...(command && { command }),
      ...(binding !== undefined && { binding }),
      ...(readyPath && { readyPath }),
      ...(livePath && { livePath }),
      liveInterval: duration('live-interval'),
      liveFailures: this.count('live-failures', deployment),
      startTimeout: duration('start-timeout'),
      minHealthyTime: duration('min-healthy-time'),
      stopTimeout: duration('stop-timeout'),
    };
  }

  /** The binding of a deployment that listens on every host, whatever properties that host has. */
  certainBindingOf(deployment: Named): string | undefined {
    const uncertain = this.source('listens', deployment).raw('listens') instanceof Expression;
    return uncertain ? undefined : this.bindingOf(deployment);
  }

  /** The commands that give a deployment a new binding in `bindingGroup`, or make it a worker. */
  howToRebind(deployment: Named, bindingGroup: string): string {
    const binding = formatAddress([['socket-binding-group', bindingGroup]]);
    const prepare = this.subsystem ? [] : [`${this.defaults.path}:add`];
    const commands = (...lines: string[]): string => lines.map((line) => `\n  ${line}`).join('');
    return (
      `Give ${deployment.name} a binding of its own:` +
      commands(
        `${binding}/socket-binding=NAME:add(port=PORT)`,
        ...prepare,
        this.howToSet(deployment, 'socket-binding', 'NAME'),
      ) +
      '\nOr, if it listens on nothing, make it a worker:' +
      commands(...prepare, this.howToSet(deployment, 'listens', 'false'))
    );
  }

  private howToSet(deployment: Named, attribute: string, value: string): string {
    const override = this.overridesOf(deployment).at(-1);
    if (override) return `${override.path}:write-attribute(name=${attribute},value=${value})`;
    const path = formatAddress([...this.defaults.address, ['deployment', deployment.name]]);
    return `${path}:add(${attribute}=${value})`;
  }

  private bindingOf(deployment?: Named): string | undefined {
    if (!this.source('listens', deployment).flag('listens')) return undefined;
    return this.source('socket-binding', deployment).required('socket-binding');
  }

  /** What an expression comes to must pass the check that a literal value would have had to. */
  text(attribute: string, deployment?: Named): string | undefined {
    const source = this.source(attribute, deployment);
    const text = source.text(attribute);
    const fault = text === undefined ? undefined : DECLARED[attribute]?.check?.(text);
    if (fault) throw source.fault(attribute, `It comes to ${JSON.stringify(text)}, but ${fault}.`);
    return text;
  }

  duration(attribute: string, deployment?: Named): number {
    return declared(parseDuration(this.text(attribute, deployment) ?? ''));
  }

  flag(attribute: string): boolean {
    return this.source(attribute).flag(attribute) ?? false;
  }

  count(attribute: string, deployment?: Named): number {
    const min = DECLARED[attribute]?.min ?? 0;
    return declared(this.source(attribute, deployment).integer(attribute, min, MAX_INT));
  }

  private source(attribute: string, deployment?: Named): Resolved {
    const levels = [this.subsystem ?? this.defaults, ...(deployment ? this.overridesOf(deployment) : [])];
    return lastWith(levels, attribute) ?? this.defaults;
  }

  /** One by the deployment's name wins over one by its runtime name, which many versions may share. */
  private overridesOf({ name, runtimeName }: Named): Resolved[] {
    return [runtimeName, name].flatMap((key) => this.subsystem?.child('deployment', key) ?? []);
  }
}

function declared(value: number | undefined): number {
  if (value === undefined)
    throw new Error('the runtime subsystem declares no default for a required setting');
  return value;
}
