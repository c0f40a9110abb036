import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { Refusal } from '../../shared/errors.ts';
import { checkPassword, checkUser, type Account } from './account.ts';

interface Dialogue {
  ask(prompt: string, echo: 'shown' | 'hidden'): Promise<string>;
  close(): void;
}

/** Asks for what the command line left out. */
export async function askForAccount(given: Partial<Account>): Promise<Account> {
  const dialogue = openDialogue();
  try {
    const user = given.user ?? (await untilRight(() => askForUser(dialogue)));
    const password = given.password ?? (await untilRight(() => askForPassword(dialogue)));
    return { user, password };
  } finally {
    dialogue.close();
  }
}

async function askForUser(dialogue: Dialogue): Promise<string> {
  const user = (await dialogue.ask('User name: ', 'shown')).trim();
  checkUser(user);
  return user;
}

async function askForPassword(dialogue: Dialogue): Promise<string> {
  const password = await dialogue.ask('Password: ', 'hidden');
  checkPassword(password);
  if (password === (await dialogue.ask('Password again: ', 'hidden'))) return password;
  throw new Refusal('The two passwords differ.');
}

class NoAnswer extends Refusal {}

/** A person may try again. A script's next line was meant for another question. */
async function untilRight(question: () => Promise<string>): Promise<string> {
  for (;;) {
    try {
      return await question();
    } catch (error) {
      if (!process.stdin.isTTY || !(error instanceof Refusal) || error instanceof NoAnswer) throw error;
      console.error(error.message);
    }
  }
}

function openDialogue(): Dialogue {
  const terminal = process.stdin.isTTY === true;
  let muted = true;
  const output = new Writable({
    write(text: Buffer, _encoding, done) {
      if (!muted) process.stderr.write(text);
      done();
    },
  });
  // With a history, the up arrow would repeat the password.
  const reader = createInterface({ input: process.stdin, output, terminal, historySize: 0 });
  // Answers that come before their question are kept, and never shown.
  const lines = reader.on('line', () => (muted = true))[Symbol.asyncIterator]();

  return {
    async ask(prompt, echo) {
      muted = echo === 'hidden';
      reader.setPrompt(prompt);
      if (muted) process.stderr.write(prompt);
      else reader.prompt();
      const line = await lines.next();
      if (echo === 'hidden' || !terminal || line.done) process.stderr.write('\n');
      if (line.done) throw new NoAnswer('Nothing was changed. In a script, run add-user.sh USER PASSWORD.');
      return line.value;
    },
    close: () => reader.close(),
  };
}
