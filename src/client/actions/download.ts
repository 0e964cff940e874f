import type { Screen } from '../screen.js';
import type { RequestOptions } from '../server/server.js';

const OBJECT_URL_MS = 60_000;

/** Fetches a file and saves it. A plain link would send none of the page's headers, and could not show a failure. */
export async function download(
  { server, texts, notices }: Screen,
  address: string,
  options: RequestOptions,
  usualName: string,
): Promise<void> {
  notices.success(texts.exporting);
  try {
    const { content, name = usualName } = await server.file(address, options);
    const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(content), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), OBJECT_URL_MS);
    notices.success(texts.done);
  } catch (error) {
    notices.problem(error);
  }
}

/** A row's data may have chosen the address, so the page's headers go only to the table's own origin. */
export async function downloadLink(screen: Screen, address: string): Promise<void> {
  const { href, origin, pathname } = screen.server.locate(address);
  if (origin !== screen.server.base.origin) return location.assign(href);
  await download(screen, href, { isAppRoute: true }, pathname.split('/').at(-1)!);
}
