import { isDeepStrictEqual } from 'node:util';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';

/** Whether a reload leads from one to the other. One that cannot bind a new port would pause the old ones. */
export function isSameLaunch(a: ServerSpec, b: ServerSpec): boolean {
  const inputsOf = ({ group, folders, haproxy }: ServerSpec): unknown => [
    group,
    folders,
    haproxy?.binary,
    haproxy?.user,
    [haproxy?.http, haproxy?.https].map((listener) => listener && [listener.address, listener.port]),
  ];
  return isDeepStrictEqual(inputsOf(a), inputsOf(b));
}
