import { readFile } from 'node:fs/promises';
import { messageOf } from '../../shared/errors.ts';
import { decodeText } from '../../shared/files/text.ts';
import { endpointText } from '../../shared/security/endpoint.ts';
import type { Service } from './services.ts';
import type { ConsulSettings } from './settings.ts';

const PATIENCE = 5000;

/** The agent has answered, and has refused this one request. */
export class AgentRefusal extends Error {
  constructor(
    readonly status: number,
    text: string,
  ) {
    const advice = status === 403 ? ' Give reeve.consul.token-file a token with service:write.' : '';
    super(`It answered ${status} ${JSON.stringify(text.trim().slice(0, 300))}.${advice}`);
  }
}

/** Consul lists a service's name under another key than it takes it by, and may give null for what is empty. */
interface Listed extends Omit<Service, 'Name' | 'Tags' | 'Meta'> {
  readonly Service: string;
  readonly Tags?: Service['Tags'] | null;
  readonly Meta?: Service['Meta'] | null;
}

/** The three calls of a Consul agent's HTTP API that a host needs. */
export class Agent {
  constructor(private readonly settings: ConsulSettings) {}

  async services(signal: AbortSignal): Promise<Service[]> {
    const text = await this.#call('GET', 'services', signal);
    try {
      return Object.values(JSON.parse(text) as Record<string, Listed>).map(
        ({ ID, Service: Name, Tags, Address, Port, Meta }) => ({
          ID,
          Name,
          Tags: Tags ?? [],
          Address,
          Port,
          Meta: Meta ?? {},
        }),
      );
    } catch {
      throw new Error('Its answer is no list of services. Is that the HTTP port of a Consul agent?');
    }
  }

  /** Servers outlive controllers, so the check is one that the agent makes itself, and no TTL. */
  async register(service: Service, signal: AbortSignal): Promise<void> {
    const Check = {
      TCP: endpointText(service.Address, service.Port),
      Interval: '10s',
      Status: 'passing',
      DeregisterCriticalServiceAfter: '1h',
    };
    await this.#call('PUT', 'service/register?replace-existing-checks=true', signal, { ...service, Check });
  }

  async deregister(id: string, signal: AbortSignal): Promise<void> {
    try {
      await this.#call('PUT', `service/deregister/${id}`, signal);
    } catch (error) {
      if (!(error instanceof AgentRefusal && error.status === 404)) throw error;
    }
  }

  async #call(method: string, path: string, signal: AbortSignal, body?: object): Promise<string> {
    const token = await this.#token();
    signal.throwIfAborted();
    const call = new AbortController();
    const abort = (): void => call.abort(new Error(`It has not answered in ${PATIENCE / 1000} s`));
    const timer = setTimeout(abort, PATIENCE);
    signal.addEventListener('abort', abort);
    try {
      const response = await fetch(`${this.settings.agent}/v1/agent/${path}`, {
        method,
        headers: {
          ...(token && { 'X-Consul-Token': token }),
          ...(body && { 'Content-Type': 'application/json' }),
        },
        body: body && JSON.stringify(body),
        // A redirect would take the token to an address that nobody has configured.
        redirect: 'manual',
        signal: call.signal,
      });
      const text = await response.text();
      if (!response.ok) throw new AgentRefusal(response.status, text);
      return text;
    } catch (error) {
      if (error instanceof AgentRefusal) throw error;
      throw new Error(`${messageOf((error as Error).cause ?? error)}.`, { cause: error });
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
    }
  }

  /** It is read for each call, so a token can be renewed under a running controller. */
  async #token(): Promise<string | undefined> {
    const { tokenFile } = this.settings;
    if (tokenFile === undefined) return undefined;
    const bytes = await readFile(tokenFile).catch((error: unknown) => {
      throw new Error(`reeve.consul.token-file cannot be read: ${messageOf(error)}.`);
    });
    const token = decodeText(bytes).text.trim();
    if (/^[!-~]{1,4096}$/.test(token)) return token;
    throw new Error(`${tokenFile} must hold the token, and nothing else.`);
  }
}
