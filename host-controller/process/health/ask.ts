import { get } from 'node:http';
import { connect } from 'node:net';
import { codeOf } from '../../../shared/errors.ts';
import type { Endpoint } from './port.ts';

export type Answer =
  | { readonly kind: 'http'; readonly status: number; readonly body: string }
  /** `accepted` is a connection that brought no HTTP answer. */
  | { readonly kind: 'accepted' | 'refused'; readonly problem: string };

const MAX_BODY = 200;

/** Never rejects, never takes longer than `timeout`, and reads only the start of a body. */
export function ask({ address, port }: Endpoint, path: string, timeout: number): Promise<Answer> {
  return new Promise((resolve) => {
    let accepted = false;
    let status: number | undefined;
    let body = '';
    const finish = (problem = ''): void => {
      clearTimeout(timer);
      request.destroy();
      if (status !== undefined) resolve({ kind: 'http', status, body: body.slice(0, MAX_BODY).trim() });
      else resolve({ kind: accepted ? 'accepted' : 'refused', problem });
    };
    const headers = { 'user-agent': 'reeve-health' };
    const request = get({ host: address, port, path: requestTarget(path), headers, agent: false });
    const timer = setTimeout(() => finish(`got no answer within ${timeout / 1000} s`), timeout);
    request.on('socket', (socket) => socket.once('connect', () => (accepted = true)));
    request.on('error', (error) => finish(`got no HTTP answer (${codeOf(error) ?? error.message})`));
    request.on('response', (response) => {
      status = response.statusCode;
      response.setEncoding('utf8').on('error', () => finish());
      response.on('close', finish).on('data', (text: string) => {
        body += text;
        if (body.length >= MAX_BODY || isSuccess(status)) finish();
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

function requestTarget(path: string): string {
  return (path.startsWith('/') ? path : `/${path}`).replace(/[^!-~]+/g, encodeURIComponent);
}
