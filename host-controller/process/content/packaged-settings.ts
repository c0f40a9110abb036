// What a Spring Boot or Quarkus app says in its own files about its ports and its health paths.
import { readdir } from 'node:fs/promises';
import { Refusal } from '../../../shared/errors.ts';
import { readProperties } from '../../../shared/files/properties.ts';
import { decodeFile } from '../../../shared/files/text.ts';
import { flatten } from '../../../shared/stages/flatten.ts';
import { MAX_BYTES, readDescriptor } from './descriptor.ts';

/** By `settingKey`. One that is for a profile has `%PROFILE.` in front, as Quarkus writes it. */
export type PackagedSettings = Readonly<Record<string, string>>;

type Entries = readonly (readonly [string, string])[];

export const SETTINGS_FILE = /^application(?:-([^/]+))?\.(properties|ya?ml)$/;

/** Only these are kept, since they go into the server's record and others may be secrets. */
const WANTED =
  /^(%[^.]+\.)?(spring\.profiles\.active|(server|management|quarkus|spring\.(mvc|webflux))\b.*\.(port|enabled|keystore|bundle|certificate|show(components|details)|\w*path(mapping\.health)?))$/;
const PROFILE_KEYS = ['spring.config.activate.on-profile', 'spring.profiles'];

/** Spring takes `context-path` and `contextPath` alike. */
export function settingKey(name: string): string {
  return name.toLowerCase().replaceAll('-', '');
}

export async function settingsFilesIn(folder: string): Promise<[string, Buffer][]> {
  const files: [string, Buffer][] = [];
  let size = 0;
  for (const name of await readdir(folder).catch(() => [])) {
    const bytes = SETTINGS_FILE.test(name) && (await readDescriptor(folder, name));
    if (!bytes) continue;
    if ((size += bytes.length) > MAX_BYTES)
      throw new Refusal(`its ${name} is past the limit of 16 MiB for its settings`);
    files.push([name, bytes]);
  }
  return files;
}

/** A later file wins. */
export function packagedSettings(files: Iterable<readonly [string, Buffer]>): PackagedSettings {
  const settings = new Map<string, string>();
  for (const [file, bytes] of files) {
    for (const entries of documentsOf(file, bytes)) {
      const named = entries.find(([name]) => PROFILE_KEYS.includes(name));
      const profile = named?.[1] ?? SETTINGS_FILE.exec(file)?.[1];
      for (const [name, value] of entries) {
        const key = settingKey(profile === undefined ? name : `%${profile}.${name}`);
        if (WANTED.test(key)) settings.set(key, value.trim());
      }
    }
  }
  return Object.fromEntries(settings);
}

/** The app is the judge of its own files, so one that cannot be read here merely says nothing. */
function documentsOf(file: string, bytes: Buffer): Entries[] {
  try {
    const { text } = decodeFile(bytes, file);
    if (file.endsWith('.properties'))
      return text.split(/^[#!]---\r?$/m).map((part) => [...readProperties(Buffer.from(part), file)]);
    return flatten(text, file).map((document) => document.map(({ name, value }) => [name, value]));
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  }
}
