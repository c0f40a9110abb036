import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { readArchiveStages } from '../../../../host-controller/process/stages/archive-stages.ts';
import { checkStages, stagedSpec } from '../../../../host-controller/process/stages/staged-spec.ts';
import { specOf } from '../../../shared/spec/models.ts';
import { zip } from '../../../support/archives.ts';
import { scratchFolder } from '../../../support/folders.ts';

function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

async function launched(inArchive, onHost = {}, given = {}) {
  const config = folderWith(onHost);
  const spec = specOf({
    given: { 'jboss.domain.config.dir': config, 'swarm.project.stage': 'prod', ...given },
  });
  const archive = await readArchiveStages(folderWith(inArchive));
  const environment = { SECRET: 's' };
  checkStages(spec, archive, [archive], environment);
  return stagedSpec(spec, archive, environment).properties;
}

const all = (names, value) => [...names].map((name) => `${name}: ${value}\n`).join('');
const ON_HOST = {
  'project-defaults.yml': `${all('bcde', 'host')}l: [1, 2]`,
  'project-prod.yml': all('de', 'host-prod'),
};
const inArchive = (place) => ({
  [`${place}project-defaults.yml`]: `${all('abcde', 'app')}f: \${c}/\${env.SECRET}\ng: \${g:1}`,
  [`${place}project-prod.yml`]: `${all('cde', 'app-prod')}l: [3]`,
});

test.each(['', 'WEB-INF/classes/', 'BOOT-INF/classes/'])(
  "the host's files interleave with those in /%s",
  async (place) => {
    const seen = await launched(inArchive(place), ON_HOST, { e: 'given' });
    expect(seen).toMatchObject({
      a: 'app',
      b: 'host',
      c: 'app-prod',
      d: 'host-prod',
      e: 'given',
      f: 'app-prod/s',
      g: '1',
    });
    expect([seen['l.0'], seen['l.1']]).toEqual(['3', undefined]);
  },
);

test("an uberjar is given only the host's properties that win over its own", async () => {
  const uberjar = {
    'META-INF/wildfly-swarm-manifest.yaml': '',
    '_bootstrap/shop.war': await zip(inArchive('WEB-INF/classes/')),
  };
  const { a, b, c, d } = await launched(uberjar, ON_HOST);
  expect([a, b, c, d]).toEqual([undefined, 'host', undefined, 'host-prod']);
  expect(await launched(uberjar)).toMatchObject({ 'thorntail.project.stage': 'prod' });
  await expect(launched(uberjar, {}, { 'swarm.project.stage': 'prd' })).rejects.toThrow('Did you mean prod?');
});

test('a bad file stops only a launch that needs it', async () => {
  const files = { 'project-prod.yml': 'a: 1', 'project-plan.yml': '\n- a list' };
  expect(await launched(files)).toMatchObject({ a: '1' });
  await expect(launched(files, {}, { 'swarm.project.stage': 'plan' })).rejects.toThrow(
    'project-plan.yml:2: ',
  );
  await expect(launched({ 'project-prod.yml': 'a: ${b}' })).rejects.toThrow(
    'a at project-prod.yml:1: ${b} has no',
  );
});
