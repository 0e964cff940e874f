// These routes answer with HTML. It goes out as a file, so that errors stay JSON and serializers leave it alone.
import { StreamableFile } from '@nestjs/common';
import type { Call } from '../../operations/call.js';
import { describeTable } from '../../operations/config.js';
import { list } from '../../operations/list.js';
import { interactivePage } from '../../page/interactive-page.js';
import { plainPage } from '../../page/plain-page.js';
import { relativeAddress } from '../../page/relative-address.js';
import { ownUrl } from '../../rows/caller.js';
import type { DataTableConfig } from '../../wire/config.js';
import { withBoxNames } from '../../wire/filter-controls.js';
import { splitUrl } from './incoming.js';
import type { Route } from './route.js';

function htmlFile(page: string): StreamableFile {
  return new StreamableFile(Buffer.from(page), { type: 'text/html; charset=utf-8' });
}

function fromPage({ context }: Call, address: string): string {
  return relativeAddress(splitUrl(context.request).asked, address);
}

async function pageConfig(call: Call): Promise<DataTableConfig> {
  const config = await describeTable(call);
  return { ...config, urls: { ...config.urls, assets: fromPage(call, config.urls.assets) } };
}

export const interactive: Route['run'] = async (call) => {
  const named = { locale: call.parsed.namedLocale(), timeZone: call.parsed.namedTimeZone() };
  const address = (path: string): string => fromPage(call, ownUrl(call, path, named));
  return htmlFile(interactivePage(await pageConfig(call), address(''), address('/plain')));
};

export const plain: Route['run'] = async (call) => {
  const path = fromPage(call, `${call.addresses.own}/plain`);
  const config = await pageConfig(call);
  const given = new URLSearchParams(splitUrl(call.context.request).query);
  const values = new URLSearchParams(withBoxNames(config.columns, given));
  return htmlFile(plainPage({ config, page: await list(call, path), path, values }));
};
