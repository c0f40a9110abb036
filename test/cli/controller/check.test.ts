import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runCheck } from '../../../cli/controller/check.ts';
import { template } from '../../shared/xml/files.ts';
import { bin } from '../../support/controllers.ts';
import { scratchFolder } from '../../support/folders.ts';

const [DOMAIN, HOST, SLAVE] = ['domain.xml', 'host.xml', 'host-slave.xml'].map((name) =>
  template(name).toString(),
);

const lineOf = (text, part) => text.slice(0, text.indexOf(part)).split('\n').length;

async function check(contents, properties = {}) {
  const folder = scratchFolder();
  const files = Object.keys(contents).map((name) => join(folder, name));
  for (const [name, text] of Object.entries(contents)) writeFileSync(join(folder, name), text);
  const lines = [];
  const spies = ['log', 'error'].map((name) =>
    vi.spyOn(console, name).mockImplementation((line) => lines.push(line)),
  );
  const code = await runCheck({ files, properties: new Map(Object.entries(properties)) });
  for (const spy of spies) spy.mockRestore();
  return { code, output: lines.join('\n').replaceAll(`${folder}/`, '') };
}

test('with no files it checks what a first start would use, and writes nothing', async () => {
  const base = join(scratchFolder(), 'base');
  const { stdout } = await execa(bin('domain.sh'), ['--check', `-Djboss.domain.base.dir=${base}`]);
  expect(stdout).toMatch(/^Valid, with no warnings: .*host\.xml, .*domain\.xml$/);
  expect(existsSync(base)).toBe(false);
});

test('a file that is missing fails the command', async () => {
  const { exitCode, stderr } = await execa(bin('domain.sh'), ['--check', 'nowhere.xml'], { reject: false });
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining('nowhere.xml cannot be read')]);
});

test("a host's references count only beside its domain", async () => {
  const host = HOST.replace('group="main-server-group"', 'group="gone"');
  expect((await check({ 'a.xml': host })).code).toBe(0);
  const { code, output } = await check({ 'a.xml': host, 'b.xml': DOMAIN });
  expect(code).toBe(1);
  expect(output).toMatch(
    new RegExp(`^a.xml:${lineOf(host, '"gone"')}: .*/server-group=gone, which does not exist`),
  );
});

test('every file has its say, with its line', async () => {
  const domain = DOMAIN.replace('profile="default"', 'profile="gone"');
  const { output } = await check({ 'd.xml': domain, 's.xml': '\n<server/>' });
  expect(output).toContain(`d.xml:${lineOf(domain, '"gone"')}: /server-group=main-server-group (profile)`);
  expect(output).toContain('s.xml:2: the root element must be <domain> or <host>');
  expect(output).toContain('Not valid: 2 faults');
});

test('what only a start can know is a warning, and hides no fault', async () => {
  const slave = SLAVE.replace(
    /<inet-address value="\$\{jboss.bind.address:[^>]*>/,
    '<nic name="${card}"/>',
  ).replace('${jboss.bind.address.management:127.0.0.1}', '${address}');
  const warned = await check({ 'h.xml': slave, 'd.xml': DOMAIN });
  expect(warned.code).toBe(0);
  for (const part of ['--master-address', '-Daddress=VALUE', '-Dcard=VALUE', 'No address of this machine']) {
    expect(warned.output).toContain(part);
  }

  const offset = { 'jboss.socket.binding.port-offset': '60000' };
  const { code, output } = await check({ 'h.xml': slave, 'd.xml': DOMAIN }, offset);
  expect(code).toBe(1);
  expect(output).toMatch(new RegExp(`d.xml:${lineOf(DOMAIN, 'name="http"')}: .* is 68080`));
});

test('security that would stop the start is warned of by name', async () => {
  const host = HOST.replace('<authentication>', '<authentication><jaas name="x"/>');
  const { code, output } = await check({ 'h.xml': host });
  expect(code).toBe(0);
  expect(output).toMatch(/h.xml: warning: This would stop the start\. .*authentication\/jaas/);
});

test('exploded managed content is warned of, with its cure', async () => {
  const exploded = `<deployment name="x.war" runtime-name="x.war"><content sha1="${'a'.repeat(40)}" archive="false"/></deployment>`;
  const { code, output } = await check({
    'domain.xml': DOMAIN.replace('<deployments>', `<deployments>${exploded}`),
  });
  expect([code, output]).toEqual([
    0,
    expect.stringMatching(/domain\.xml:\d+: warning: \/deployment=x\.war is exploded.*--force/),
  ]);
});

test('with an installation, what WildFly gives an effect is not said to have none', async () => {
  const home = scratchFolder();
  writeFileSync(join(home, 'jboss-modules.jar'), '');
  const files = {
    'domain.xml': DOMAIN.replace('</profile>', '<subsystem xmlns="urn:jboss:domain:ee:6.0"/></profile>'),
  };
  expect((await check(files)).output).toContain('subsystems kept as XML: ee');
  vi.stubEnv('JBOSS_HOME', home);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await check(files)).output).not.toContain('no effect');
});
