import { readFileSync } from 'node:fs';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { HOST } from '../../../shared/definitions/host.ts';
import { resource, resourceAt, withResource } from '../../../shared/model/resource.ts';
import { readConfiguration } from '../../../shared/xml/configuration.ts';

export const template = (name) => readFileSync(new URL(`../../../configuration/${name}`, import.meta.url));

export const readDomain = (content) => readConfiguration(Buffer.from(content), 'domain.xml', DOMAIN);
export const readHost = (content) => readConfiguration(Buffer.from(content), 'host.xml', HOST);

export const domainXml = (inside, version = '20.0') =>
  `<domain xmlns="urn:jboss:domain:${version}">${inside}</domain>`;

export const hostXml = (inside, role = '<local/>') =>
  `<host xmlns="urn:jboss:domain:16.0"><domain-controller>${role}</domain-controller>${inside}</host>`;

export const textOf = ({ bytes }) => Buffer.from(bytes).toString();

/** `a=b/c=d` as an address. */
export const at = (path) => (path === '' ? [] : path.split('/').map((step) => step.split('=')));

export const attributesAt = ({ tree }, path) => resourceAt(tree, at(path))?.attributes;

/** Adds a resource, or changes some of its attributes. Null undefines one. */
export function set(configuration, path, changes) {
  const existing = resourceAt(configuration.tree, at(path)) ?? resource();
  const merged = Object.entries({ ...existing.attributes, ...changes });
  const attributes = Object.fromEntries(merged.filter(([, value]) => value !== null));
  return configuration.withTree(withResource(configuration.tree, at(path), { ...existing, attributes }));
}

export const remove = (configuration, path) =>
  configuration.withTree(withResource(configuration.tree, at(path), undefined));

/** The lines that differ, between those that two files share at either end. */
export function difference(before, after) {
  const [old, next] = [before, after].map((configuration) => textOf(configuration).split('\n'));
  while (old.length > 0 && old[0] === next[0]) [old, next].forEach((lines) => lines.shift());
  while (old.length > 0 && old.at(-1) === next.at(-1)) [old, next].forEach((lines) => lines.pop());
  return [...old.map((line) => `-${line}`), ...next.map((line) => `+${line}`)];
}
