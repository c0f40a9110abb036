// The controller's half of bin/launcher.sh. A launcher outlasts upgrades, so what passes between them stays as it is.
import { factsOf, isAlive } from '../../host-controller/process/system/processes.ts';

export const EXIT = {
  stopped: 0,
  /** Start a new controller now. */
  restart: 10,
  /** Start a new controller after a pause. */
  crashed: 70,
  /** The base folder has another launcher. */
  replaced: 75,
} as const;

export interface Launcher {
  /** Why this is not its first controller. After `stop`, the only task is to stop the servers. */
  readonly after: string | undefined;
  /** The requests to stop that it had before this process began. */
  readonly stops: number;
  isAlive(): boolean;
  /** From now on, a crash is no reason to bring the controller back. */
  expectStop(): void;
}

let found: { readonly launcher: Launcher | undefined } | undefined;

/** There is none where Node was started by hand. The first call clears its variables from the environment. */
export function ownLauncher(): Launcher | undefined {
  found ??= { launcher: takeLauncher(process.env) };
  return found.launcher;
}

function takeLauncher(environment: NodeJS.ProcessEnv): Launcher | undefined {
  const take = (name: string): string | undefined => {
    const value = environment[name];
    Reflect.deleteProperty(environment, name);
    return value || undefined;
  };
  const pid = Number(take('REEVE_LAUNCHER_PID'));
  const after = take('REEVE_LAUNCHER_AFTER');
  const stops = Number(take('REEVE_LAUNCHER_STOPS') ?? 0);
  if (!pid) return undefined;
  const identity = factsOf(pid);
  const lives = (): boolean => identity !== undefined && isAlive(identity);
  return {
    after,
    stops,
    isAlive: lives,
    expectStop() {
      try {
        if (lives()) process.kill(pid, 'SIGALRM');
      } catch {
        // It has just been killed, and so will bring nothing back.
      }
    },
  };
}
