import { accessSync, constants } from 'node:fs';
import { resolve } from 'node:path';
import { maskedSettings } from '../../../shared/diff/masking.ts';
import { Refusal } from '../../../shared/errors.ts';
import type { Launch } from './launch.ts';

/** Linux takes no longer argument or variable. */
const MAX_STRING = 128 * 1024 - 1;

/** Refuses a launch that is bound to fail, while the old process still runs. */
export function checkLaunch(launch: Launch): void {
  for (const [name, value] of launch.environment) {
    if (name.includes('=')) throw new Refusal(`the name of its variable ${name} holds an equals sign`);
    checkString(`its variable ${name}`, `${name}=${value}`);
  }
  for (const word of [...launch.prefix, ...launch.command]) {
    checkString(`its argument ${maskedSettings(word.slice(0, 40)).replace(/=.*/s, '=…')}`, word);
  }
  const [wrapper] = launch.prefix;
  const [program = ''] = launch.command;
  if (wrapper !== undefined) checkProgram(wrapper, launch, "Install it, or change the jvm's launch-command");
  else
    checkProgram(program, launch, `Install it${/java$/.test(program) ? ", or set the jvm's java-home" : ''}`);
}

function checkString(what: string, text: string): void {
  if (text.includes('\0')) throw new Refusal(`${what} holds a NUL character, which no process can be given`);
  if (Buffer.byteLength(text) > MAX_STRING) throw new Refusal(`${what} is longer than the limit of 128 KiB`);
}

function checkProgram(program: string, { folder, environment }: Launch, remedy: string): void {
  const places = program.includes('/') ? [''] : (environment.get('PATH') ?? '').split(':');
  if (places.some((place) => isExecutable(resolve(folder, place, program)))) return;
  throw new Refusal(`the program ${program} was not found on this host. ${remedy}`);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
