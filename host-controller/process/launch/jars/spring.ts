import type { PackagedSettings } from '../../content/packaged-settings.ts';
import type { Fitting, FittingInputs } from './fitting.ts';
import { givenIn, type Lookup, moved, pathOf, settingsOf, socketsOf } from './settings.ts';

const SHOW_COMPONENTS = 'management.endpoint.health.show-components';

export function fitSpring(inputs: FittingInputs, packaged: PackagedSettings): Fitting {
  const given = givenIn(inputs.spec);
  const profiles = settingsOf(given, packaged, '')('spring.profiles.active') ?? 'default';
  const setting = settingsOf(given, packaged, profiles);
  const sockets = socketsOf(inputs);
  const binding = sockets.http && moved(sockets.http, given('server.address'), given('server.port'));

  const asked = setting('management.server.port');
  const isOff = asked?.startsWith('-') ?? false;
  const isShared = [setting('server.port') ?? '8080', '${server.port}', `${binding?.port}`].includes(
    asked ?? '',
  );
  const management =
    asked === undefined || isOff || isShared
      ? undefined
      : moved(sockets.management, given('management.server.address'), given('management.server.port'));

  const root = management
    ? setting('management.server.base-path')
    : pathOf(
        setting('server.servlet.context-path') ?? setting('spring.webflux.base-path'),
        setting('spring.mvc.servlet.path'),
      );
  const actuator = pathOf(root, setting('management.endpoints.web.base-path') ?? 'actuator');
  const health = pathOf(actuator, setting('management.endpoints.web.path-mapping.health') ?? 'health');
  const hasChosen =
    (setting(SHOW_COMPONENTS) ?? setting('management.endpoint.health.show-details')) !== undefined;
  const isSecure = usesTls(setting, 'server.ssl') ?? false;
  return {
    properties: {
      ...(binding && { 'server.address': binding.address, 'server.port': binding.port }),
      ...(binding && isShared && { 'management.server.port': binding.port }),
      ...(management && {
        'management.server.address': management.address,
        'management.server.port': management.port,
      }),
      // Without it, the actuator does not say which check is down.
      ...(!hasChosen && { [SHOW_COMPONENTS]: 'always' }),
    },
    binding,
    claims: management && [management],
    guide: {
      ready: [health],
      live: [`${health}/liveness`],
      isSecure,
      actuator,
      management: management && {
        port: management.port,
        isCertain: true,
        isSecure: usesTls(setting, 'management.server.ssl') ?? isSecure,
      },
    },
  };
}

/** Absent where nothing is said. */
function usesTls(setting: Lookup, prefix: string): boolean | undefined {
  const enabled = setting(`${prefix}.enabled`);
  if (enabled !== undefined) return enabled === 'true';
  return ['key-store', 'bundle', 'certificate'].some((name) => setting(`${prefix}.${name}`)) || undefined;
}
