// The chaos run itself. chaos.js starts it in namespaces of its own.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { AppLog } from './app-log.js';
import { checkConvergence } from './checks/convergence.js';
import { checkRestarts, checkSingleProcess } from './checks/processes.js';
import { checkRolling } from './checks/rolling.js';
import { gapsIn } from './checks/vacuity.js';
import { checkWrites, withFates } from './checks/writes.js';
import { now, seconds, Stuck, waitFor } from './clock.js';
import { configure } from './configuration.js';
import { contact, keepInContact } from './contacts.js';
import { Controller } from './controller.js';
import { EXIT } from './exit-codes.js';
import { inflict } from './faults.js';
import { emptyHistory } from './history.js';
import { HOSTS, PATIENCE } from './layout.js';
import { buildNetwork } from './network.js';
import { seededRandom } from './random.js';
import { summary, timeline, violationReport } from './report.js';
import { schedule } from './schedule.js';
import { survey } from './survey.js';
import { Workload } from './workload.js';

const { folder, seed, faults: count, round } = JSON.parse(process.argv[2]);
const history = emptyHistory(now());
const timeLimit = 3 * PATIENCE + count * 15_000 + Math.ceil(count / round) * 60_000;

process.stdin.on('end', () => finish(EXIT.interrupted, 'Interrupted.')).resume();
setTimeout(() => fail(new Stuck(`The run has not ended within ${timeLimit / 1000} s.`)), timeLimit);
console.log(`Seed ${seed}: ${count} faults on a master and ${HOSTS.length - 1} slaves.`);
await run().then(conclude, fail);

/** Gives the violations of the first round that has any. */
async function run() {
  const domain = await startDomain();
  const workload = new Workload(seed, domain);
  const faults = schedule(seededRandom(seed, 'faults'), count);
  await workload.install();

  while (faults.length > 0) {
    workload.start();
    await inflict(faults.splice(0, round), domain, workload);
    const healed = now();
    await workload.stop();
    const violations = await judge(domain);
    if (violations.length > 0) return violations;

    history.recoveries.push(now() - healed);
    const progress = `${history.faults.length} faults, converged in ${seconds(now() - healed)}`;
    console.log(`${seconds(now() - history.began).padStart(10)}  ${progress}`);
  }
  await workload.prove();
  return judge(domain);
}

async function startDomain() {
  const network = await buildNetwork();
  await configure(folder);
  const appLog = new AppLog(join(folder, 'app.log'), history.processes);
  setInterval(() => appLog.catchUp(), 50);

  const controllers = {};
  for (const host of HOSTS) {
    controllers[host] = new Controller(host, folder, network, fail);
    controllers[host].launch();
  }
  for (const host of HOSTS) {
    await waitFor(`${host} to join`, () => contact(host, history));
    keepInContact(host, history, history.began + timeLimit).catch(fail);
  }
  return { folder, history, network, appLog, controllers, fail };
}

/** Waits, with no request that changes anything, until the domain is whole. Then checks how it got there. */
async function judge(domain) {
  const deadline = now() + PATIENCE;
  for (;;) {
    const found = await survey(domain);
    domain.appLog.catchUp();
    const writes = withFates(history.writes, found);
    const unsettled = [...checkConvergence({ ...history, writes }, found), ...checkWrites(history, found)];
    if (unsettled.length === 0 || now() > deadline) {
      history.writes = writes;
      return [
        ...unsettled,
        ...checkSingleProcess(history),
        ...checkRolling(history),
        ...checkRestarts(history),
      ];
    }
    await sleep(250);
  }
}

function conclude(violations) {
  if (violations.length > 0) {
    console.log(`\n${violationReport(violations, history)}`);
    finish(
      EXIT.violated,
      `FAILED. The same faults again: npm run chaos -- --seed ${seed} --faults ${count} --round ${round}`,
    );
  }
  const gaps = gapsIn(history);
  if (gaps.length > 0)
    finish(EXIT.vacuous, `FAILED. The run with seed ${seed} shows nothing: ${gaps.join(', ')}.`);
  finish(EXIT.passed, `Passed in ${seconds(now() - history.began)}, with no violation.`);
}

function fail(error) {
  conclude([{ text: error instanceof Stuck ? error.message : `The run itself broke: ${error.stack}` }]);
}

function finish(code, verdict) {
  const offset = Date.now() - now();
  const timeOfDay = (at) => new Date(at + offset).toISOString().slice(11, 23);
  writeFileSync(join(folder, 'timeline.log'), timeline(history, timeOfDay));
  writeFileSync(join(folder, 'history.json'), JSON.stringify(history));
  console.log(`\n${summary(history)}\n\n${verdict}`);
  process.exit(code);
}
