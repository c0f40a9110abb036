import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rig, writeFiles } from '../host-controller/process/rig.ts';
import { need } from '../support/needs.ts';

const MAIN = `public class Main {
  public static void main(String[] arguments) throws Exception {
    var address = new java.net.InetSocketAddress(System.getenv("HOST"), Integer.parseInt(System.getenv("PORT")));
    var server = com.sun.net.httpserver.HttpServer.create(address, 0);
    var body = Main.class.getResourceAsStream("/greeting").readAllBytes();
    server.createContext("/", exchange -> {
      exchange.sendResponseHeaders(200, body.length);
      exchange.getResponseBody().write(body);
      exchange.close();
    });
    server.start();
  }
}`;

test("a JVM finds an overlay's file inside its executable JAR", async ({ skip }) => {
  need({ skip }, spawnSync('javac', ['-version']).status === 0, 'a JDK');
  const { server, spec, app, served, folder, contentPath } = await rig();
  const cwd = writeFiles(join(folder, 'java'), { 'Main.java': MAIN, greeting: 'plain' });
  execFileSync('javac', ['Main.java'], { cwd });
  execFileSync('jar', ['cfe', 'shop.jar', 'Main', 'Main.class', 'greeting'], { cwd });
  const hash = '1'.repeat(40);
  writeFileSync(contentPath(hash), 'overlaid');

  const shop = await app(readFileSync(join(cwd, 'shop.jar')), { name: 'shop.jar' });
  await server.start(spec({ ...shop, overlay: [{ path: 'greeting', hash }] }));
  expect(await served()).toBe('overlaid');
});
