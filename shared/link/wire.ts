// The commands and replies of proto/hosts.proto, and their conversion to and from those of commands.ts.
import { operationValue, parseOperation } from '../engine/request.ts';
import type { AddressStep } from '../model/address.ts';
import type { Change } from '../model/changes.ts';
import type { Action, Answer } from '../model/operation.ts';
import type { Caller } from '../model/scope.ts';
import { fromWire, toWire, type WireValue } from '../rpc/values.ts';
import { isObject } from '../values/value.ts';
import {
  type AffectedServer,
  type Command,
  type Forecast,
  HostRefusal,
  type Proposal,
  type Reply,
} from './commands.ts';

export interface WireCommand {
  readonly id: string;
  readonly transaction: string;
  readonly ping?: object;
  readonly execute?: { readonly operation: WireValue; readonly caller: Caller };
  readonly preview?: WireProposal;
  readonly prepare?: WireProposal;
  readonly update?: string;
  readonly revert?: string;
  readonly rest?: boolean;
  readonly stage?: object;
  readonly commit?: { readonly revision: string; readonly changes: readonly WireChange[] };
  readonly abort?: object;
  readonly settle?: { readonly server: string; readonly turn: boolean };
}

interface WireProposal extends Pick<Proposal, 'caller' | 'mayRestart' | 'again'> {
  readonly changes: readonly WireChange[];
  readonly actions: readonly WireAction[];
  readonly steps: readonly WireValue[];
  readonly assumed?: Pick<WireProposal, 'changes' | 'steps'> | null;
}

export interface WireChange {
  readonly address: readonly string[];
  readonly attributes: WireValue;
}

interface WireAction {
  readonly group: string;
  readonly redeploy?: string;
  readonly forward?: WireValue;
  readonly restart?: { readonly blocking: boolean; readonly suspend?: boolean; readonly drainTime?: number };
}

export interface WireReply {
  readonly id: string;
  readonly refusal?: { readonly message: string; readonly step: number } | null;
  readonly answers?: readonly { readonly result?: WireValue | null; readonly headers?: WireValue | null }[];
  readonly groups?: readonly string[];
  readonly servers?: readonly AffectedServer[];
  readonly forecasts?: readonly Forecast[];
  readonly difference?: WireValue | null;
  readonly detached?: boolean;
  readonly outcome?: string;
  readonly warnings?: readonly string[];
}

const OUTCOMES = {
  updated: 'UPDATED',
  'restart-required': 'RESTART_REQUIRED',
  skipped: 'SKIPPED',
  'reload-required': 'RELOAD_REQUIRED',
  'still-reload-required': 'STILL_RELOAD_REQUIRED',
  'still-restart-required': 'STILL_RESTART_REQUIRED',
} as const;

export function commandToWire(id: string, command: Command): WireCommand {
  const head = { id, transaction: 'transaction' in command ? command.transaction : '' };
  switch (command.type) {
    case 'ping':
    case 'stage':
    case 'abort':
      return { ...head, [command.type]: {} };
    case 'execute':
      return {
        ...head,
        execute: { operation: toWire(operationValue(command.operation)), caller: command.caller },
      };
    case 'preview':
    case 'prepare':
      return { ...head, [command.type]: proposalToWire(command.proposal) };
    case 'update':
    case 'revert':
      return { ...head, [command.type]: command.server };
    case 'rest':
      return { ...head, rest: command.resting };
    case 'settle':
      return { ...head, settle: { server: command.server, turn: command.turn } };
    case 'commit':
      return {
        ...head,
        commit: { revision: String(command.revision), changes: command.changes.map(changeToWire) },
      };
  }
}

export function commandFromWire(wire: WireCommand): Command {
  const { transaction, execute, commit } = wire;
  if (wire.ping) return { type: 'ping' };
  if (execute) {
    return {
      type: 'execute',
      operation: parseOperation(fromWire(execute.operation)),
      caller: execute.caller,
    };
  }
  if (wire.preview) return { type: 'preview', proposal: proposalFromWire(wire.preview) };
  if (wire.prepare) return { type: 'prepare', transaction, proposal: proposalFromWire(wire.prepare) };
  if (wire.update !== undefined) return { type: 'update', transaction, server: wire.update };
  if (wire.revert !== undefined) return { type: 'revert', transaction, server: wire.revert };
  if (wire.rest !== undefined) return { type: 'rest', transaction, resting: wire.rest };
  if (wire.stage) return { type: 'stage', transaction };
  if (commit) {
    const changes = commit.changes.map(changeFromWire);
    return { type: 'commit', transaction, revision: Number(commit.revision), changes };
  }
  if (wire.settle) return { type: 'settle', ...wire.settle };
  if (wire.abort) return { type: 'abort', transaction };
  throw new HostRefusal('This host does not know the command. It runs an older Reeve than the master.');
}

export function replyToWire(id: string, reply: Reply | HostRefusal): WireReply {
  if (reply instanceof HostRefusal)
    return { id, refusal: { message: reply.message, step: (reply.step ?? -1) + 1 } };
  const answers = reply.answers?.map(({ result, headers }) => ({
    result: result === undefined ? null : toWire(result),
    headers: headers ? toWire(headers) : null,
  }));
  const difference = reply.difference === undefined ? null : toWire(reply.difference);
  return { ...reply, id, answers, difference, outcome: reply.outcome && OUTCOMES[reply.outcome] };
}

/** Throws the refusal that a reply holds. */
export function replyFromWire(wire: WireReply): Reply {
  const { refusal, groups, servers, forecasts, detached, warnings } = wire;
  if (refusal) throw new HostRefusal(refusal.message, refusal.step > 0 ? refusal.step - 1 : undefined);
  const answers = wire.answers?.map((answer): Answer => {
    const headers = answer.headers ? fromWire(answer.headers) : null;
    return {
      ...(answer.result && { result: fromWire(answer.result) }),
      ...(isObject(headers) && { headers }),
    };
  });
  const outcome = (Object.keys(OUTCOMES) as (keyof typeof OUTCOMES)[]).find(
    (key) => OUTCOMES[key] === wire.outcome,
  );
  const difference = wire.difference ? fromWire(wire.difference) : undefined;
  return { answers, groups, servers, forecasts, difference, detached, outcome, warnings };
}

function proposalToWire({ changes, actions, steps, assumed, ...plain }: Proposal): WireProposal {
  return {
    ...plain,
    changes: changes.map(changeToWire),
    actions: actions.map(actionToWire),
    steps: steps.map((step) => toWire(operationValue(step))),
    assumed: assumed && {
      changes: assumed.changes.map(changeToWire),
      steps: assumed.steps.map((step) => toWire(operationValue(step))),
    },
  };
}

function proposalFromWire(wire: WireProposal): Proposal {
  const { caller, mayRestart, again, changes, actions, steps, assumed } = wire;
  return {
    caller,
    mayRestart,
    ...(again && { again }),
    changes: changes.map(changeFromWire),
    actions: actions.map(actionFromWire),
    steps: steps.map((step) => parseOperation(fromWire(step))),
    ...(assumed && {
      assumed: {
        changes: assumed.changes.map(changeFromWire),
        steps: assumed.steps.map((step) => parseOperation(fromWire(step))),
      },
    }),
  };
}

export function changeToWire({ address, attributes }: Change): WireChange {
  return { address: address.flat(), attributes: toWire(attributes) };
}

export function changeFromWire(wire: WireChange): Change {
  const attributes = fromWire(wire.attributes);
  const address = wire.address.flatMap((type, index): AddressStep[] =>
    index % 2 === 0 ? [[type, wire.address[index + 1] ?? '']] : [],
  );
  return { address, attributes: isObject(attributes) ? attributes : null };
}

function actionToWire(action: Action): WireAction {
  const group = action.group ?? '';
  if (action.type === 'forward') return { group, forward: toWire(action.operation) };
  return action.type === 'redeploy'
    ? { group, redeploy: action.deployment }
    : { group, restart: { blocking: action.blocking, suspend: action.suspend, drainTime: action.drainTime } };
}

function actionFromWire({ group, redeploy, restart, forward }: WireAction): Action {
  const operation = forward && fromWire(forward);
  if (isObject(operation)) return { type: 'forward', group, operation };
  const where = group === '' ? {} : { group };
  if (redeploy !== undefined) return { type: 'redeploy', deployment: redeploy, ...where };
  if (restart)
    return {
      type: 'restart',
      blocking: restart.blocking,
      ...(restart.suspend && { suspend: true }),
      ...(restart.drainTime && { drainTime: restart.drainTime }),
      ...where,
    };
  throw new HostRefusal('This host does not know the action. It runs an older Reeve than the master.');
}
