import { readFile } from 'node:fs/promises';
import { codeOf } from '../errors.ts';
import { readProperties } from '../files/properties.ts';
import type { GroupSource } from './sources.ts';

/** Lines of `USER=GROUP,GROUP`. It is read for every login, so a change counts at once. */
export class GroupsFile implements GroupSource {
  private parsed: { readonly bytes: Buffer; readonly lines: ReadonlyMap<string, string> } | undefined;

  constructor(private readonly file: string) {}

  /** A file that cannot be read rejects: a group may be what takes rights away from a user. */
  async groupsOf(user: string): Promise<string[]> {
    const bytes = await readFile(this.file).catch((error: unknown) => {
      if (codeOf(error) === 'ENOENT') return Buffer.alloc(0);
      throw new Error(`${this.file} cannot be read (${codeOf(error)}).`, { cause: error });
    });
    if (!this.parsed?.bytes.equals(bytes)) this.parsed = { bytes, lines: readProperties(bytes, this.file) };
    const groups = (this.parsed.lines.get(user) ?? '').split(',').map((group) => group.trim());
    return [...new Set(groups)].filter((group) => group !== '');
  }
}
