// The folders of JBoss modules. They lie on the CLI's own machine, and no controller has a part in them.
import { cpSync, existsSync, mkdirSync, renameSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { XMLBuilder } from 'fast-xml-parser';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import type { Arguments } from './syntax/arguments.ts';

interface Module {
  /** With its slot, unless that is the main one. */
  readonly name: string;
  readonly root: string;
  readonly folder: string;
}

const NAME = /^[\p{L}\p{N}_+-]+(\.[\p{L}\p{N}_+-]+)*$/u;
const DESCRIBING = [
  '--absolute-resources',
  '--dependencies',
  '--export-dependencies',
  '--properties',
  '--main-class',
];

/** The folder appears whole or not at all, so that a script that has failed can be run again. */
export function addModule(given: Arguments): void {
  const { name, folder } = moduleOf(given);
  for (const option of DESCRIBING) given.atMostOneOf('--module-xml', option);
  if (existsSync(folder)) throw new Refusal(`The module ${name} is already there, in ${folder}.`);
  const resources = resourcesOf(given, '--resources');
  const names = ['module.xml', ...resources.map((path) => basename(path))];
  const twice = names.find((each, index) => names.indexOf(each) !== index);
  if (twice) throw new Refusal(`The module would have two files named ${twice}.`);
  const own = given.text('--module-xml');
  const xml = moduleXml(name, [...names.slice(1), ...resourcesOf(given, '--absolute-resources')], given);

  const draft = join(dirname(folder), `.${basename(folder)}.${process.pid}`);
  changing(folder, () => {
    mkdirSync(draft, { recursive: true });
    try {
      for (const path of resources) {
        if (existsSync(path)) copy(path, join(draft, basename(path)));
        else mkdirSync(join(draft, basename(path)));
      }
      if (own === undefined) writeFileSync(join(draft, 'module.xml'), xml);
      else copy(pathOf(own), join(draft, 'module.xml'));
      renameSync(draft, folder);
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  });
}

export function removeModule(given: Arguments): void {
  const { name, root, folder } = moduleOf(given);
  if (!existsSync(join(folder, 'module.xml'))) throw new Refusal(`There is no module ${name} in ${root}.`);
  changing(folder, () => rmSync(folder, { recursive: true }));
  try {
    for (let parent = dirname(folder); parent !== root; parent = dirname(parent)) rmdirSync(parent);
  } catch {
    // It holds another module.
  }
}

function moduleOf(given: Arguments): Module {
  const [name, slot = 'main'] = [given.text('--name'), given.text('--slot')];
  if (name === undefined) throw new Refusal('Name the module: --name=NAME');
  const bad = [name, slot].find((each) => !NAME.test(each));
  if (bad !== undefined)
    throw new Refusal(`A module's name or slot is made of words apart by dots, and '${bad}' is not.`);
  const { JBOSS_MODULEPATH, JBOSS_HOME } = process.env;
  const named =
    given.text('--module-root-dir') ||
    JBOSS_MODULEPATH?.split(delimiter)[0] ||
    (JBOSS_HOME && join(JBOSS_HOME, 'modules'));
  if (!named) throw new Refusal("Modules are WildFly's. Set JBOSS_HOME, or give --module-root-dir.");
  const root = pathOf(named);
  if (!existsSync(root)) throw new Refusal(`The folder of modules, ${root}, does not exist.`);
  const folder = join(root, ...name.split('.'), slot);
  return { name: slot === 'main' ? name : `${name}:${slot}`, root, folder };
}

function resourcesOf(given: Arguments, option: string): string[] {
  const words = given.text(option)?.split(given.text('--resource-delimiter') || delimiter) ?? [];
  const paths = words.filter((word) => word !== '').map(pathOf);
  const missing = paths.find((path) => !existsSync(path));
  if (missing === undefined || given.has('--allow-nonexistent-resources')) return paths;
  throw new Refusal(`${missing}, of ${option}, does not exist.`);
}

function moduleXml(name: string, resources: readonly string[], given: Arguments): string {
  const properties = (given.list('--properties') ?? []).map((pair) => {
    const [key, value] = pair.split(/=(.*)/s);
    if (!key || value === undefined) throw new Refusal(`A property is NAME=VALUE, and '${pair}' is not.`);
    return { '@_name': key, '@_value': value };
  });
  const needed = [
    ...(given.list('--dependencies') ?? []).map((each) => ({ '@_name': each })),
    ...(given.list('--export-dependencies') ?? []).map((each) => ({ '@_name': each, '@_export': 'true' })),
  ];
  const main = given.text('--main-class');
  const module = {
    '@_xmlns': 'urn:jboss:module:1.9',
    '@_name': name,
    ...(properties.length > 0 && { properties: { property: properties } }),
    ...(main && { 'main-class': { '@_name': main } }),
    resources: { 'resource-root': resources.map((path) => ({ '@_path': path })) },
    dependencies: { module: needed },
  };
  const builder = new XMLBuilder({
    ignoreAttributes: false,
    format: true,
    suppressEmptyNode: true,
    suppressBooleanAttributes: false,
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n${builder.build({ module })}`;
}

function pathOf(word: string): string {
  return resolve(word.replace(/^~(?=\/|$)/, homedir));
}

function copy(from: string, to: string): void {
  cpSync(from, to, { recursive: true, dereference: true });
}

function changing(folder: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!codeOf(error)) throw error;
    throw new Refusal(`Cannot change ${folder}: ${messageOf(error)}`);
  }
}
