import { join } from 'node:path';
import { formatAddress } from '../model/address.ts';
import type { Properties } from '../values/expressions.ts';
import { absolute, SERVER_FOLDER_PROPERTIES } from './folders.ts';
import { type Resolved, SettingError } from './resolved.ts';

const JBOSS_PATHS = [
  'jboss.home.dir',
  'jboss.domain.base.dir',
  'jboss.domain.config.dir',
  'jboss.domain.data.dir',
  'jboss.domain.log.dir',
  'jboss.domain.temp.dir',
  'jboss.domain.servers.dir',
  'jboss.controller.temp.dir',
  ...SERVER_FOLDER_PROPERTIES,
];

const STANDARD_PATHS = new Set([...JBOSS_PATHS, 'user.home', 'user.dir', 'java.home']);

/** The named paths of a server or a host: the standard ones, and those that the model declares. */
export class Paths {
  constructor(
    private readonly declared: ReadonlyMap<string, Resolved>,
    private readonly properties: Properties,
    private readonly hostName: string,
  ) {}

  all(): Record<string, string> {
    const names = [...new Set([...JBOSS_PATHS, ...this.declared.keys()])];
    return Object.fromEntries(
      names.flatMap((name): [string, string][] => {
        const path = this.named(name, []);
        return path === undefined ? [] : [[name, path]];
      }),
    );
  }

  /** The absolute path that a resource's `path` and `relative-to` make. */
  locate(source: Resolved, through: readonly string[] = []): string {
    const path = source.required('path');
    const relativeTo = source.text('relative-to');
    if (relativeTo === undefined) return absolute(this.properties, path);
    if (through.includes(relativeTo)) {
      const circle = [...through.slice(through.indexOf(relativeTo)), relativeTo].join(' -> ');
      throw source.fault(
        'relative-to',
        `Paths start from each other in a circle: ${circle}. Make one absolute.`,
      );
    }
    const parent = this.named(relativeTo, through);
    if (parent === undefined) {
      throw source.fault('relative-to', `There is no path ${relativeTo}. ${this.howToAdd(relativeTo)}`);
    }
    return absolute(this.properties, join(parent, path));
  }

  private named(name: string, through: readonly string[]): string | undefined {
    const source = this.declared.get(name);
    if (source?.has('path')) {
      if (!SERVER_FOLDER_PROPERTIES.includes(name)) return this.locate(source, [...through, name]);
      throw source.fault(
        'path',
        `A server's own folder is moved by the system property ${name}. Set that instead.`,
      );
    }
    const standard = STANDARD_PATHS.has(name) ? this.properties.get(name) : undefined;
    if (standard !== undefined || !source) return standard;
    throw new SettingError(
      `${source.path} is only a name, and this host does not fill it in. ${this.howToAdd(name)}`,
    );
  }

  private howToAdd(name: string): string {
    return `Run ${formatAddress([
      ['host', this.hostName],
      ['path', name],
    ])}:add(path=FOLDER)`;
  }
}
