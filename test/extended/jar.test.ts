import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rig, trial, writeFiles } from '../host-controller/process/rig.ts';
import { need } from '../support/needs.ts';

const SOURCES = {
  'Driver.java': 'package db; public class Driver {}',
  'Main.java': `package shop;
    public class Main {
      public static void main(String[] arguments) throws Exception {
        var address = new java.net.InetSocketAddress(System.getenv("HOST"), Integer.parseInt(System.getenv("PORT")));
        var server = com.sun.net.httpserver.HttpServer.create(address, 0);
        var small = Runtime.getRuntime().maxMemory() <= 64 << 20;
        var driver = Main.class.getResource("/db/Driver.class") != null;
        var body = (System.getProperty("greeting") + "|" + small + "|" + driver).getBytes();
        server.createContext("/", exchange -> {
          exchange.sendResponseHeaders(200, body.length);
          exchange.getResponseBody().write(body);
          exchange.close();
        });
        server.start();
      }
    }`,
};

test('a JAR gets its heap, its properties and the libraries beside it, also through a command', async ({
  skip,
}) => {
  need({ skip }, spawnSync('javac', ['-version']).status === 0, 'a JDK');
  const { server, spec, app, served, folder } = await rig();
  const cwd = writeFiles(join(folder, 'java'), SOURCES);
  execFileSync('javac', ['-d', '.', ...Object.keys(SOURCES)], { cwd });
  execFileSync('jar', ['cfe', 'shop.jar', 'shop.Main', 'shop'], { cwd });
  execFileSync('jar', ['cf', 'db.jar', 'db'], { cwd });
  const jar = (name, rules) => app(readFileSync(join(cwd, name)), { name, ...rules });
  const greeting = `it's "$HOME" \\ and\nmore`;
  const settings = { properties: { greeting }, jvm: { maxHeapSize: '64m', options: [], environment: {} } };

  await server.start(spec(await jar('shop.jar'), settings));
  expect(await served()).toBe(`${greeting}|true|false`);
  for (const command of [undefined, 'java shop.Main']) {
    await server.attempt(spec([await jar('db.jar'), await jar('shop.jar', { command })], settings), trial());
    expect(await served()).toBe(`${greeting}|true|true`);
  }
});
