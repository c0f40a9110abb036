import { codeOf, messageOf, Refusal } from '../shared/errors.ts';
import { checkPassword, checkUser } from './add-user/account.ts';
import { parseArguments, USAGE } from './add-user/arguments.ts';
import { askForAccount } from './add-user/questions.ts';
import { report } from './add-user/report.ts';
import { saveAccount, type Saved } from './add-user/save-account.ts';

async function addUser(words: readonly string[]): Promise<void> {
  const given = parseArguments(words);
  const { help, silent, user, password } = given;
  if (help) return console.log(USAGE);
  if (user !== undefined) checkUser(user);
  if (password !== undefined) checkPassword(password);
  const account = user && password ? { user, password } : await askForAccount({ user, password });
  const saved: Saved[] = [];
  for (const file of given.files) saved.push(await saveAccount(file, given, account));
  for (const folder of given.passedOver ?? [])
    console.error(`The account is not in ${folder}, since you cannot write there.`);
  if (!silent) console.log(report(account, saved, given));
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
