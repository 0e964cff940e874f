// These routes answer with HTML. It goes out as a file, so that errors stay JSON and serializers leave it alone.
import { StreamableFile } from '@nestjs/common';
import { type Call, isNarrowed } from '../../operations/call.js';
import { describeTable } from '../../operations/config.js';
import { namedLooks, type PageRoute } from '../../operations/links.js';
import { list } from '../../operations/list.js';
import type { Frame } from '../../page/document.js';
import { interactivePage } from '../../page/interactive-page.js';
import { plainPage } from '../../page/plain-page.js';
import { relativeAddress } from '../../page/relative-address.js';
import { ownUrl, withQuery } from '../../rows/caller.js';
import { withBoxNames } from '../../wire/filter-controls.js';
import { paramsInUrl } from '../../wire/params.js';
import { splitUrl } from './incoming.js';
import type { Exchange, Route } from './route.js';

function htmlFile(page: string): StreamableFile {
  return new StreamableFile(Buffer.from(page), { type: 'text/html; charset=utf-8' });
}

function fromPage({ context }: Call, address: string): string {
  return relativeAddress(splitUrl(context.request).asked, address);
}

/** A page's addresses are relative, so that they hold behind a proxy that has not told of its prefix. */
async function frameOf(call: Call, route: PageRoute, { menu: menuFor }: Exchange): Promise<Frame> {
  const [config, menu] = [await describeTable(call, route), await menuFor(route)];
  const near = <Linked extends { url: string }>(one: Linked): Linked => ({ ...one, url: fromPage(call, one.url) });
  const whole = withQuery(`${call.addresses.own}/${route}`, {
    ...paramsInUrl(call.context.params),
    ...namedLooks(call),
  });
  return {
    config: {
      ...config,
      columns: config.columns.map((column) => ({
        ...column,
        recordUrl: column.recordUrl && fromPage(call, column.recordUrl),
      })),
      related: config.related?.map(near),
      urls: { ...config.urls, assets: fromPage(call, config.urls.assets) },
    },
    menu: menu && { ...menu, groups: menu.groups.map((group) => ({ ...group, entries: group.entries.map(near) })) },
    wholeUrl: isNarrowed(call) ? fromPage(call, whole) : undefined,
  };
}

export const interactive: Route['run'] = async (call, _path, exchange) => {
  const address = (path: string): string => fromPage(call, ownUrl(call, path, namedLooks(call)));
  return htmlFile(interactivePage(await frameOf(call, 'page', exchange), address(''), address('/plain')));
};

export const plain: Route['run'] = async (call, _path, exchange) => {
  const path = fromPage(call, `${call.addresses.own}/plain`);
  const frame = await frameOf(call, 'plain', exchange);
  const given = new URLSearchParams(splitUrl(call.context.request).query);
  const values = new URLSearchParams(withBoxNames(frame.config.columns, given));
  return htmlFile(plainPage({ ...frame, page: await list(call, path), path, values }));
};
