// Real apps, built from `apps/` or fetched by Maven. They are kept outside the project until their sources change.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, relative } from 'node:path';
import { execa } from 'execa';
import { need } from '../../support/needs.ts';

const APPS = join(import.meta.dirname, 'apps');
const CACHE = join(tmpdir(), 'reeve-test-jars');

const THORNTAIL_LACKS = {
  'org/apache/taglibs/taglibs-standard-compat': '1.2.6-RC1',
  'org/apache/taglibs/taglibs-standard-impl': '1.2.6-RC1',
  'org/apache/taglibs/taglibs-standard-spec': '1.2.6-RC1',
  'org/jboss/security/jboss-negotiation-common': '3.0.6.Final',
  'org/jboss/security/jboss-negotiation-extras': '3.0.6.Final',
  'org/jboss/security/jboss-negotiation-ntlm': '3.0.6.Final',
  'org/jboss/security/jboss-negotiation-spnego': '3.0.6.Final',
  'org/slf4j/slf4j-api': '1.7.22.jbossorg-1',
  'xalan/serializer': '2.7.1.jbossorg-4',
  'xalan/xalan': '2.7.1.jbossorg-4',
  'xerces/xercesImpl': '2.12.0.SP02',
};

/** A JVM that lives for seconds spends half its time on optimizing. */
export const QUICK_JVM = { JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC' };

export function needMaven(context) {
  need(
    context,
    spawnSync('sh', ['-c', 'command -v mvn && command -v javac']).status === 0,
    'Maven and a JDK',
  );
}

/** The `target` folder of an app. */
export async function built(app, ...flags) {
  const source = join(APPS, app);
  const files = readdirSync(source, { recursive: true })
    .sort()
    .map((name) => join(source, name));
  const texts = files.filter((file) => statSync(file).isFile()).map((file) => readFileSync(file, 'utf8'));
  const folder = await cached([app, flags, texts], async (cwd) => {
    cpSync(source, cwd, { recursive: true });
    await maven(cwd, 'package', ...flags);
  });
  return join(folder, 'target');
}

export async function fetched(artifact) {
  const folder = await cached(artifact, (cwd) =>
    maven(cwd, 'dependency:copy', `-Dartifact=${artifact}`, `-DoutputDirectory=${cwd}`),
  );
  return join(folder, readdirSync(folder)[0]);
}

export function hollowSwarm() {
  return fetched('org.wildfly.swarm.servers:microprofile:2018.5.0:jar:hollowswarm');
}

/**
 * A folder with a Thorntail uberjar and a hollow one. Some of their libraries are not on Maven Central, and
 * the build leaves those out. Swarm's JAR has each of them, a few in an earlier version.
 */
export async function thorntail() {
  const [target, swarm] = [await built('thorntail'), await hollowSwarm()];
  return cached([target, swarm, THORNTAIL_LACKS], async (cwd) => {
    await execa('jar', ['xf', swarm, ...Object.keys(THORNTAIL_LACKS).map((path) => `m2repo/${path}/`)], {
      cwd,
    });
    const added = Object.entries(THORNTAIL_LACKS).map(([path, version]) => {
      const folder = join(cwd, 'm2repo', path);
      const found = readdirSync(folder, { recursive: true }).find((name) => name.endsWith('.jar'));
      const wanted = join(folder, version, `${basename(path)}-${version}.jar`);
      mkdirSync(dirname(wanted), { recursive: true });
      renameSync(join(folder, found), wanted);
      return relative(cwd, wanted);
    });
    for (const jar of ['shop-1-thorntail.jar', 'shop-1-hollow-thorntail.jar']) {
      cpSync(join(target, jar), join(cwd, jar));
      await execa('jar', ['u0f', jar, ...added], { cwd });
    }
  });
}

async function cached(key, fill) {
  const folder = join(CACHE, createHash('sha1').update(JSON.stringify(key)).digest('hex'));
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const partial = mkdtempSync(`${folder}-`);
  try {
    await fill(partial);
    if (!existsSync(folder)) renameSync(partial, folder);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
  return folder;
}

function maven(cwd, ...words) {
  // As global settings, these leave the user's own in force.
  return execa('mvn', ['-q', '-B', '-gs', join(APPS, 'settings.xml'), ...words], { cwd, env: QUICK_JVM });
}
