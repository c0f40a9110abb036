// What travels on a host's stream, as proto/hosts.proto has it.
import type { LateFailure, Registration, ServerReport, Welcome } from './commands.ts';
import type { WireMasterNotice } from './notice-wire.ts';
import type { HostNotice } from './notices.ts';
import { changeFromWire, changeToWire, type WireChange, type WireCommand, type WireReply } from './wire.ts';

export interface HostMessage {
  readonly registration?: WireRegistration;
  readonly reply?: WireReply;
  readonly lateFailure?: LateFailure;
  readonly servers?: { readonly servers: readonly WireServerReport[] };
  readonly leaving?: object;
  readonly notice?: HostNotice;
}

export interface MasterMessage {
  readonly epoch: string;
  readonly welcome?: WireWelcome;
  readonly command?: WireCommand;
  readonly notice?: WireMasterNotice;
}

interface WireRegistration extends Pick<Registration, 'name' | 'protocol' | 'pending' | 'instance'> {
  readonly epoch: string;
  readonly revision: string;
  readonly servers: readonly WireServerReport[];
}

interface WireServerReport extends Pick<ServerReport, 'name' | 'group'> {
  readonly progress: string;
}

interface WireWelcome extends Pick<Welcome, 'protocol' | 'committed' | 'aborted'> {
  readonly revision: string;
  readonly base: string;
  readonly model: readonly WireChange[];
  readonly pingInterval: number;
  readonly pingTimeout: number;
}

const PROGRESS = ['settled', 'waiting', 'moving'] as const;

export function registrationToWire({ epoch, revision, servers, ...rest }: Registration): WireRegistration {
  return { ...rest, epoch: String(epoch), revision: String(revision), servers: servers.map(reportToWire) };
}

export function registrationFromWire({ epoch, revision, servers, ...rest }: WireRegistration): Registration {
  return { ...rest, epoch: Number(epoch), revision: Number(revision), servers: servers.map(reportFromWire) };
}

export function reportToWire(report: ServerReport): WireServerReport {
  return { ...report, progress: report.progress.toUpperCase() };
}

export function reportFromWire({ name, group, progress }: WireServerReport): ServerReport {
  return { name, group, progress: PROGRESS.find((known) => known.toUpperCase() === progress) ?? 'settled' };
}

export function welcomeToWire({
  protocol,
  revision,
  base,
  model,
  committed,
  aborted,
  pulse,
}: Welcome): WireWelcome {
  return {
    protocol,
    revision: String(revision),
    base: String(base),
    model: model.map(changeToWire),
    committed,
    aborted,
    pingInterval: pulse.interval,
    pingTimeout: pulse.timeout,
  };
}

export function welcomeFromWire(epoch: number, { pingInterval, pingTimeout, ...wire }: WireWelcome): Welcome {
  return {
    ...wire,
    epoch,
    revision: Number(wire.revision),
    base: Number(wire.base),
    model: wire.model.map(changeFromWire),
    pulse: { interval: pingInterval, timeout: pingTimeout },
  };
}
