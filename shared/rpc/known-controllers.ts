import { mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf, messageOf, Refusal } from '../errors.ts';
import { decodeFile } from '../files/text.ts';
import { writeAtomically } from '../storage/atomic-file.ts';
import { writeFault } from '../storage/disk-full.ts';
import { parsePins } from './pins.ts';

const HEADING = '# Reeve known controllers 1: HOST:PORT PIN... Remove a line to forget its controller.';

/** The pins that a client has come to know, a line for each controller. */
export class KnownControllers {
  private writing: Promise<void> = Promise.resolve();

  constructor(readonly file: string) {}

  /** A file that cannot be read rejects: taking it for empty would let a stranger in. */
  async pinsAt(controller: string): Promise<string[]> {
    const lines = (await this.read()).split(/\r\n?|\n/);
    return lines.flatMap((line, index) => {
      const [, name, pins = ''] = /^\s*([^#\s]+)\s*([^#]*)/.exec(line) ?? [];
      if (name === undefined) return [];
      const parsed = parsePins(pins, `Line ${index + 1} of ${this.file}`);
      return name.toLowerCase() === controller.toLowerCase() ? parsed : [];
    });
  }

  remember(controller: string, pins: readonly string[]): Promise<void> {
    const written = this.writing.then(() => this.add(controller, pins));
    this.writing = written.catch(() => undefined);
    return written;
  }

  private async add(controller: string, pins: readonly string[]): Promise<void> {
    if ((await this.pinsAt(controller)).length > 0) return;
    const before = (await this.read()).trimEnd() || HEADING;
    try {
      await mkdir(dirname(this.file), { recursive: true, mode: 0o700 });
      await writeAtomically(this.file, `${before}\n${controller} ${pins.join(' ')}\n`, 0o600);
    } catch (error) {
      throw new Refusal(`The pin of ${controller} cannot be kept in ${this.file}: ${writeFault(error)}.`);
    }
  }

  private async read(): Promise<string> {
    try {
      const file = await open(this.file);
      try {
        if ((await file.stat()).mode & 0o022)
          throw new Refusal('other users may write to it. Run chmod 600 on it');
        return decodeFile(await file.readFile(), this.file).text;
      } finally {
        await file.close();
      }
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return '';
      throw new Refusal(`The pins in ${this.file} cannot be used: ${codeOf(error) ?? messageOf(error)}.`);
    }
  }
}
