import { zip } from '../../support/archives.ts';
import { scratchFolder } from '../../support/folders.ts';
import { rig, writeFiles } from './rig.ts';

/**
 * Stands in for `java`, so that these tests need no JDK. It runs the `app.js` of the unpacked JAR, which sees
 * `D` (the properties), `rest` (the arguments) and `serve(port, {PATH: [status, body]})`.
 */
const JAVA = `#!${process.execPath}
const fs = require('node:fs');
const words = process.argv.slice(2);
const D = Object.fromEntries(words.flatMap((word) => (word.startsWith('-D') ? [word.slice(2).split(/=(.*)/s)] : [])));
const rest = words.slice(words.indexOf('-jar') + 2);
const serve = (port, pages = {}) =>
  require('node:http').createServer(({ url }, response) => {
    const [status, body] = url === '/' ? [200, { D, rest, words }] : (pages[url] ?? [404, '']);
    response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body));
  }).listen(port, '127.0.0.1');
eval(fs.readFileSync('app.js', 'utf8'));
`;

export async function jarRig() {
  const bin = writeFiles(scratchFolder(), { java: JAVA });
  const base = await rig({ PATH: `${bin}:${process.env.PATH}` });
  const jar = (mainClass, code, files = {}, rules = {}) =>
    base.app(
      { 'META-INF/MANIFEST.MF': `Main-Class: ${mainClass}\n`, 'app.js': code, ...files },
      { name: 'shop.jar', ...rules },
    );
  return {
    ...base,
    jar,
    /** What the JAR was told. */
    told: async (port) => JSON.parse(await base.served(port)),
    spring: (code, files, rules) =>
      jar('org.springframework.boot.loader.launch.JarLauncher', code, files, rules),
    swarm: (hollow, code, rules) =>
      jar(
        'org.wildfly.swarm.bootstrap.Main',
        `const port = Number(D['thorntail.http.port']) + Number(D['thorntail.port.offset']); ${code}`,
        { 'META-INF/wildfly-swarm-manifest.yaml': `hollow: ${hollow}\n` },
        rules,
      ),
    bootable: async (xml, code, rules, files = {}) =>
      jar(
        'org.wildfly.core.jar.boot.Main',
        `const at = (name) => Number(D[name]) && Number(D[name]) + Number(D['jboss.socket.binding.port-offset']); ${code}`,
        { 'wildfly.zip': await zip({ 'standalone/configuration/standalone.xml': xml, ...files }) },
        rules,
      ),
    war: (name, files = {}, rules = {}) => base.app({ 'WEB-INF/web.xml': '', ...files }, { name, ...rules }),
  };
}
