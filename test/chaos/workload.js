import { setTimeout as sleep } from 'node:timers/promises';
import { now, waitFor } from './clock.js';
import { GROUPS, serversIn } from './layout.js';
import { execute } from './management.js';
import { seededRandom } from './random.js';
import { deploy, smallWrite } from './requests.js';

const OUTCOMES = { success: 'acknowledged', failed: 'failed', unknown: 'unknown', unanswered: 'unanswered' };

/** The operators: one who deploys, and two who make small writes. A group has one deploy at a time. */
export class Workload {
  #counts = { v: 0, w: 0 };
  #deploying = 0;
  #running = false;
  #operators = [];

  constructor(seed, { history, appLog, fail }) {
    Object.assign(this, { history, appLog, fail });
    this.random = Object.fromEntries(
      ['deploys', 'slow', 'quick'].map((name) => [name, seededRandom(seed, name)]),
    );
  }

  isDeploying() {
    return this.#deploying > 0;
  }

  /** Deploys the first version. A busy machine may cost a host its heartbeat, so this insists. */
  async install() {
    await this.#insist('the first deploy', () => this.#deploy({ groups: GROUPS, first: true }));
  }

  /** Shows that a domain with no faults takes changes, and refuses a broken version. */
  async prove() {
    await this.#insist('a deploy', () => this.#deploy({ groups: GROUPS, sideBySide: true }));
    await this.#insist('a small write', () => this.#write(this.random.slow));
    await this.#deploy({ groups: ['a'], brokenOn: serversIn('a') });
  }

  start() {
    const { deploys, slow, quick } = this.random;
    this.#running = true;
    this.#operators = [
      this.#repeat(deploys, 1200, () => this.#deployAtRandom(deploys)),
      this.#repeat(slow, 1200, () => this.#write(slow)),
      this.#repeat(quick, 200, () => this.#write(quick, true)),
    ];
  }

  /** Returns when every request has ended. */
  async stop() {
    this.#running = false;
    await Promise.all(this.#operators);
  }

  #insist(what, send) {
    return waitFor(
      `${what} to succeed with no fault under way`,
      async () => (await send()) === 'acknowledged',
    );
  }

  async #repeat(random, longestRest, act) {
    while (this.#running) {
      await act().catch(this.fail);
      await sleep(random.between(20, longestRest));
    }
  }

  #deployAtRandom(random) {
    const [one, other] = random.shuffled(GROUPS);
    const transactions = random.pick([[[one]], [[one]], [[one], [other]], [[one, other]]]);
    const choices = transactions.map((groups) => {
      const servers = groups.flatMap(serversIn);
      return {
        groups,
        brokenOn: random.chance(0.25) ? random.pick([servers, [random.pick(servers)], [servers.at(-1)]]) : [],
        allowance: random.chance(0.25) ? 1 : 0,
        sideBySide: groups.length > 1 && random.chance(0.5),
      };
    });
    return Promise.all(choices.map((choice) => this.#deploy(choice)));
  }

  async #deploy(choice) {
    const { write, operation } = await deploy(this.#name('v'), choice, this.appLog.path);
    // The master's own servers are never away, so one of them must fail.
    write.doomed = write.allowance === 0 && write.brokenOn.length > 1;
    this.#deploying++;
    return this.#send({ write, operation }).finally(() => this.#deploying--);
  }

  #write(random, quick) {
    return this.#send(smallWrite(this.#name('w'), random, quick));
  }

  async #send({ write, operation }) {
    const { writes } = this.history;
    writes.push(Object.assign(write, { sent: now() }));
    const response = await execute(write.port ?? 'master', operation);
    if (response.outcome === 'unsent') writes.splice(writes.indexOf(write), 1);
    write.answered = now();
    write.outcome = OUTCOMES[response.outcome];
    write.failure = response['failure-description'];
    write.warnings = response['response-headers']?.warnings?.map(({ warning }) => warning);
    if (write.groups) write.kept = serversThatKept(response);
    return write.outcome;
  }

  #name(letter) {
    return `${letter}${++this.#counts[letter]}`;
  }
}

function serversThatKept(response) {
  return Object.values(response['server-groups'] ?? {})
    .flatMap((group) => Object.values(group.host))
    .flatMap(Object.entries)
    .filter(([, server]) => server.response.outcome === 'success')
    .map(([name]) => name);
}
