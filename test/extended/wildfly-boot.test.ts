import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { cli, launch } from '../support/controllers.ts';
import { scratchFolder } from '../support/folders.ts';
import { need } from '../support/needs.ts';
import { freePorts } from '../support/ports.ts';

const { WILDFLY_HOME } = process.env;

const EDITS = `
/system-property=greeting:add(value="a <b> & é")
/path=shared:add(path=/srv/shared)
/interface=inner:add(any={nic=[lo],loopback=true})
/socket-binding-group=more:add(default-interface=public,includes=[standard-sockets])
/socket-binding-group=more/socket-binding=extra:add(port=7000)
/socket-binding-group=more/remote-destination-outbound-socket-binding=db:add(host=localhost,port=5432)
/profile=mine:add(includes=[default])
/server-group=new:add(profile=mine,socket-binding-group=more,socket-binding-port-offset=5)
/server-group=new/system-property=a:add(value=1,boot-time=false)
/server-group=new/jvm=default:add(max-heap-size=99m,jvm-options=["-Da=b"],environment-variables={A=b},launch-command=nice)
/host-exclude=old:add(management-major-version=25,management-minor-version=0,excluded-extensions=[a.b])
/core-service=management/access=authorization/role-mapping=Monitor:add(include-all=true)
/core-service=management/access=authorization/host-scoped-role=r:add(base-role=Monitor,hosts=[primary])
/profile=default/subsystem=logging/root-logger=ROOT:write-attribute(name=level,value=WARN)
/profile=default/subsystem=logging/logger=com.example:add(level=DEBUG)
/profile=default/subsystem=datasources/data-source=Shop:add(jndi-name=java:/Shop,driver-name=h2,connection-url=jdbc:h2:mem:shop,max-pool-size=7)
/host=primary/system-property=b:add(value=2)
/host=primary/server-config=new:add(group=new,auto-start=false,socket-binding-port-offset=9)
/host=primary/server-config=new/ssl=loopback:add(ssl-protocol=TLSv1.3)
/host=primary/server-config=new/jvm=default:add(stack-size=1m)
/host=primary/server-config=new/system-property=c:add(value=3)
/host=primary/server-config=server-three:remove
/host=primary/core-service=discovery-options/static-discovery=other:add(host=127.0.0.1,port=1)
/host=primary/core-service=management/management-interface=http-interface:write-attribute(name=allowed-origins,value=["http://localhost"])
`;

test(
  'WildFly boots from its own files after Reeve has edited them',
  { timeout: 400_000 },
  async (context) => {
    need(context, WILDFLY_HOME, 'an unpacked WildFly, named by WILDFLY_HOME');
    const [base, port] = [scratchFolder(), await freePorts(1)];
    cpSync(join(WILDFLY_HOME, 'domain/configuration'), join(base, 'configuration'), { recursive: true });
    const flags = [`-Djboss.domain.base.dir=${base}`, `-Djboss.management.http.port=${port}`, '--admin-only'];

    const reeve = launch(flags);
    await reeve.says(' is up');
    writeFileSync(join(base, 'edits.cli'), EDITS);
    const edited = await cli(port, [`--file=${join(base, 'edits.cli')}`]);
    expect(edited.exitCode, edited.all.slice(-1000)).toBe(0);
    await reeve.stop();
    expect(readFileSync(join(base, 'configuration/domain.xml'), 'utf8')).toContain('"greeting"');

    const output = startWildFly(flags);
    // WFLYSRV0025 is a clean start, and 26 one with errors.
    await expect.poll(output, { timeout: 300_000 }).toMatch(/WFLYSRV002[56]|FATAL/);
    expect(output()).not.toMatch(/ERROR|FATAL/);

    const reads = [
      '/server-group=new/jvm=default:read-attribute(name=max-heap-size)',
      '/profile=default/subsystem=datasources/data-source=Shop:read-attribute(name=max-pool-size)',
      '/host=primary/server-config=new/ssl=loopback:read-attribute(name=ssl-protocol)',
    ];
    const { stdout } = await execa(join(WILDFLY_HOME, 'bin/jboss-cli.sh'), [
      '--connect',
      `--controller=127.0.0.1:${port}`,
      `--commands=${reads.join(',')}`,
    ]);
    expect(stdout).toMatch(/"99m".*=> 7\b.*"TLSv1.3"/s);
  },
);

/** Its launcher has two JVMs below it, so it gets a process group that can be ended whole. */
function startWildFly(flags) {
  const options = { all: true, reject: false, stdin: 'ignore', detached: true };
  const wildfly = execa(join(WILDFLY_HOME, 'bin/domain.sh'), flags, options);
  let output = '';
  wildfly.all.on('data', (data) => (output += data));
  onTestFinished(async () => {
    if (wildfly.exitCode === null) process.kill(-wildfly.pid, 'SIGKILL');
    await wildfly;
  });
  return () => output;
}
