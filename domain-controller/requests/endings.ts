// A host cannot be told to drop a reload or a shutdown. So their wait for the changes under way is
// spent here, where a cancel still ends it, and the host hears of them only afterwards.
import { type Activity, Cancelled } from '../../shared/activities.ts';
import { Refusal } from '../../shared/errors.ts';
import { type Address, hostOf } from '../../shared/model/address.ts';
import { type Operation, OperationError } from '../../shared/model/operation.ts';
import { HOST_ENDINGS } from '../../shared/operations/host-control.ts';
import { isList } from '../../shared/values/value.ts';
import type { Coordinator, Write } from '../transaction/coordinator.ts';

const LONGEST_WAIT = 240_000;
const POLL_INTERVAL = 100;

type Given = Pick<Write, 'scope' | 'headers' | 'activity'>;

/** The host whose controller the operation ends, if it ends one. */
export function hostEndedBy({ name, address }: Operation): string | undefined {
  return address.length === 1 && HOST_ENDINGS.includes(name) ? hostOf(address) : undefined;
}

/** Resolves once no change of this controller's keeps `host` from ending. */
export async function untilFreeToEnd(host: string, given: Given, coordinator: Coordinator): Promise<void> {
  const { activity, headers, scope } = given;
  const isBusy = async (): Promise<boolean> => {
    if (coordinator.isIdle) return false;
    if (host === scope.controller.hostName) return true;
    return (await activeOn(host, given)).some(
      (id) => coordinator.isRunning(id) && !coordinator.isResting(id),
    );
  };
  const waiting = poll(activity, isBusy, headers.deadline ?? LONGEST_WAIT);
  await activity.wait(`the changes under way on host ${host} to end`, waiting);
}

async function poll(activity: Activity, isBusy: () => Promise<boolean>, patience: number): Promise<void> {
  const deadline = activity.age + patience;
  while (await isBusy()) {
    if (activity.age >= deadline) {
      throw new OperationError(
        'A change is still being rolled out, so the controller goes on. Try again after it.',
      );
    }
    await activity.pause(POLL_INTERVAL);
  }
}

/** Where the host cannot say, the operation itself meets the same fault and reports it. */
async function activeOn(host: string, { scope }: Given): Promise<string[]> {
  const address: Address = [
    ['host', host],
    ['core-service', 'management'],
    ['service', 'management-operations'],
  ];
  const parameters = { 'child-type': 'active-operation' };
  try {
    const answer = await scope.hosts?.execute(host, {
      name: 'read-children-names',
      address,
      parameters,
      headers: {},
    });
    return isList(answer?.result) ? answer.result.filter((id) => typeof id === 'string') : [];
  } catch (error) {
    if (error instanceof Cancelled || !(error instanceof Refusal)) throw error;
    return [];
  }
}
