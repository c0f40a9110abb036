import type { PackagedSettings } from '../../content/packaged-settings.ts';
import type { Fitting, FittingInputs } from './fitting.ts';
import { givenIn, moved, pathOf, settingsOf, socketsOf } from './settings.ts';

export function fitQuarkus(inputs: FittingInputs, packaged: PackagedSettings): Fitting {
  const given = givenIn(inputs.spec);
  const sockets = socketsOf(inputs);
  const binding = sockets.http && moved(sockets.http, given('quarkus.http.host'), given('quarkus.http.port'));
  const https = moved(sockets.https, undefined, given('quarkus.http.ssl-port'));
  const management = moved(
    sockets.management,
    given('quarkus.management.host'),
    given('quarkus.management.port'),
  );

  // Paths, and whether there is a management port, are fixed by the build.
  const built = settingsOf(() => undefined, packaged, 'prod');
  const isCertain = built('quarkus.management.enabled') === 'true';
  const root = isCertain
    ? below('/', built('quarkus.management.root-path') ?? 'q')
    : below(built('quarkus.http.root-path'), built('quarkus.http.non-application-root-path') ?? 'q');
  const health = below(root, built('quarkus.smallrye-health.root-path') ?? 'health');
  return {
    properties: {
      ...(binding && { 'quarkus.http.host': binding.address, 'quarkus.http.port': binding.port }),
      'quarkus.http.ssl-port': https.port,
      'quarkus.management.host': management.address,
      'quarkus.management.port': management.port,
    },
    binding,
    claims: isCertain ? [management] : [],
    guide: {
      ready: [below(health, built('quarkus.smallrye-health.readiness-path') ?? 'ready')],
      live: [below(health, built('quarkus.smallrye-health.liveness-path') ?? 'live')],
      management: { port: management.port, isCertain },
    },
  };
}

/** In Quarkus, a path that starts with a slash leaves its parent. */
function below(parent: string | undefined, path: string): string {
  return path.startsWith('/') ? pathOf(path) : pathOf(parent, path);
}
