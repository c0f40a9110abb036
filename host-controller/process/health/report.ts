// Reads the answers of health endpoints.
import { field, isList, isObject, type Value } from '../../../shared/values/value.ts';
import type { Finding } from '../phases.ts';
import { type Answer, ask, isSuccess, jsonOf } from './ask.ts';
import type { Endpoint } from './port.ts';

const MAX_QUOTE = 200;
const MAX_NAMES = 10;
const MAX_DEPTH = 5;
const MAX_LINKS = 32;
const DOWN: readonly Value[] = ['DOWN', 'OUT_OF_SERVICE'];

/** Swarm's answer may be a list of links, each to one check. */
export async function judge(
  endpoint: Endpoint,
  path: string,
  answer: Answer,
  timeout: number,
): Promise<Finding> {
  if (answer.kind !== 'http' || !isSuccess(answer.status)) return findingOf(path, answer);
  const links = linksIn(jsonOf(answer), endpoint, path);
  if (links.length > MAX_LINKS)
    return { ok: false, problem: `GET ${path} lists more than the limit of ${MAX_LINKS} links` };
  const findings = await Promise.all(
    links.map(async (link) => findingOf(link, await ask(endpoint, link, timeout))),
  );
  return findings.find(({ ok }) => !ok) ?? { ok: true };
}

/** The checks that are down, in any version of MicroProfile Health, of WildFly's own, or of Spring's actuator. */
export function failingChecks(report: Value, depth = 0): string[] {
  if (depth > MAX_DEPTH) return [];
  const checks = isList(report) ? report : field(report, 'checks');
  if (isList(checks)) return checks.filter(isDown).flatMap(nameOf);
  const parts = field(report, 'components') ?? field(report, 'details') ?? report;
  const names = Object.entries(isObject(parts) ? parts : {})
    .filter(([, part]) => isDown(part))
    .flatMap(([name, part]) => {
      const inner = failingChecks(part, depth + 1);
      return inner.length > 0 ? inner.map((each) => `${name}/${each}`) : name;
    });
  return names.length === 0 && depth === 0 && isDown(report) ? nameOf(report) : names;
}

function findingOf(path: string, answer: Answer): Finding {
  if (answer.kind !== 'http') return { ok: false, problem: `GET ${path} ${answer.problem}` };
  if (isSuccess(answer.status)) return { ok: true };
  const names = failingChecks(jsonOf(answer)).map((name) => name.slice(0, MAX_QUOTE));
  const more = names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : '';
  const list = names.slice(0, MAX_NAMES).join(', ') + more;
  const down = names.length === 1 ? `the check ${list} is down` : `the checks ${list} are down`;
  const detail = names.length > 0 ? down : answer.body.slice(0, MAX_QUOTE).trim();
  return { ok: false, problem: `GET ${path} answered ${answer.status}${detail && ` (${detail})`}` };
}

function isDown(check: Value): boolean {
  return (
    field(check, 'outcome') === false ||
    ['status', 'state', 'result', 'outcome'].some((key) => DOWN.includes(field(check, key)))
  );
}

function nameOf(check: Value): string[] {
  const name = field(check, 'name') ?? field(check, 'id');
  return typeof name === 'string' ? [name] : [];
}

/** Only paths come back, so no link can lead away from the endpoint. One that names another place is left out. */
function linksIn(report: Value, { address, port, isSecure }: Endpoint, path: string): string[] {
  const links = field(report, 'links');
  if (!isList(links)) return [];
  const host = address.includes(':') ? `[${address.replace(/%.*/, '')}]` : address;
  const base = new URL(`${isSecure ? 'https' : 'http'}://${host}:${port}/${path.replace(/^\/+/, '')}`);
  const paths = links.flatMap((link) => {
    const url = typeof link === 'string' && URL.canParse(link, base.href) ? new URL(link, base) : undefined;
    return url?.origin === base.origin ? url.pathname + url.search : [];
  });
  return [...new Set(paths)];
}
