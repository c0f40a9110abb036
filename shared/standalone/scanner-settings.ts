import type { Resource } from '../model/resource.ts';
import type { Machine } from '../spec/machine.ts';
import { SCANNING } from './names.ts';
import { resolvedServer } from './resolved-server.ts';

const MOST = 2 ** 31 - 1;
/** In seconds, the longest that a timer can wait. */
const LONGEST_TIMEOUT = 2_000_000;

export type ContentKind = 'zipped' | 'exploded' | 'xml';

export interface ScannerSettings {
  readonly name: string;
  readonly folder: string;
  readonly enabled: boolean;
  /** In milliseconds. With less than 1 there is only the first scan. */
  readonly interval: number;
  /** In seconds. */
  readonly timeout: number;
  /** Whether what a scan deploys stands or falls together. */
  readonly isAllOrNothing: boolean;
  /** Which kinds of content are deployed without a `.dodeploy`. */
  readonly auto: Readonly<Record<ContentKind, boolean>>;
}

/** Throws an OperationError for a setting that cannot be resolved. */
export function scannersOf(server: Resource, machine: Machine): ScannerSettings[] {
  const { root, paths } = resolvedServer(server, machine);
  return (root.child('subsystem', SCANNING)?.children('scanner') ?? []).map((scanner) => ({
    name: scanner.name,
    folder: paths.locate(scanner),
    enabled: scanner.flag('scan-enabled') ?? true,
    interval: scanner.integer('scan-interval', -MOST, MOST) ?? 0,
    timeout: Math.min(scanner.integer('deployment-timeout', 1, Infinity) ?? 600, LONGEST_TIMEOUT),
    isAllOrNothing: scanner.flag('runtime-failure-causes-rollback') ?? false,
    auto: {
      zipped: scanner.flag('auto-deploy-zipped') ?? true,
      exploded: scanner.flag('auto-deploy-exploded') ?? false,
      xml: scanner.flag('auto-deploy-xml') ?? true,
    },
  }));
}
