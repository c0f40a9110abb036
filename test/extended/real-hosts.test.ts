import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { HOST } from '../../shared/definitions/host.ts';
import { HOME } from '../../shared/installation.ts';
import { childrenOf } from '../../shared/model/resource.ts';
import { serverSpec } from '../../shared/spec/compute.ts';
import { hostSettings } from '../../shared/spec/host-settings.ts';
import { readConfiguration } from '../../shared/xml/configuration.ts';
import { machine } from '../shared/spec/models.ts';
import { need } from '../support/needs.ts';

const CORPUS = join(HOME, '../shared/real-configs');
const GIVEN = { 'jboss.domain.master.address': 'master', 'jboss.tx.node.1': '1', 'jboss.tx.node.2': '2' };

const read = (file, definition) => readConfiguration(readFileSync(file), file, definition).tree;

test("people's own host files give settings and specs", ({ skip }) => {
  need({ skip }, existsSync(CORPUS), 'the reference material');
  const files = readdirSync(CORPUS, { recursive: true }).filter((file) => /\/host[^/]*\.xml$/.test(file));
  expect(files.length).toBeGreaterThan(10);

  const refusals = files.flatMap((file) => {
    const [host, domain] = [read(join(CORPUS, file), HOST), join(CORPUS, file, '../domain.xml')];
    try {
      const { name } = hostSettings(host, machine(GIVEN));
      const servers = existsSync(domain) ? childrenOf(host, 'server-config').keys() : [];
      for (const server of servers) serverSpec(read(domain, DOMAIN), host, server, name, machine(GIVEN));
      return [];
    } catch (error) {
      return [`${file}: ${error.message}`];
    }
  });
  expect(refusals).toEqual([]);
});
