import { access, constants } from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import type { Worker } from 'node:worker_threads';
import { codeOf, messageOf, Refusal } from '../errors.ts';
import type { PlugInSettings, RealmSettings } from '../spec/realm-settings.ts';
import type { GroupSource, PasswordSource } from './sources.ts';

export const PLUG_IN_DEADLINE = 5000;

/** Text, so that it is the same in the sources and in a build. */
const THREAD = `
const { parentPort, workerData: { urls, name, properties } } = require('node:worker_threads');
async function find() {
  for (const url of urls) {
    const exported = await import(url);
    const found = exported[name] ?? exported.default?.[name];
    if (found) return found;
  }
  throw new Error('None of its modules exports that name.');
}
const loading = find();
parentPort.on('message', async ({ id, method, question }) => {
  const plugIn = await loading;
  try {
    parentPort.postMessage({ id, answer: await plugIn[method]({ ...question, properties }) });
  } catch (error) {
    parentPort.postMessage({ id, fault: String(error?.message ?? error) });
  }
});`;

interface Reply {
  readonly answer?: unknown;
  readonly fault?: string;
}

interface Thread {
  readonly worker: Worker;
  readonly waiting: Map<number, (reply: Reply) => void>;
}

/** A module is run only for a login, but a wrong path need not wait for one. */
export async function checkModules({ plugIn, groupsPlugIn }: RealmSettings): Promise<void> {
  for (const file of [plugIn, groupsPlugIn].flatMap((each) => each?.modules ?? [])) {
    await access(file, constants.R_OK).catch((error: unknown) => {
      throw new Refusal(
        `The plug-in module ${file} cannot be read (${codeOf(error)}). Put it there, or correct <plug-ins>.`,
      );
    });
  }
}

/** A user's module. It has a thread of its own, so that one that spins or crashes cannot stop the controller. */
export class PlugIn implements PasswordSource, GroupSource {
  private thread: Thread | undefined;
  private asked = 0;
  private closed = false;

  constructor(
    private readonly settings: PlugInSettings,
    private readonly deadline = PLUG_IN_DEADLINE,
  ) {}

  async verify(user: string, password: string): Promise<string | undefined> {
    const answer = await this.ask('verify', { user, password });
    if (typeof answer !== 'boolean') throw this.failure('verify must give true or false.');
    return answer ? user : undefined;
  }

  async groupsOf(user: string): Promise<string[]> {
    const answer = await this.ask('groups', { user });
    if (Array.isArray(answer) && answer.every((group) => typeof group === 'string')) return answer;
    throw this.failure('groups must give an array of strings.');
  }

  async close(): Promise<void> {
    this.closed = true;
    if (this.thread) await this.end(this.thread, 'Its port was closed.');
  }

  private async ask(method: string, question: { user: string; password?: string }): Promise<unknown> {
    const threads = await import('node:worker_threads');
    if (this.closed) throw this.failure('Its port was closed.');
    const thread = (this.thread ??= this.start(threads.Worker));
    const id = ++this.asked;
    const late = `It gave no answer within ${this.deadline / 1000} s.`;
    const timer = setTimeout(() => void this.end(thread, late), this.deadline);
    const { answer, fault } = await new Promise<Reply>((resolve) => {
      thread.waiting.set(id, resolve);
      thread.worker.postMessage({ id, method, question });
    });
    clearTimeout(timer);
    thread.waiting.delete(id);
    if (fault === undefined) return answer;
    throw this.failure(question.password ? fault.replaceAll(question.password, '***') : fault);
  }

  private start(Thread: typeof Worker): Thread {
    const { modules, name, properties } = this.settings;
    const urls = modules.map((file) => pathToFileURL(file).href);
    const worker = new Thread(THREAD, { eval: true, execArgv: [], workerData: { urls, name, properties } });
    const thread: Thread = { worker, waiting: new Map() };
    worker.on('message', (reply: (Reply & { id: number }) | null) => {
      if (reply) thread.waiting.get(reply.id)?.(reply);
    });
    worker.on('error', (error) => void this.end(thread, messageOf(error)));
    worker.on('exit', () => void this.end(thread, 'It ended its thread.'));
    worker.unref();
    return thread;
  }

  /** The next login loads the module afresh. */
  private async end(thread: Thread, fault: string): Promise<void> {
    if (this.thread === thread) this.thread = undefined;
    for (const settle of thread.waiting.values()) settle({ fault });
    await thread.worker.terminate();
  }

  private failure(problem: string): Error {
    return new Error(`The plug-in ${this.settings.name} (${this.settings.modules.join(', ')}): ${problem}`);
  }
}
