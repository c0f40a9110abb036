const handlers: (() => void)[] = [];

/**
 * Gives the next Ctrl-C to `handler`, and to none that was set before it. With no handler left, Ctrl-C
 * ends the program. Returns a function that withdraws the handler.
 */
export function onNextCtrlC(handler: () => void): () => void {
  const withdraw = (): void => {
    const index = handlers.indexOf(once);
    if (index >= 0) handlers.splice(index, 1);
    if (handlers.length === 0) process.off('SIGINT', passOnCtrlC);
  };
  const once = (): void => {
    withdraw();
    handler();
  };
  if (handlers.push(once) === 1) process.on('SIGINT', passOnCtrlC);
  return withdraw;
}

/** Does what Ctrl-C would do now. To die of the signal tells a calling script to stop too. */
export function passOnCtrlC(): void {
  const handler = handlers.at(-1);
  if (handler) handler();
  else process.kill(process.pid, 'SIGINT');
}
