import { setTimeout as pause } from 'node:timers/promises';

/** Waits until `check` stops throwing. */
export async function eventually(check: () => unknown) {
  for (let tries = 400; ; await pause(50)) {
    try {
      return await check();
    } catch (error) {
      if (--tries === 0) throw error;
    }
  }
}

/** An open stream of server-sent events. */
export async function listen(url: string, headers: Record<string, string> = {}) {
  const leaving = new AbortController();
  const response = await fetch(url, { headers, signal: leaving.signal });
  const listener = {
    response,
    text: '',
    changes: () => listener.text.match(/^event: changed$/gm)?.length ?? 0,
    lastId: () => [...listener.text.matchAll(/^id: (\d+)$/gm)].at(-1)![1]!,
    close: () => leaving.abort(),
    ended: (async () => {
      for await (const chunk of response.body!) listener.text += Buffer.from(chunk).toString();
    })().then(
      () => true,
      () => false,
    ),
  };
  await eventually(() => expect(listener.text).not.toBe(''));
  return listener;
}
