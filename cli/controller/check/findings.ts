import { addressIn } from '../../../shared/engine/address-in.ts';
import type { Address } from '../../../shared/model/address.ts';
import type { Machine } from '../../../shared/spec/machine.ts';
import { noticesOn } from '../review.ts';
import type { CheckedFile } from './checked-file.ts';

/** The files that a message may be about. */
export interface Subject {
  readonly file: CheckedFile;
  /** The domain of a host's file. */
  readonly domain?: CheckedFile;
}

/** What a check has found, each thing once. */
export class Findings {
  readonly #faults = new Set<string>();
  readonly #warnings = new Set<string>();

  /** A fault whose message already names its file and line. */
  refuse(message: string): void {
    this.#faults.add(message);
  }

  fault(subject: Subject, message: string): void {
    this.#faults.add(`${placeOf(subject, addressIn(message))}: ${message}`);
  }

  warn(subject: Subject, message: string): void {
    this.#warnings.add(`${placeOf(subject, addressIn(message))}: warning: ${message}`);
  }

  /** Gives the exit code. Faults go to standard error. */
  print(files: readonly CheckedFile[], machine: Machine): number {
    for (const { path, configuration } of files) {
      const notices = noticesOn(machine, configuration);
      if (notices.length > 0) console.log(`${path}: kept, with no effect:`);
      for (const notice of notices) console.log(`  ${printable(notice)}`);
    }
    for (const warning of this.#warnings) console.log(printable(warning));
    for (const fault of this.#faults) console.error(printable(fault));

    const warnings = counted(this.#warnings.size, 'warning');
    if (this.#faults.size > 0) {
      console.error(`Not valid: ${counted(this.#faults.size, 'fault')}, ${warnings}.`);
      return 1;
    }
    console.log(`Valid, with ${warnings}: ${files.map(({ path }) => path).join(', ')}`);
    return 0;
  }
}

function placeOf({ file, domain }: Subject, address: Address): string {
  if (address.length === 0) return file.path;
  const isOnHost = address[0]?.[0] === 'host';
  const { path, configuration } = isOnHost ? file : (domain ?? file);
  return `${path}:${configuration.lineOf(isOnHost ? address.slice(1) : address)}`;
}

function counted(count: number, noun: string): string {
  return `${count === 0 ? 'no' : count} ${noun}${count === 1 ? '' : 's'}`;
}

/** A name in a file may hold a line end or a terminal's escape. */
function printable(line: string): string {
  return line.replace(
    /\p{Cc}/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}
