import { createInterface } from 'node:readline';
import { Refusal } from '../../shared/errors.ts';
import { Prompter } from '../shell/terminal/prompter.ts';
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

export async function askForName(): Promise<string> {
  const dialogue = openDialogue();
  return untilRight(() => askForUser(dialogue)).finally(() => dialogue.close());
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
  if (process.stdin.isTTY) {
    const prompter = new Prompter(process);
    return {
      ask: async (prompt, echo) => (await prompter.ask(prompt, { hidden: echo === 'hidden' })) ?? noAnswer(),
      close: () => undefined,
    };
  }
  const reader = createInterface({ input: process.stdin });
  const lines = reader[Symbol.asyncIterator]();
  return {
    async ask(prompt) {
      process.stderr.write(`${prompt}\n`);
      const line = await lines.next();
      return line.done ? noAnswer() : line.value;
    },
    close: () => reader.close(),
  };
}

function noAnswer(): never {
  throw new NoAnswer('Nothing was changed. In a script, run add-user.sh USER PASSWORD.');
}
