/** Where a kind of executable JAR tells of its health. */
export interface HealthGuide {
  /** Paths, of which the first that is served decides. */
  readonly ready: readonly string[];
  /** These come before those for readiness. */
  readonly live: readonly string[];
  /** Whether the app's own port speaks TLS. */
  readonly isSecure?: boolean;
  /** Thorntail never calls an app ready that has no beans. So a report with no checks says nothing. */
  readonly isDownWithoutChecks?: boolean;
  readonly management?: ManagementPort;
  /** The path of Spring's actuator. */
  readonly actuator?: string;
  readonly boot?: Boot;
}

export interface ManagementPort {
  /** 0 where the kernel picks it. */
  readonly port: number;
  /** The JAR is known to open it, so it is not ready before it has. */
  readonly isCertain: boolean;
  readonly isSecure?: boolean;
}

/** A kind of JAR whose output tells more of its start than its ports do. */
export type Boot = { readonly kind: 'bootable' } | { readonly kind: 'swarm'; readonly deployments: number };
