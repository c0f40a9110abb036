import { mkdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { bin, launch } from '../../support/controllers.ts';
import { domainXml, hostXml } from '../../support/domain.ts';
import { scratchFolder } from '../../support/folders.ts';
import { need } from '../../support/needs.ts';
import { accountLine } from '../../shared/management/controller.ts';

export const MASTER = '192.0.2.1';

const works = async (...words) => !(await execa(words[0], words.slice(1), { reject: false })).failed;

/** A process that lasts until the test ends. */
function keep(command, words, options) {
  const child = execa(command, words, { reject: false, all: true, ...options });
  let output = '';
  child.all.on('data', (data) => (output += data));
  onTestFinished(async () => void (child.kill('SIGKILL'), await child));
  return { child, output: () => output, says: (text) => expect.poll(() => output).toContain(text) };
}

async function namespace() {
  const { pid } = keep('unshare', ['--net', 'sleep', 'infinity']).child;
  await expect.poll(() => readlinkSync(`/proc/${pid}/ns/net`)).not.toBe(readlinkSync('/proc/self/ns/net'));
  return { pid, entry: `--net=/proc/${pid}/ns/net` };
}

/** Two network namespaces and a wire between them. The master runs in one, and all else in the other. */
export async function twoMachines(context, accounts, masterFlags = []) {
  need(
    context,
    (await works('unshare', '--net', 'ip', 'link')) && process.getuid() === 0,
    'root, for network namespaces',
  );
  need(context, await works('tcpdump', '--version'), 'tcpdump');
  const [near, far, folder] = [await namespace(), await namespace(), scratchFolder()];
  const ip = ({ entry }, ...lines) =>
    execa('nsenter', [entry, 'ip', '-batch', '-'], { input: `${lines.join('\n')}\n` });
  const up = (address) => ['link set lo up', `address add ${address}/24 dev wire`, 'link set wire up'];
  await ip(far, `link add wire type veth peer name wire netns ${near.pid}`, ...up(MASTER));
  await ip(near, ...up('192.0.2.2'));

  let port = 9990;
  function start({ entry }, name, flags, env) {
    mkdirSync(join(folder, name, 'configuration'), { recursive: true });
    writeFileSync(join(folder, name, 'configuration/host.xml'), hostXml(name, []));
    const own = [`-Djboss.domain.base.dir=${join(folder, name)}`, `-Djboss.management.http.port=${port++}`];
    return launch([entry, bin('domain.sh'), ...own, ...flags], { script: 'nsenter', env });
  }
  const configuration = join(folder, 'master/configuration');
  mkdirSync(configuration, { recursive: true });
  writeFileSync(join(configuration, 'domain.xml'), domainXml(['a1'], 8080, {}));
  writeFileSync(
    join(configuration, 'mgmt-users.properties'),
    accounts.map((account) => accountLine(account)).join(''),
  );
  const master = start(far, 'master', [`-bmanagement=${MASTER}`, '-Djboss.host.name=master', ...masterFlags]);
  await master.says('Its pin is');
  await master.says(' is up');

  const cliWords = (flags) => [
    near.entry,
    bin('jboss-cli.sh'),
    '-c',
    '--timeout=60000',
    `--controller=${MASTER}`,
    ...flags,
  ];
  const env = { XDG_STATE_HOME: folder };
  return {
    folder,
    master,
    pin: /Its pin is (sha256:\w+)/.exec(master.output())[1],
    slave: (name, flags, variables) => start(near, name, flags, variables),
    cli: (...flags) => execa('nsenter', cliWords(flags), { env, all: true, reject: false, stdin: 'ignore' }),
    /** The same in a terminal. */
    terminal: (...flags) =>
      keep('script', ['-qec', `nsenter ${cliWords(flags).join(' ')}`, '/dev/null'], { env }),

    /** A port on loopback that leads to the master, so that its clients see no reason for TLS. */
    async tunnel(from) {
      const program = `net.createServer((a) => a.on('error', () => {}).pipe(net.connect(9990, '${MASTER}').on('error', () => {})).pipe(a))
        .listen(${from}, '127.0.0.1', () => console.log('open'))`;
      await keep('nsenter', [near.entry, process.execPath, '-e', program]).says('open');
    },

    /** Gives a function that reads all that has crossed the wire until then. */
    async capture() {
      const file = join(folder, 'wire.pcap');
      const words = [
        'tcpdump',
        '-Z',
        'root',
        '-n',
        '-i',
        'wire',
        '--immediate-mode',
        '-U',
        '-B',
        '32768',
        '-w',
        file,
      ];
      await keep('nsenter', [near.entry, ...words]).says('listening on');
      let marks = 0;
      return async () => {
        const mark = `end of capture ${++marks}`;
        await execa('nsenter', [near.entry, 'bash', '-c', `echo ${mark} > /dev/udp/${MASTER}/9`]);
        await expect.poll(() => readFileSync(file).includes(mark)).toBe(true);
        return readFileSync(file);
      };
    },
  };
}
