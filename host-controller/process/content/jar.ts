import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { decodeText } from '../../../shared/files/text.ts';
import { readDescriptor } from './descriptor.ts';

const MANIFEST = 'META-INF/MANIFEST.MF';
const BEAN_ANNOTATION = /L(javax|jakarta)\/ejb\/(Stateless|Stateful|Singleton|MessageDriven);/;
const ENTERPRISE = [
  { kind: 'a WAR', sign: 'WEB-INF', suffix: '.war' },
  { kind: 'an EAR', sign: 'META-INF/application.xml', suffix: '.ear' },
  { kind: 'a resource adapter', sign: 'META-INF/ra.xml', suffix: '.rar' },
] as const;

type JavaKind = 'library' | 'an EJB JAR' | (typeof ENTERPRISE)[number]['kind'];

/** The main section, by lower-case name. */
export async function readManifest(folder: string): Promise<ReadonlyMap<string, string>> {
  return manifestOf(await readDescriptor(folder, MANIFEST));
}

export function manifestOf(bytes: Buffer | undefined): ReadonlyMap<string, string> {
  const text = bytes ? decodeText(bytes).text.replace(/\r\n?/g, '\n') : '';
  const [main = ''] = text.replaceAll('\n ', '').split('\n\n', 1);
  const headers = [...main.matchAll(/^([\w-]+):(.*)$/gm)];
  return new Map(headers.map(([, name = '', value = '']) => [name.toLowerCase(), value.trim()]));
}

/**
 * Drivers such as H2's and PostgreSQL's have a `Main-Class` for a tool of theirs. An app that bundles a
 * driver declares it too, but its own main class comes from another vendor's package.
 */
export async function isDriver(folder: string, mainClass: string | undefined): Promise<boolean> {
  const drivers = (await readDescriptor(folder, 'META-INF/services/java.sql.Driver'))?.toString();
  if (drivers === undefined) return false;
  if (!mainClass) return true;
  const vendor = `${mainClass.split('.', 2).join('.')}.`;
  return drivers.split('\n').some((driver) => driver.trim().startsWith(vendor));
}

export function suffixOf(kind: JavaKind): string {
  return ENTERPRISE.find((each) => each.kind === kind)?.suffix ?? '.jar';
}

/** What Java content with no main class is, or nothing if it is not Java. */
export async function javaKind(folder: string, name: string): Promise<JavaKind | undefined> {
  const has = (path: string): boolean => existsSync(join(folder, path));
  const enterprise = ENTERPRISE.find(({ sign, suffix }) => has(sign) || name.endsWith(suffix));
  if (enterprise) return enterprise.kind;
  if (has('META-INF/ejb-jar.xml')) return 'an EJB JAR';
  if (!has(MANIFEST) && !name.endsWith('.jar')) return undefined;

  const classes = (await readdir(folder, { recursive: true })).filter((path) => path.endsWith('.class'));
  for (const path of classes) {
    const code = (await readDescriptor(folder, path))?.toString('latin1') ?? '';
    if (BEAN_ANNOTATION.test(code)) return 'an EJB JAR';
  }
  return classes.length > 0 || name.endsWith('.jar') ? 'library' : undefined;
}
