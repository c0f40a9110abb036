import { homedir, tmpdir } from 'node:os';
import { readProperties } from '../../shared/files/properties.ts';
import type { Environment, Properties } from '../../shared/values/expressions.ts';
import { type Flags, parseDefinition } from './flags.ts';
import { readInput } from './script.ts';

/** What `${name}` can name. -D wins over --properties, that over JAVA_OPTS, and that over Java's own names. */
export async function propertiesOf(flags: Flags, environment: Environment): Promise<Properties> {
  const javaOptions = environment.JAVA_OPTS?.split(/\s+/).filter((word) => /^-D[^=]/.test(word)) ?? [];
  const given = new Map(javaOptions.map(parseDefinition));
  for (const file of flags.propertyFiles) {
    for (const [name, value] of readProperties(await readInput(file), file)) given.set(name, value);
  }
  for (const [name, value] of flags.properties) given.set(name, value);
  return { get: (name) => given.get(name) ?? standardProperty(name, environment) };
}

function standardProperty(name: string, environment: Environment): string | undefined {
  if (name.startsWith('env.')) {
    const variable = name.slice('env.'.length);
    return Object.hasOwn(environment, variable) ? environment[variable] : undefined;
  }
  switch (name) {
    case 'user.home':
      return homedir();
    case 'user.dir':
      return process.cwd();
    case 'user.name':
      return environment.USER ?? environment.LOGNAME;
    case 'java.io.tmpdir':
      return tmpdir();
    case 'os.name':
      return 'Linux';
    case 'file.separator':
      return '/';
    case 'path.separator':
      return ':';
    case 'line.separator':
      return '\n';
    default:
      return undefined;
  }
}
