import { codeOf, messageOf, Refusal } from '../shared/errors.ts';
import { type Arguments, parseArguments } from './add-user/arguments.ts';
import { changeOf } from './add-user/change.ts';
import type { Change } from './add-user/edit.ts';
import type { Invitation } from './add-user/invitation.ts';
import { changesIn, groupsUnread, howToJoin, howToUseSecret, secretElement } from './add-user/report.ts';
import { rehearse, saveAccount } from './add-user/save-account.ts';
import { targetsOf } from './add-user/targets.ts';
import { USAGE } from './add-user/usage.ts';

async function addUser(words: readonly string[]): Promise<void> {
  const given = parseArguments(words);
  if (given.help) return console.log(USAGE);
  const { targets, domains, passedOver } = targetsOf(given);
  const change = await changeOf(given);
  // What one folder refuses must not be half done in another.
  const edits = await Promise.all(targets.map((target) => rehearse(target, change)));
  const concerned = targets.filter((_, index) => edits[index]);
  if (concerned.length === 0) {
    throw new Refusal(
      `There is no user '${change.user}' in ${targets.map(({ users }) => users).join(' or ')}.`,
    );
  }
  const invitation = await invitationFor(change, domains, given);
  for (const target of concerned) {
    const saved = await saveAccount(target, change);
    if (saved && !given.silent) console.log(changesIn(saved, change).join('\n'));
  }
  for (const folder of passedOver)
    console.error(`Nothing is changed in ${folder}, since you cannot write there.`);
  const realm = invitation?.realm;
  if (change.groups && realm && !concerned.some(({ groups }) => groups === realm.groupsFile))
    console.error(groupsUnread(realm.hostFile, realm.groupsFile));
  for (const line of advice(change, given, invitation)) console.log(line);
}

/** A person's account is of use without one, and a host's is not. */
async function invitationFor(
  { user, password, state, forHost, application }: Change,
  domains: readonly string[],
  { silent, master }: Arguments,
): Promise<Invitation | undefined> {
  const isWanted = forHost || (!silent && !application && state === 'enabled');
  if (!isWanted || password === undefined || domains.length === 0) return undefined;
  const { invite } = await import('./add-user/invitation.ts');
  return invite({ user, password }, domains, master).catch((error: unknown) => {
    if (forHost || master !== undefined) throw error;
    console.error(`There is no line to join a host with. ${messageOf(error)}`);
    return undefined;
  });
}

function advice(change: Change, { silent, displaySecret }: Arguments, invitation?: Invitation): string[] {
  const { user, password, forHost, application } = change;
  const secret = displaySecret && password !== undefined ? [secretElement(password)] : [];
  if (silent) return [...(invitation ? [invitation.line] : []), ...secret];
  if (application) return ['', "Servers read their own host's file, so do the same on each host.", ...secret];
  if (!invitation || password === undefined) return secret;
  return [
    ...howToJoin(invitation, change),
    ...(forHost && !displaySecret ? [] : howToUseSecret(user, password)),
  ];
}

// A run that never comes to its end must not pass for a success.
process.exitCode = 1;
addUser(process.argv.slice(2)).then(
  () => (process.exitCode = 0),
  (error: unknown) => {
    if (!(error instanceof Refusal) && !codeOf(error)) throw error;
    console.error(messageOf(error));
  },
);
