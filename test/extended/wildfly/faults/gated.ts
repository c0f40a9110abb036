import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { expect } from 'vitest';
import { scratchFolder } from '../../../support/folders.ts';
import { PATIENTLY, war, WILDFLY_ENVIRONMENT, WILDFLY_HOME } from '../../../support/wildfly.ts';

const HERE = fileURLToPath(new URL('.', import.meta.url));
const APIS = [
  'jakarta/servlet/api',
  'jakarta/enterprise/api',
  'jakarta/inject/api',
  'org/eclipse/microprofile/health/api',
];

/** Compiles the classes, and gives a maker of WARs whose start obeys the flags `hold` and `fail`. */
export async function gatedWars(classes) {
  const folder = scratchFolder();
  const jars = APIS.map((module) => join(WILDFLY_HOME, 'modules/system/layers/base', module, 'main')).flatMap(
    (module) => readdirSync(module).flatMap((name) => (name.endsWith('.jar') ? join(module, name) : [])),
  );
  const sources = classes.map((name) => join(HERE, `${name}.java`));
  await execa('javac', ['-d', folder, '-cp', jars.join(':'), ...sources], { env: WILDFLY_ENVIRONMENT });
  const compiled = Object.fromEntries(
    classes.map((name) => [
      `WEB-INF/classes/faults/${name}.class`,
      readFileSync(join(folder, `faults/${name}.class`)),
    ]),
  );

  return async (version, ...flags) => {
    const gate = join(folder, version);
    const set = (flag) => writeFileSync(join(gate, flag), '');
    mkdirSync(gate);
    flags.forEach(set);
    return {
      content: [{ bytes: await war(version, { files: { ...compiled, 'WEB-INF/classes/gate.txt': gate } }) }],
      set,
      clear: (flag) => rmSync(join(gate, flag)),
      entered: () => expect.poll(() => existsSync(join(gate, 'entered')), PATIENTLY).toBe(true),
    };
  };
}
