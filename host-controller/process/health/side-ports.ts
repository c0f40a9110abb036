// The ports that a JVM has beside the one that it serves on.
import { readFileSync } from 'node:fs';
import type { DeploymentSpec, JvmSpec } from '../../../shared/spec/server-spec.ts';
import type { Listener } from '../system/listeners.ts';
import type { Endpoint } from './port.ts';

const WILDCARDS = ['0.0.0.0', '::'];
const JOLOKIA_AGENT = /-javaagent:[^\s=]*jolokia[^\s=]*(?:=(\S*))?/;
const JOLOKIA_PORT = 8778;

/**
 * The process's own sockets on `port`. For 0 these are all that the kernel may have picked, which spares
 * a debugger's port and others with a fixed number.
 */
export function sidePorts(own: readonly Listener[], main: Endpoint, port: number): Endpoint[] {
  const [lowest, highest] = port === 0 ? pickedRange() : [port, port];
  return own
    .filter((socket) => socket.port !== main.port && socket.port >= lowest && socket.port <= highest)
    .map((socket) => ({
      // A JVM's wildcard takes IPv4 in either spelling.
      address: WILDCARDS.includes(socket.address) ? '127.0.0.1' : socket.address,
      port: socket.port,
      sockets: [socket],
    }));
}

/** The port of a Jolokia agent among the JVM's options. */
export function jolokiaPort(
  { options, environment }: JvmSpec,
  { process }: DeploymentSpec,
): number | undefined {
  const agent = JOLOKIA_AGENT.exec([...options, ...Object.values(environment), process.command].join(' '));
  if (!agent) return undefined;
  return Number(/(?:^|,)port=(\d+)/.exec(agent[1] ?? '')?.[1] ?? JOLOKIA_PORT);
}

function pickedRange(): [number, number] {
  const [lowest, highest] = readFileSync('/proc/sys/net/ipv4/ip_local_port_range', 'utf8').split(/\s+/);
  return [Number(lowest), Number(highest)];
}
