import { readFileSync } from 'node:fs';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { HOST } from '../../shared/definitions/host.ts';
import { readConfiguration } from '../../shared/xml/configuration.ts';

export interface CheckOptions {
  readonly files: readonly string[];
  readonly domainConfig?: string;
  readonly hostConfig?: string;
  readonly properties: ReadonlyMap<string, string>;
}

/** Validates configuration files, and gives the exit code. It starts nothing and writes nothing. */
export function runCheck({ files }: CheckOptions): Promise<number> {
  for (const file of files) {
    const bytes = readFileSync(file);
    readConfiguration(bytes, file, bytes.includes('<host ') ? HOST : DOMAIN);
  }
  return Promise.resolve(0);
}
