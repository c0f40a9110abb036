import { Refusal } from '../../../shared/errors.ts';
import type { Address } from '../../../shared/model/address.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { step } from '../change.ts';
import type { Command } from '../commands/command.ts';
import { changing, overlayName, uploadSteps } from '../deployments/overlay-changes.ts';
import { OVERLAY } from '../deployments/overlay-inventory.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';

/** By the name of the command that each stands in for. */
export const OVERLAYING: Readonly<Record<string, Command['run']>> = {
  'deployment-overlay add': changing(async (shell, given, name) => {
    const links = linkSteps(given, name, 'add');
    const steps = [step(at(name), 'add'), ...(await uploadSteps(shell, given, name)), ...links];
    return { steps, redeploys: links.length > 0 ? [redeploy(name)] : [] };
  }),
  'deployment-overlay upload': changing(async (shell, given, name) => ({
    steps: await uploadSteps(shell, given, name),
    redeploys: [redeploy(name)],
  })),
  'deployment-overlay link': changing((_, given, name) => {
    const steps = linkSteps(given, name, 'add');
    if (steps.length === 0)
      throw new Refusal('Say what to lay the overlay over: --deployments=RUNTIME-NAME,...');
    return Promise.resolve({ steps, redeploys: [redeploy(name, given.list('--deployments'))] });
  }),
  'deployment-overlay remove': changing((_, given, name) => {
    const files = (given.list('--content') ?? []).map((path) =>
      step([...at(name), ['content', path]], 'remove'),
    );
    const parts = [...linkSteps(given, name, 'remove'), ...files];
    return Promise.resolve({
      steps: parts.length > 0 ? parts : [step(at(name), 'remove')],
      redeploys: [redeploy(name, files.length > 0 ? undefined : given.list('--deployments'))],
    });
  }),
  'deployment-overlay redeploy-affected': changing((_, __, name) =>
    Promise.resolve({ steps: [redeploy(name)], redeploys: [] }),
  ),
  'deployment-overlay list-content': (shell, given) => list(shell, given, 'content'),
  'deployment-overlay list-links': (shell, given) => list(shell, given, 'deployment'),
};

function linkSteps(given: Arguments, name: string, operation: string): Operation[] {
  return (given.list('--deployments') ?? []).map((each) =>
    step([...at(name), ['deployment', each]], operation),
  );
}

function redeploy(name: string, deployments?: readonly string[]): Operation {
  return step(at(name), 'redeploy-links', deployments ? { deployments } : {});
}

async function list(shell: Shell, given: Arguments, type: string): Promise<void> {
  const names = await shell.childNames(at(overlayName(given)), type);
  if (given.has('-l')) for (const name of names) shell.output.print(name);
  else shell.output.list(names);
}

function at(name: string): Address {
  return [[OVERLAY, name]];
}
