import { EventEmitter } from 'node:events';
import { expect, test } from 'vitest';
import { Lobby } from '../../../shared/limits/lobby.ts';

function openLobby(limits) {
  const lobby = new Lobby(() => limits);
  let remotePort = 0;
  const enter = (remoteAddress) => {
    const socket = Object.assign(new EventEmitter(), { remoteAddress, remotePort: remotePort++ });
    socket.destroy = () => (socket.isDropped = true);
    lobby.enter(socket);
    return socket;
  };
  return {
    lobby,
    enter,
    crowd: (length, addressOf) => Array.from({ length }, (_, at) => enter(addressOf(at))),
  };
}

const left = (sockets) => sockets.filter(({ isDropped }) => !isDropped);

test.each([
  ['one address', () => '192.0.2.1'],
  ['one /64', (at) => `2001:db8::${at}:1`],
])('a flood from %s drops only its own oldest connections', (_, addressOf) => {
  const { enter, crowd } = openLobby({ inAll: 20, fromOne: 10 });
  const others = [enter('192.0.2.2'), enter('2001:db8:0:1::1')];
  const flood = crowd(50, addressOf);
  expect(left([...others, ...flood])).toEqual([...others, ...flood.slice(-10)]);
});

test('a flood from everywhere drops no local connection, none that has logged in, and no newcomer', () => {
  const { lobby, enter, crowd } = openLobby({ inAll: 20, fromOne: 10 });
  const kept = [...crowd(5, () => '::ffff:127.0.0.1'), enter('198.51.100.1')];
  lobby.admit({ ...kept.at(-1) });
  const flood = crowd(100, (at) => `192.0.2.${at}`);
  expect(left([...kept, ...flood])).toEqual([...kept, ...flood.slice(-15)]);
});

test('a connection that has closed takes no room', () => {
  const { enter } = openLobby({ inAll: 2, fromOne: 2 });
  const first = enter('192.0.2.1');
  for (let count = 0; count < 5; count++) enter('192.0.2.1').emit('close');
  expect(left([first])).toHaveLength(1);
});
