// Tells the statements that a table's write is waiting for from those that merely began during it.
// An AsyncLocalStorage cannot: a queue that a hook starts keeps the hook's context while it runs other requests' jobs.
// V8's asynchronous stack trace can, because it lists the functions that await the running one.

const FRAME_NAME = 'the write of a table';

// A minifier leaves the name of this method alone.
const frames = {
  async [FRAME_NAME]<Result>(this: void, work: () => Promise<Result>): Promise<Result> {
    return await work();
  },
};

/** Runs a write so that `isAwaitedByWrite` can find it. */
export const runAsWrite = frames[FRAME_NAME];

/**
 * Whether an unbroken chain of promises leads from the caller to a write. The caller must await the answer. A wait
 * through a callback, an event or a stream breaks the chain, so `false` means only that we cannot tell.
 */
export async function isAwaitedByWrite(): Promise<boolean> {
  // An async function that returns a promise is linked to that promise a moment later.
  await Promise.resolve();
  await Promise.resolve();
  const usual = ['stackTraceLimit', 'prepareStackTrace'].map((name) => [name, Reflect.get(Error, name)] as const);
  Reflect.set(Error, 'stackTraceLimit', Infinity);
  Reflect.set(Error, 'prepareStackTrace', (_: Error, sites: NodeJS.CallSite[]) =>
    sites.some((site) => site.getFunctionName() === FRAME_NAME),
  );
  const isFound: unknown = new Error().stack;
  for (const [name, value] of usual) Reflect.set(Error, name, value);
  return isFound === true;
}
