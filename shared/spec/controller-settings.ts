import type { ConstantHeader } from '../management/constant-headers.ts';
import type { TlsSettings } from '../tls/settings.ts';
import type { MasterTrust } from './master-trust.ts';
import type { RealmSettings } from './realm-settings.ts';

/** What a controller needs from `host.xml` to listen and to find its master, with expressions resolved. */
export interface HostSettings {
  readonly name: string;
  readonly listeners: readonly Listener[];
  /** Absent on a master. */
  readonly master?: MasterSettings;
}

export interface Listener {
  readonly kind: 'http-interface' | 'native-interface';
  readonly address: string;
  readonly port: number;
  /** The property that sets the port, such as `jboss.management.http.port`, where the file uses one. */
  readonly portProperty?: string;
  readonly realm: RealmSettings;
  readonly tls?: TlsSettings;
  readonly headers?: readonly ConstantHeader[];
  /** The origins of other sites whose pages may use the HTTP API. */
  readonly allowedOrigins?: readonly string[];
}

export interface MasterSettings {
  /** Tried in turn. */
  readonly addresses: readonly {
    readonly address: string;
    readonly port: number;
    readonly alwaysTls?: true;
  }[];
  readonly trust?: MasterTrust;
  readonly credentials?: { readonly user: string; readonly password: string };
}
