import { setTimeout as sleep } from 'node:timers/promises';
import { identify } from './changes.ts';
import { step } from './differences.ts';
import { type Jvm, READ_TIME } from './jvm.ts';
import { MARKER, markOf, type WildFlyServerSpec } from './resources.ts';

const PAUSE = 1000;

/**
 * Which of these specs a JVM runs. One that has left a change unanswered gets one short chance to say. An
 * adopted one may be serving well, and is not to be replaced because it is slow, or its disk is full.
 */
export async function recognise(
  jvm: Jvm,
  candidates: readonly WildFlyServerSpec[],
  signal: AbortSignal,
): Promise<WildFlyServerSpec | undefined> {
  if (jvm.wasKnown) return identify(jvm, candidates, READ_TIME).catch(() => undefined);
  const read = async (): Promise<WildFlyServerSpec | undefined> => {
    const mark = await jvm.connection.run(step(MARKER, 'read-attribute', { name: 'value' }), READ_TIME);
    return candidates.find((spec) => markOf(spec) === mark);
  };
  while (jvm.isAlive) {
    const answer = await identify(jvm, candidates)
      .catch(read)
      .catch(() => null);
    jvm.wasKnown = answer !== null;
    if (answer !== null) return answer;
    await sleep(PAUSE, undefined, { signal });
  }
  return undefined;
}
