import { expect, test } from 'vitest';
import { specOf } from './models.ts';

const options = (...all) =>
  `<jvm-options>${all.map((one) => `<option value="${one}"/>`).join('')}</jvm-options>`;
const variables = (values) =>
  `<environment-variables>${Object.entries(values)
    .map(([name, value]) => `<variable name="${name}" value="${value}"/>`)
    .join('')}</environment-variables>`;

const host = `<jvms>
  <jvm name="default" java-home="/jdk"><heap size="64m" max-size="256m"/>
    ${options('-Dhost', '-Xmx1g', '-Xss2m')}${variables({ A: 'host', B: 'host' })}
  </jvm>
  <jvm name="small"><stack size="256k"/></jvm>
</jvms>`;
const group = `<jvm name="default"><heap max-size="\${heap:512m}"/><java-agent value="a.jar"/>
  ${options('-Dgroup')}${variables({ B: 'group', C: 'group' })}
</jvm>`;

test("the host's jvm, the group's and the server's merge in that order", () => {
  const server = `<jvm name="default" debug-enabled="true" debug-options="-agentlib:jdwp=x"><heap size="128m"/>
    ${options('-Dserver')}${variables({ C: '${jboss.server.name}' })}<launch-command prefix="nice -n 5"/>
  </jvm>`;
  expect(specOf({ host, group, server }).jvm).toEqual({
    javaHome: '/jdk',
    heapSize: '128m',
    maxHeapSize: '512m',
    options: ['-Dhost', '-Xss2m', '-Dgroup', '-Dserver', '-agentlib:jdwp=x', '-javaagent:a.jar'],
    environment: { A: 'host', B: 'group', C: 'one' },
    launchCommand: 'nice -n 5',
  });
});

test("the name of the server's jvm picks the host's, and one heap size stands for both", () => {
  expect(specOf({ host, group, server: '<jvm name="small"/>' }).jvm).toEqual({
    heapSize: '512m',
    maxHeapSize: '512m',
    stackSize: '256k',
    options: ['-Dgroup', '-javaagent:a.jar'],
    environment: { B: 'group', C: 'group' },
  });
});

test("a host's jvm that nobody names does not apply", () => {
  expect(specOf({ host }).jvm).toEqual({ options: [], environment: {} });
});

test('a size that no JVM would take is refused', () => {
  expect(() => specOf({ group, given: { heap: '1.5 GB' } })).toThrow(
    /max-heap-size of \/server-group=web\/jvm=default.*such as 512m/,
  );
});
