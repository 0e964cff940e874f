import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';

/** Runs a server in a process of its own for as long as `use` takes. It sends its URL when it is ready. */
export async function withServer(
  script: URL,
  argument: object,
  use: (url: string, child: ChildProcess) => Promise<void>,
): Promise<void> {
  const child = fork(script, [JSON.stringify(argument)], { execArgv: [] });
  const exited = once(child, 'exit');
  try {
    const [url] = (await Promise.race([once(child, 'message'), exited])) as unknown[];
    if (typeof url !== 'string') throw new Error(`${script.pathname} ended before it was ready.`);
    await use(url, child);
  } finally {
    child.kill();
    await exited;
  }
}
