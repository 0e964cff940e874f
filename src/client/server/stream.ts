/** Yields each part of a streamed answer as soon as its `ending` has come. A broken connection throws `broken`. */
export async function* partsOf(response: Response, ending: string, broken?: Error): AsyncGenerator<string> {
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = '';
  for (;;) {
    const { done, value } = await reader.read().catch((error: Error) => Promise.reject(broken ?? error));
    if (done) return;
    const parts = (unfinished + value).split(ending);
    unfinished = parts.pop()!;
    yield* parts;
  }
}
