import { get } from 'node:http';
import { get as getSecurely } from 'node:https';
import { connect } from 'node:net';
import { codeOf } from '../../../shared/errors.ts';
import type { Value } from '../../../shared/values/value.ts';
import type { Endpoint } from './port.ts';

export type Answer =
  | { readonly kind: 'http'; readonly status: number; readonly body: string }
  /** `accepted` is a connection that brought no HTTP answer. */
  | { readonly kind: 'accepted' | 'refused'; readonly problem: string };

const MAX_TEXT = 200;
const MAX_JSON = 256 * 1024;

/** Never rejects, never takes longer than `timeout`, and reads only the start of a body that is not JSON. */
export function ask({ address, port, isSecure }: Endpoint, path: string, timeout: number): Promise<Answer> {
  return new Promise((resolve) => {
    let accepted = false;
    let status: number | undefined;
    let body = '';
    const finish = (problem = ''): void => {
      clearTimeout(timer);
      request.destroy();
      if (status !== undefined) resolve({ kind: 'http', status, body: body.slice(0, limitOf(body)).trim() });
      else resolve({ kind: accepted ? 'accepted' : 'refused', problem });
    };
    const headers = { 'user-agent': 'reeve-health' };
    const options = { host: address, port, path: requestTarget(path), headers, agent: false };
    // It is the socket's owner that proves who answers. A certificate would name the public host.
    const request = isSecure ? getSecurely({ ...options, rejectUnauthorized: false }) : get(options);
    const timer = setTimeout(() => finish(`got no answer within ${timeout / 1000} s`), timeout);
    request.on('socket', (socket) => socket.once('connect', () => (accepted = true)));
    request.on('error', (error) => finish(`got no HTTP answer (${codeOf(error) ?? error.message})`));
    request.on('response', (response) => {
      status = response.statusCode;
      response.setEncoding('utf8').on('error', () => finish());
      response.on('close', finish).on('data', (text: string) => {
        body += text;
        // An app may stream without end, so a good answer is awaited only while it is unfinished JSON.
        const isEnough = isSuccess(status) && (limitOf(body) === MAX_TEXT || parse(body) !== null);
        if (isEnough || body.length >= limitOf(body)) finish();
      });
    });
  });
}

export function accepts({ address, port }: Endpoint, timeout: number): Promise<boolean> {
  return new Promise((resolve) => {
    const finish = (accepted: boolean): void => {
      socket.destroy();
      resolve(accepted);
    };
    const socket = connect({ host: address, port, timeout }, () => finish(true));
    socket.on('error', () => finish(false)).on('timeout', () => finish(false));
  });
}

export function isSuccess(status = 0): boolean {
  return status >= 200 && status < 400;
}

/** Null for anything but JSON. */
export function jsonOf(answer: Answer): Value {
  return answer.kind === 'http' ? parse(answer.body) : null;
}

function parse(text: string): Value {
  try {
    return JSON.parse(text) as Value;
  } catch {
    return null;
  }
}

function limitOf(body: string): number {
  return /^\s*[{[]/.test(body) ? MAX_JSON : MAX_TEXT;
}

function requestTarget(path: string): string {
  return (path.startsWith('/') ? path : `/${path}`).replace(/[^!-~]+/g, encodeURIComponent);
}
