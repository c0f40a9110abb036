// What the actions of the command `rollout` do.
import { Refusal } from '../../../shared/errors.ts';
import type { Steering } from '../../../shared/rollout/rollouts.ts';
import { field, isList } from '../../../shared/values/value.ts';
import { step } from '../change.ts';
import { describeFailure, OperationFailure } from '../failure.ts';
import { plainText } from '../results.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { follow } from './following.ts';
import { rolloutNamed } from './naming.ts';
import { ending, listing, report } from './report.ts';
import { addressOfRollout, hasEnded, readRollouts, type Rollout, waitsForPerson } from './rollout.ts';
import { howToFollow, shortId, standstill, trials } from './wording.ts';

const WHOLE_ID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

const DONE: Readonly<Record<Steering, (id: string) => string>> = {
  pause: (id) => `is paused. To go on, run: rollout resume ${shortId(id)}`,
  resume: (id) => `is resumed. ${howToFollow(id)}`,
  promote: (id) => `is promoted. ${howToFollow(id)}`,
  abort: (id) => `is being aborted. ${howToFollow(id)}`,
};

export async function list(shell: Shell): Promise<void> {
  const all = await allRollouts(shell);
  const ordered = [...all.filter(hasEnded), ...all.filter((rollout) => !hasEnded(rollout))];
  if (shell.json) return shell.output.print(shell.format(ordered.map(({ facts }) => facts)));
  if (all.length === 0) return shell.output.complain('There is no rollout, under way or on record.');
  shell.output.table(listing(ordered));
}

export async function status(shell: Shell, given: Arguments): Promise<void> {
  const all = await allRollouts(shell);
  const id = wholeId(given);
  if (id !== undefined && all.every((each) => each.id !== id))
    return concludeUnlisted(shell, id, { wantsSaved: true });
  const rollout = await chosen(shell, given, all);
  shell.output.print(shell.json ? shell.format(rollout.facts) : report(rollout, all));
}

export async function watch(shell: Shell, given: Arguments): Promise<void> {
  const id = wholeId(given) ?? (await chosen(shell, given, await allRollouts(shell))).id;
  const last = await follow(shell, id, given.has('--until-waiting') ? waitsForPerson : undefined);
  if (!last) return concludeUnlisted(shell, id, { wantsSaved: true });
  conclude(shell, last, last.state === 'saved' || !hasEnded(last));
}

export async function steer(shell: Shell, given: Arguments, steering: Steering): Promise<void> {
  if (shell.connection.isDry)
    await shell.perform(step(addressOfRollout(await idToSteer(shell, given, steering)), steering));
  else acknowledge(shell, await send(shell, given, steering), steering);
}

export async function abort(shell: Shell, given: Arguments): Promise<void> {
  if (shell.connection.isDry) return steer(shell, given, 'abort');
  const id = await send(shell, given, 'abort');
  if (given.has('--detach')) return acknowledge(shell, id, 'abort');
  const last = await follow(shell, id);
  if (!last) return concludeUnlisted(shell, id, { wantsSaved: false });
  const isUndone = last.state !== 'saved' && last.servers.every(({ state }) => state !== 'rollback-failed');
  conclude(shell, last, isUndone);
}

/** Returns the rollout's id. Steering that has changed nothing is a failure. */
async function send(shell: Shell, given: Arguments, steering: Steering): Promise<string> {
  const id = await idToSteer(shell, given, steering);
  const response = await shell.execute(step(addressOfRollout(id), steering));
  if (field(response, 'result') === true) return id;
  const warnings = field(field(response, 'response-headers'), 'warnings');
  const warning = isList(warnings) ? field(warnings[0], 'warning') : null;
  const reason = describeFailure(warning ?? field(response, 'failure-description'));
  throw new OperationFailure(shell.json ? shell.format(response) : reason, response);
}

async function idToSteer(shell: Shell, given: Arguments, steering: Steering): Promise<string> {
  const id = wholeId(given);
  if (id !== undefined) return id;
  const all = await allRollouts(shell);
  if (given.word === undefined && all.every(hasEnded))
    throw new Refusal(`No rollout is under way, so there is nothing to ${steering}.`);
  return (await chosen(shell, given, all)).id;
}

/** The controller knows more of such an id than its list shows. */
function wholeId({ word = '' }: Arguments): string | undefined {
  return WHOLE_ID.test(word) ? word : undefined;
}

async function chosen(shell: Shell, { word }: Arguments, all: readonly Rollout[]): Promise<Rollout> {
  // An unset variable in a script must not pick whichever rollout there is.
  if (word === '') throw new Refusal("The rollout's name is empty. See: rollout list");
  const groups = word === undefined ? [] : await shell.childNames([], 'server-group');
  const rollout = rolloutNamed(word, all, groups);
  if (rollout) return rollout;
  if (word === undefined) throw new Refusal('There is no rollout, under way or on record.');
  if (groups.includes(word)) throw new Refusal(`Group ${word} has no rollout, under way or on record.`);
  throw new Refusal(
    `No rollout has an id that begins with '${word.slice(0, 80)}', and no group has that name. See: rollout list`,
  );
}

async function allRollouts(shell: Shell): Promise<Rollout[]> {
  const all = await readRollouts((operation) => shell.execute(operation));
  if (!all) throw new Refusal('This controller is too old to list its rollouts. See: status');
  return all;
}

function acknowledge(shell: Shell, id: string, steering: Steering): void {
  const text = `Rollout ${shortId(id)} ${DONE[steering](id)}`;
  shell.output.print(shell.json ? shell.format({ 'rollout-id': id }) : text);
}

function conclude(shell: Shell, rollout: Rollout, isAsWanted: boolean): void {
  for (const warning of rollout.warnings) shell.output.warn(warning);
  const words = hasEnded(rollout)
    ? ending(rollout)
    : [...trials(rollout), ...standstill(rollout, [])].join('\n');
  const text = shell.json ? shell.format(rollout.facts) : words;
  if (!isAsWanted) throw new OperationFailure(text, rollout.facts);
  shell.output.print(text);
}

/** A master forgets the rollouts that have ended when it restarts, but not which of them were saved. */
async function concludeUnlisted(
  shell: Shell,
  id: string,
  { wantsSaved }: { wantsSaved: boolean },
): Promise<void> {
  const outcome = await shell.read(addressOfRollout(id), 'read-outcome');
  const facts = { id, saved: field(outcome, 'saved'), absence: field(outcome, 'absence') };
  const text = shell.json ? shell.format(facts) : plainText(facts.absence);
  if (facts.saved !== wantsSaved) throw new OperationFailure(text, facts);
  shell.output.print(text);
}
