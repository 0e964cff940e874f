import { Action, AsDataTable, type DataTableContext, TextColumn } from 'nestjs-datatables';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { cells, inBrowser, shows, useBrowser } from '../support/browser.js';
import { sqljs } from '../support/engines.js';

const NAMES = [
  ...['order', 'search', 'page', 'per_page', 'filter', 'sort', 'draw', 'start', 'length', 'columns', 'cursor', 'raw'],
  ...['format', 'fields', 'searchBuilder[a][b]', '_x', '_trashed', '_params', 'plain'],
];

@Entity()
class Leaf {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

const everyName = Object.fromEntries(NAMES.map((name) => [name, '7']));

@AsDataTable(Leaf, { actions: [Action.detail().showTable('leaves', () => ({ ...everyName, locale: '7' }))] })
class TreesTable {
  @TextColumn() name: string;
}

@AsDataTable(Leaf, { actions: [Action.edit(), Action.delete().bulk()] })
class LeavesTable {
  @TextColumn() name: string;
  scope(query: any, { params }: DataTableContext) {
    if (NAMES.every((name) => params[name] === '7')) query.where({ id: 1 });
  }
}

describe('params with the names of parameters of the table', () => {
  const app = useApp(sqljs, {
    entities: [Leaf],
    providers: [TreesTable, LeavesTable],
    seed: ({ manager }) =>
      manager.save(Leaf, [
        { id: 1, name: 'Own' },
        { id: 2, name: 'Foreign' },
      ]),
  });

  it('reach the scope through every address in the answers', async () => {
    const { tableUrl } = (await app.list('trees')).data[0].actions[0];
    const { urls } = (await app.http.get(tableUrl.replace('?', '/config?')).expect(200)).body;
    const { data, pager } = (await app.http.get(urls.list).expect(200)).body;
    const options = urls.options.replace('{column}', 'name');
    for (const url of [
      tableUrl,
      pager.links.first,
      urls.all,
      `${urls.export}&format=csv&fields=name`,
      options,
      tableUrl.replace('?', '/plain?'),
    ]) {
      const { text } = await app.http.get(url).expect(200);
      expect([url, text.includes('Own'), text.includes('Foreign')]).toEqual([url, true, false]);
    }
    await app.http.get(data[0].actions[0].url.replace('rows/1', 'rows/2')).expect(404);
    await app.http
      .post(urls.bulk.replace('{action}', 'delete'))
      .send({ ids: [2] })
      .expect(404);
  });

  it('are refused on every route where they are written bare and cannot be meant for the table', async () => {
    for (const path of ['', '/config', '/page', '/rows/2/edit-form'])
      await app.http.get(`/datatables/leaves${path}?order=7`).expect(400);
    await app.http.delete('/datatables/leaves/rows/2?filter=7').expect(400);
  });

  it('cannot have one value in the URL, where a guard looks, and another in the body', async () => {
    const { body } = await app.http.post('/datatables/leaves?plain=1').send({ plain: 7 }).expect(400);
    expect(body.message).toContain('"plain" has different values');
    await app.http
      .post('/datatables/leaves?_params[order]=1')
      .send({ _params: { order: 7 } })
      .expect(400);
    await app.http.post('/datatables/leaves?plain=7&search=a').send({ plain: 7, search: 'b' }).expect(200);
  });

  it('cannot have one value in a query of bare JSON, and another between ampersands inside it', async () => {
    const get = (json: object) => app.http.get(`/datatables/leaves?${encodeURI(JSON.stringify(json))}&_=1`);
    const { body } = await get({ plain: 7, other: '&plain=1&' }).expect(400);
    expect(body.message).toContain('"plain" has different values');
    const searched = await get({ search: 'AT&T &page=2&' }).expect(200);
    expect([...new URL(searched.body.pager.links.first, app.url).searchParams]).toEqual([
      ['search', 'AT&T &page=2&'],
      ['page', '1'],
    ]);
  });

  it.each(['format', 'fields'])('cannot replace the bare `%s` that a guard has seen', async (name) => {
    const { body } = await app.http.get(`/datatables/leaves?${name}=1&_params[${name}]=7`).expect(400);
    expect(body.message).toContain(`"${name}" has another value`);
    await app.http.delete(`/datatables/leaves/rows/2?${name}=1&_params[${name}]=7`).expect(400);
    await app.http
      .post(`/datatables/leaves?${name}=1`)
      .send({ [name]: 7 })
      .expect(400);
    await app.http.get(`/datatables/leaves?${name}=7&_params[${name}]=7`).expect(200);
  });

  it('are the only ones that `_params` takes, since a guard would not look there for the others', async () => {
    for (const query of ['plain=1&_params[plain]=7', '_params[plain]=7', '_params[plain][a]=7']) {
      const { body } = await app.http.get(`/datatables/leaves?${query}`).expect(400);
      expect(body.message).toContain('Send "plain" by its own name');
      await app.http.delete(`/datatables/leaves/rows/2?${query}`).expect(400);
    }
    await app.http
      .post('/datatables/leaves?plain=1')
      .send({ _params: { plain: 7 } })
      .expect(400);
  });

  inBrowser('in the element', () => {
    const browser = useBrowser();

    it("reach the scope from a row's table, from `params` and from `src`", async () => {
      const page = await browser.open(`${app.url}/datatables/trees/page?_row=1`);
      await shows(cells(page.locator('data-table data-table'), 2), ['Own']);
      const query = new URLSearchParams(everyName).toString();
      for (const attributes of [`src="/datatables/leaves" params="${query}"`, `src="/datatables/leaves?${query}"`]) {
        await page.evaluate(`document.body.innerHTML = '<data-table url-state="off" ${attributes}></data-table>'`);
        await shows(cells(page, 2), ['Own']);
      }
    });
  });
});
