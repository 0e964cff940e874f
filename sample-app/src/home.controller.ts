import { readFile } from 'node:fs/promises';
import { Controller, Get, NotFoundException, Param, Redirect, StreamableFile } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';

const TYPES: Record<string, string> = { html: 'text/html', js: 'text/javascript', css: 'text/css' };
const PAGES = ['about.html', 'about.js', 'about.css', 'stock.html', 'stock.js'];

/** What the page with a stock DataTables needs, in the order of loading. */
const VENDOR: Record<string, string[]> = {
  'vendor.js': [
    'datatables.net/js/dataTables.min.js',
    'datatables.net-datetime/dist/dataTables.dateTime.min.js',
    'datatables.net-columncontrol/js/dataTables.columnControl.min.js',
    'datatables.net-searchbuilder/js/dataTables.searchBuilder.min.js',
  ],
  'vendor.css': [
    'datatables.net-dt/css/dataTables.dataTables.min.css',
    'datatables.net-datetime/dist/dataTables.dateTime.min.css',
    'datatables.net-columncontrol-dt/css/columnControl.dataTables.min.css',
    'datatables.net-searchbuilder-dt/css/searchBuilder.dataTables.min.css',
  ],
};

@ApiExcludeController()
@Controller()
export class HomeController {
  @Get()
  @Redirect('/datatables')
  home(): void {}

  @Get('public/:name')
  async file(@Param('name') name: string): Promise<StreamableFile> {
    const vendor = Object.hasOwn(VENDOR, name) ? VENDOR[name]!.map((path) => `../../node_modules/${path}`) : undefined;
    if (!vendor && !PAGES.includes(name)) throw new NotFoundException();
    const parts = await Promise.all(
      (vendor ?? [`../public/${name}`]).map((path) => readFile(new URL(path, import.meta.url), 'utf8')),
    );
    return new StreamableFile(Buffer.from(parts.join('\n')), { type: `${TYPES[name.split('.')[1]!]}; charset=utf-8` });
  }
}
