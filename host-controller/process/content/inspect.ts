import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { messageOf, Refusal } from '../../../shared/errors.ts';
import { decodeText } from '../../../shared/files/text.ts';
import type { DeploymentSpec } from '../../../shared/spec/server-spec.ts';
import { readDescriptor } from './descriptor.ts';
import { type Framework, frameworkOf, quarkusApp } from './framework.ts';
import { isDriver, javaKind, readManifest, suffixOf } from './jar.ts';

export type Start =
  /** `shell` may run anything. `script` is a package's start script. */
  | { readonly kind: 'shell' | 'script'; readonly command: string }
  | { readonly kind: 'node'; readonly main: string }
  /** `path` is the JAR, or its unpacked folder. */
  | {
      readonly kind: 'java';
      readonly path: string;
      readonly mainClass: string;
      readonly framework?: Framework;
    }
  /** A WAR or its like, which runs only inside a hollow JAR. `what` is its kind, as in `a WAR`. */
  | { readonly kind: 'guest'; readonly path: string; readonly what: string; readonly suffix: string }
  | { readonly kind: 'library'; readonly path: string };

export interface Inspection {
  readonly start: Start;
  readonly version?: string;
}

interface Package {
  readonly version?: string;
  readonly script?: string;
  readonly main?: string;
  readonly fault?: string;
}

const REMEDY =
  "Set command in the profile's runtime subsystem, or give the content a Procfile with a web line, " +
  'a package.json with scripts.start or main, or a manifest with a Main-Class';

/** Works out how content starts. `jar` is the archive behind `folder`, where that is a zip. */
export async function inspect(
  deployment: DeploymentSpec,
  folder: string,
  jar: string | undefined,
): Promise<Inspection> {
  const quarkus = await quarkusApp(folder);
  const manifest = quarkus?.manifest ?? (await readManifest(folder));
  const found = await readPackage(folder);
  const version = found.version ?? manifest.get('implementation-version') ?? manifest.get('bundle-version');
  const by = (start: Start): Inspection => (version === undefined ? { start } : { start, version });
  const mainClass = manifest.get('main-class');
  const path = jar ?? folder;

  // A profile's command is meant for its apps, not for the drivers that are deployed beside them.
  if (await isDriver(folder, mainClass)) return by({ kind: 'library', path });
  const command = deployment.process.command ?? (await readProcfile(folder));
  if (command !== undefined) return by({ kind: 'shell', command });
  if (found.fault) throw new Refusal(found.fault);
  if (found.script) return by({ kind: 'script', command: found.script });
  if (found.main) return by({ kind: 'node', main: findMain(folder, found.main) });
  if (mainClass) {
    const framework = quarkus?.framework ?? (await frameworkOf(folder, mainClass));
    return by({ kind: 'java', path: quarkus?.path ?? path, mainClass, ...(framework && { framework }) });
  }

  const kind = await javaKind(folder, deployment.runtimeName);
  if (kind === 'library') return by({ kind, path });
  if (kind) return by({ kind: 'guest', path, what: kind, suffix: suffixOf(kind) });
  throw new Refusal(`it has no way to start. ${REMEDY}`);
}

/** For a guest on a server that has no hollow JAR. */
export function noWayToStart(what: string): Refusal {
  return new Refusal(
    `it is ${what}, which needs an application server and has no way to start. ${REMEDY}. ` +
      "Or deploy a hollow JAR to the group first, or set the runtime subsystem's type to wildfly",
  );
}

async function readProcfile(folder: string): Promise<string | undefined> {
  const bytes = await readDescriptor(folder, 'Procfile');
  return bytes && /^[ \t]*web[ \t]*:[ \t]*(\S.*)$/m.exec(decodeText(bytes).text)?.[1]?.trimEnd();
}

async function readPackage(folder: string): Promise<Package> {
  const bytes = await readDescriptor(folder, 'package.json');
  if (!bytes) return {};
  try {
    const { version, main, scripts } = JSON.parse(decodeText(bytes).text) as {
      version?: unknown;
      main?: unknown;
      scripts?: { start?: unknown } | null;
    };
    return { version: textOf(version), main: textOf(main), script: textOf(scripts?.start) };
  } catch (error) {
    return { fault: `its package.json is not a JSON object: ${messageOf(error)}` };
  }
}

function findMain(folder: string, main: string): string {
  const path = resolve(folder, main);
  if (existsSync(path) || existsSync(`${path}.js`)) return path;
  throw new Refusal(`its package.json names ${main} as main, but the content has no such file`);
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' && value.trim() !== '' ? value : undefined;
}
