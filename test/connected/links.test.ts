import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { linkedShop, Order } from './linked-shop.js';

describe.each(engines)('linked tables on $name', (engine) => {
  const app = useApp(engine, linkedShop);
  const at = (path: string) => (path.startsWith('/') ? path : `/datatables/${path}`);
  const get = (path: string, user = 'boss') => app.http.get(at(path)).set('x-user', user);
  const post = (path: string, body: object, user = 'boss') => app.http.post(at(path)).set('x-user', user).send(body);
  const read = async (path: string, user?: string) => (await get(path, user).expect(200)).body;
  const pluck = (items: any[], key: string) => items.map((item) => item[key]);
  const labels = async (path: string, user?: string) => pluck((await read(path, user)).data, 'label');
  const references = async (query: string) => pluck((await read(`orders?${query}`)).data, 'reference');
  const named = (items: any[], name: string) => items.find((item) => (item.key ?? item.name) === name);

  describe('table', () => {
    it('links to the panel, or else to the row alone, for those whom the guards admit', async () => {
      const { columns } = await read('orders/config');
      expect(named(columns, 'customer').recordUrl).toBe('/datatables/customers/page?_row={id}');
      expect(named(columns, 'gift').recordUrl).toBe('/datatables/products/page?_id={id}');
      expect(named(columns, 'lines').lineColumns[0].recordUrl).toBe('/datatables/products/page?_id={id}');
      expect(named(columns, 'tags').recordUrl).toBeUndefined();
      expect((await get('orders/config', 'clerk').expect(200)).text).not.toMatch(/recordUrl|customers|products/);

      const { gift } = (await read('orders')).data[0];
      expect(pluck((await read(`products?_id=${gift.id}`)).data, 'name')).toEqual(['Pen']);
      expect((await read('products?_id=other~one')).recordsTotal).toBe(0);
      expect((await get(`products/page?_id=${gift.id}`)).text).toMatch(/dt-narrowed.*<data-table src="[^"]*\?_id=/s);
    });

    it('labels and offers the rows as that table does, unless it has an offer of its own', async () => {
      expect((await read('customers/config')).rowLabel).toEqual(['first', 'last']);
      expect(await labels('orders/options/customer')).toEqual(['Ada Ash', 'Bo Birch']);
      expect(await labels('orders/options/referrer')).toEqual(['Ada Ash', 'Bo Birch', 'Cy Cedar']);
      expect(await labels('orders/options/to?_action=hand-over')).toEqual(['Ash', 'Birch']);
      expect(await labels('orders/options/lines.product')).toEqual(['Pen']);
      for (const customer of [3, 4]) {
        const { body } = await post('orders/create-form', { reference: 'X', customer }).expect(422);
        expect(Object.keys(body.errors)).toEqual(['customer']);
      }
      await post('orders/rows/1/actions/hand-over', { input: { to: 3 } }).expect(422);
      await post('orders/rows/1/actions/hand-over', { input: { to: 2 } }).expect(200);
    });

    it("gives that table's scope only the params that its guards admit", async () => {
      expect(await labels('orders/options/customer?region=south')).toEqual(['Cy Cedar']);
      expect(await labels('orders/options/customer?region=south', 'viewer')).toEqual(['Ada Ash', 'Bo Birch']);
      await post('orders/create-form?region=south', { reference: 'X', customer: 3 }, 'viewer').expect(422);
    });

    it('lets a picker create a row, if the guards and the hook of that table allow it', async () => {
      const creations = async (user: string) => {
        const { fields } = await read('orders/create-form', user);
        const [to] = (await read('orders/rows/1/actions/hand-over/form', user)).fields;
        return [named(fields, 'customer'), to, named(fields, 'lines').lines.fields[0]].map(({ create }) => create);
      };
      const customers = { title: 'Customers', url: '/datatables/customers/create-form' };
      const products = { title: 'Products', url: '/datatables/products/create-form' };
      expect(await creations('boss')).toEqual([customers, customers, products]);
      expect(await creations('viewer')).toEqual([undefined, undefined, products]);
      expect(await creations('clerk')).toEqual([undefined, undefined, undefined]);

      const { data } = (await post(products.url, { maker: 'c d', code: '2', name: 'Ink' }).expect(201)).body;
      expect(await labels(`orders/options/lines.product?_chosen[]=${data.DT_RowId}`)).toEqual(['Ink']);
    });
  });

  describe('related', () => {
    it('lists the tables whose guards and column admit the caller, and brings the panel', async () => {
      const { related, urls } = await read('customers/config');
      expect(pluck(related, 'title')).toEqual(['Orders', 'Referred']);
      expect((await read(related[0].countsUrl.replace('{id}', '1'))).recordsTotal).toBe(2);
      expect(pluck((await read(related[1].url.replace('{id}', '1'))).data, 'reference')).toEqual(['B1']);
      expect((await read(urls.row.replace('{id}', '1'))).data.first).toBe('Ada');
      expect(pluck((await read('customers/config', 'viewer')).related, 'by')).toEqual(['customer']);
      expect((await read('customers/config', 'caller')).related).toBeUndefined();
    });

    it('is a link from each row of the plain page, whose own links stay with the parent', async () => {
      expect((await get('customers/plain')).text).toContain('datatables/orders/plain?_parent[customer]=2">Orders</a>');
      expect((await get('customers/plain', 'caller')).text).not.toContain('orders');
      const { text } = await get('orders/plain?_parent[customer]=1&per_page=1').expect(200);
      expect(text).toMatch(/href="[^"]*_parent%5Bcustomer%5D=1[^"]*page=2/);
      expect(text).toContain('<input type="hidden" name="_parent[customer]" value="1">');
    });
  });

  describe('_parent', () => {
    const ADA = '_parent[customer]=1';

    it('narrows every list request, and the total too', async () => {
      expect(await read(`orders?${ADA}&search=A2`)).toMatchObject({ recordsTotal: 2, recordsFiltered: 1 });
      expect((await post('orders', { _parent: { customer: 2 } })).body.recordsTotal).toBe(1);
      expect(Number((await read(`orders/counts?${ADA}`)).summary.discount)).toBe(3);
      expect((await read(`orders/all?${ADA}`)).data).toHaveLength(2);
      expect(await labels(`orders/groups/status?${ADA}`)).toEqual(['done', 'open']);
      expect(await labels(`orders/options/status?${ADA}`)).toEqual(['done', 'open']);
      const { text } = await get(`orders/export?${ADA}&format=csv&fields=reference`).expect(200);
      expect(text.trim().split(/\s+/).slice(1)).toEqual(['A1', 'A2']);
    });

    it('follows a list, a composite key and two parents at once', async () => {
      expect(await references('_parent[tags]=1')).toEqual(['A1']);
      expect(await references(`_parent[gift]=${(await read('orders')).data[0].gift.id}`)).toEqual(['A1']);
      expect(await references(`${ADA}&_parent[referrer]=1`)).toEqual([]);
      for (const id of ['1abc', '9', '1,2', '99999999999999999999'])
        expect(await references(`_parent[customer]=${id}`)).toEqual([]);
    });

    it('is in the OpenAPI document', () => {
      const { paths } = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
      const names = (path: string) => pluck(paths[`/datatables/orders${path}`]!.get!.parameters!, 'name');
      expect(names('')).toEqual(expect.arrayContaining(['_parent[customer]', '_parent[gift]', '_id']));
      expect(names('/create-form').filter((name) => name.startsWith('_parent'))).toEqual([
        '_parent[customer]',
        '_parent[referrer]',
        '_parent[tags]',
      ]);
    });

    it('is refused unless it names one row of a relation that the caller may see', async () => {
      for (const query of ['_parent=1', '_parent[customer]=', '_parent[status]=open', '_parent[customer][]=1'])
        await get(`orders?${query}`).expect(400);
      const hidden = await get('orders?_parent[referrer]=1', 'clerk').expect(400);
      const unknown = await get('orders?_parent[nothing]=1', 'clerk').expect(400);
      expect(hidden.text.replace('referrer', 'nothing')).toBe(unknown.text);
    });

    it('is carried by the config, which drops what could not keep to it', async () => {
      const { urls, actions, columns } = await read(`orders/config?${ADA}`);
      for (const url of [urls.list, urls.counts, urls.export, urls.bulk, urls.groups, named(actions, 'create').url])
        expect(url).toContain('_parent%5Bcustomer%5D=1');
      expect(named(columns, 'customer').visible).toBe(false);
      expect(named(actions, 'import')).toBeUndefined();
      await app.http
        .post(at(`orders/import?${ADA}`))
        .set('x-user', 'boss')
        .type('text/csv')
        .send('reference\nZ')
        .expect(400);
      expect(named((await read('orders/config?_parent[gift]=a~b')).actions, 'create')).toBeUndefined();
      await post('orders/create-form?_parent[gift]=a~b', { reference: 'X', customer: 1 }).expect(422);
    });

    it('keeps a bulk action to the rows of the parent, and lets it move them away', async () => {
      const values = { status: 'held' };
      await post(`orders/bulk/edit?${ADA}`, { ids: [1, 3], values }).expect(404);
      expect((await post(`orders/bulk/edit?${ADA}`, { query: { search: '' }, values })).body.count).toBe(2);
      expect((await post('orders/bulk/edit', { query: { _parent: { customer: 1 } }, values })).body.count).toBe(2);
      expect(await references('filter[status]=held')).toEqual(['A1', 'A2']);
      await post(`orders/bulk/edit?${ADA}`, { ids: [2], values: { customer: 2 } }).expect(200);
      expect(await references(ADA)).toEqual(['A1']);
    });

    it('sets the relation of a new row, and leaves it out of the form', async () => {
      const { fields, html } = await read(`orders/create-form?${ADA}`);
      expect(named(fields, 'customer')).toBeUndefined();
      expect(named(fields, 'discount').value).toBe(5);
      expect(html).toContain('create-form?_parent%5Bcustomer%5D=1');
      const { data } = (await post(`orders/create-form?${ADA}&_parent[tags]=1`, { reference: 'N' }).expect(201)).body;
      expect(data).toMatchObject({ customer: { id: 1 }, discount: 5, tags: [{ label: 'rush' }] });
      await app.http
        .post(at(`orders/create-form?${ADA}`))
        .set('x-user', 'boss')
        .type('form')
        .send('reference=F')
        .expect(201);
    });

    it('creates nothing for a parent that is not on offer, or for another than the one posted', async () => {
      const before = await app.db.manager.count(Order);
      for (const id of [3, 4, 99, 'x']) {
        await get(`orders/create-form?_parent[customer]=${id}`).expect(422);
        await post(`orders/create-form?_parent[customer]=${id}`, { reference: 'X' }).expect(422);
      }
      await post(`orders/create-form?${ADA}`, { reference: 'X', customer: 2 }).expect(422);
      expect(await app.db.manager.count(Order)).toBe(before);
    });
  });
});
