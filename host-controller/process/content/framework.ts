// Tells the kinds of executable JAR apart.
import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { Refusal } from '../../../shared/errors.ts';
import { readDescriptor } from './descriptor.ts';
import { manifestOf } from './jar.ts';
import {
  type PackagedSettings,
  packagedSettings,
  SETTINGS_FILE,
  settingsFilesIn,
} from './packaged-settings.ts';
import { hasZipEntry, readZipEntries } from './zip-entries.ts';

/** A hollow JAR is a server with no app in it. `swarm` stands for Thorntail too. */
export type Framework =
  | { readonly name: 'spring' | 'quarkus'; readonly packaged: PackagedSettings }
  | { readonly name: 'swarm'; readonly hollow: boolean }
  | { readonly name: 'bootable'; readonly hollow: boolean; readonly hasManagement: boolean };

export interface QuarkusApp {
  readonly path: string;
  readonly manifest: ReadonlyMap<string, string>;
  readonly framework: Framework;
}

const QUARKUS_RUN = 'quarkus-run.jar';
const SCANNED_APP = /^standalone\/deployments\/[^/]+\.[wejrs]ar(\/|$)/;
const SPRING_CLASSES = ['.', 'WEB-INF/classes', 'BOOT-INF/classes'];

/** `folder` is the unpacked JAR. */
export async function frameworkOf(folder: string, mainClass: string): Promise<Framework | undefined> {
  if (mainClass === 'org.wildfly.swarm.bootstrap.Main') return swarm(folder);
  if (mainClass === 'org.wildfly.core.jar.boot.Main') return bootable(folder);
  if (mainClass.startsWith('org.springframework.boot.loader.')) {
    const places = SPRING_CLASSES.flatMap((place) => [join(folder, place), join(folder, place, 'config')]);
    const files = await Promise.all(places.map(settingsFilesIn));
    // Within a folder, a .properties file wins over a YAML file.
    return { name: 'spring', packaged: packagedSettings(files.flatMap((each) => each.sort().reverse())) };
  }
  if (mainClass === 'io.quarkus.bootstrap.runner.QuarkusEntryPoint') {
    throw new Refusal(
      `it is a ${QUARKUS_RUN}, which cannot run without the files beside it. ` +
        'Deploy a zip of the whole quarkus-app folder, or build an uber-jar',
    );
  }
  // An app may have a main class of its own.
  const isQuarkus =
    mainClass === 'io.quarkus.runner.GeneratedMain' ||
    existsSync(join(folder, 'io/quarkus/runner/ApplicationImpl.class'));
  if (!isQuarkus) return undefined;
  return { name: 'quarkus', packaged: packagedSettings(await settingsFilesIn(folder)) };
}

/** Quarkus's usual build: a folder with a small JAR that starts the rest. */
export async function quarkusApp(folder: string): Promise<QuarkusApp | undefined> {
  const home = [folder, join(folder, 'quarkus-app')].find((each) => existsSync(join(each, QUARKUS_RUN)));
  if (home === undefined) return undefined;
  const path = join(home, QUARKUS_RUN);
  const [manifest] = (await readZipEntries(path, /^META-INF\/MANIFEST\.MF$/)).values();
  const files: [string, Buffer][] = [];
  for (const name of await readdir(join(home, 'app')).catch(() => [])) {
    if (!name.endsWith('.jar')) continue;
    const earlier = files.map(([, bytes]) => bytes);
    files.push(...(await readZipEntries(join(home, 'app', name), SETTINGS_FILE, earlier)));
  }
  files.push(...(await settingsFilesIn(join(folder, 'config'))));
  const framework = { name: 'quarkus', packaged: packagedSettings(files) } as const;
  return { path, manifest: manifestOf(manifest), framework };
}

async function swarm(folder: string): Promise<Framework> {
  const manifest = await readDescriptor(folder, 'META-INF/wildfly-swarm-manifest.yaml');
  return { name: 'swarm', hollow: /^hollow: *true\b/m.test(manifest?.toString() ?? '') };
}

async function bootable(folder: string): Promise<Framework> {
  const server = join(folder, 'wildfly.zip');
  const [file] = (await readZipEntries(server, /^standalone\/configuration\/standalone\.xml$/)).values();
  const xml = (file?.toString() ?? '').replace(/<!--.*?(-->|$)/gs, '');
  return {
    name: 'bootable',
    // One Maven plugin writes the app into the configuration, and the other leaves it to the scanner.
    hollow: !/<deployments[\s>/]/.test(xml) && !(await hasZipEntry(server, SCANNED_APP)),
    hasManagement: /<socket-binding\s+http="/.test(xml),
  };
}
