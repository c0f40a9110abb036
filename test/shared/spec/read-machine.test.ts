import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { defaultBaseFolder } from '../../../shared/installation.ts';
import { readMachine } from '../../../shared/spec/read-machine.ts';

const propertiesWith = (given) => Object.fromEntries(readMachine(new Map(Object.entries(given))).properties);

test('folders follow the base folder unless they are given, and are absolute', () => {
  expect(propertiesWith({})['jboss.domain.config.dir']).toBe(join(defaultBaseFolder(), 'configuration'));
  expect(
    propertiesWith({ 'jboss.domain.base.dir': 'here/', 'jboss.domain.data.dir': '/data' }),
  ).toMatchObject({
    'jboss.domain.base.dir': resolve('here'),
    'jboss.domain.servers.dir': resolve('here/servers'),
    'jboss.controller.temp.dir': resolve('here/tmp'),
    'jboss.domain.content.dir': '/data/content',
  });
});

test("a host is called by the machine's short name", () => {
  vi.stubEnv('HOSTNAME', '');
  onTestFinished(() => vi.unstubAllEnvs());
  expect(propertiesWith({})['jboss.host.name']).toBe(hostname().toLowerCase().split('.')[0]);
  expect(propertiesWith({ 'jboss.qualified.host.name': 'web1.example.com' })['jboss.host.name']).toBe('web1');
  expect(propertiesWith({ 'jboss.host.name': 'Web.2' })['jboss.host.name']).toBe('Web.2');
});

test('each spelling of the master fills in the other, but counts as given only if it was', () => {
  const given = { 'jboss.domain.master.address': 'a', 'jboss.domain.primary.port': '1' };
  expect(propertiesWith(given)).toMatchObject({
    'jboss.domain.primary.address': 'a',
    'jboss.domain.master.port': '1',
  });
  expect([...readMachine(new Map(Object.entries(given))).given]).toEqual(Object.keys(given));
});

test('the loopback card is found', () => {
  const loopback = readMachine(new Map()).nics.find(({ addresses }) => addresses.includes('127.0.0.1'));
  expect(loopback).toMatchObject({ loopback: true, up: true, pointToPoint: false, virtual: false });
});
