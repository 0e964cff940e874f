import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { useApp } from '../support/app.js';
import { engines, sqljs } from '../support/engines.js';
import { StatementLog } from '../support/statement-log.js';
import { rowsOf, submit, untouched } from '../writes/browser.js';
import { heard, Line, Order, shop, storedLines, storeOrder } from './shop.js';

const refusal = ({ status, body }: any) => [status, ...Object.keys(body.errors ?? {}).sort()];
const AS_STORED = [
  [1, 1, 3],
  [2, 1, 3],
];

describe.each(engines)('lines on $name', (engine) => {
  const log = new StatementLog();
  const app = useApp(engine, { ...shop, orm: { logger: log } });
  const orders = rowsOf(app, 'orders');
  beforeEach(() => void (heard.length = 0));

  test('are created with their parent, or not at all', async () => {
    const bad = await orders.create({
      reference: 'N',
      lines: [
        { product: 999, quantity: 1 },
        { product: 2, quantity: 0 },
      ],
    });
    expect(refusal(bad)).toEqual([422, 'lines.0.product', 'lines.0.unitPrice', 'lines.1.quantity']);
    expect(refusal(await orders.create({ reference: 'N' }))).toEqual([422, 'lines']);
    const lines = [
      { product: 1, quantity: 2 },
      { product: 2, quantity: 1, unitPrice: '8.00' },
    ];
    const { data } = (await orders.create({ reference: 'N', lines }).expect(201)).body;
    expect(await storedLines(app.db, data.DT_RowId)).toEqual([
      [1, 2, 4.5],
      [2, 1, 8],
    ]);
    expect(data._lines.lines[0]).toEqual({
      DT_RowId: expect.any(String),
      product: { id: 1, label: 'private-1' },
      quantity: 2,
      unitPrice: '4.50',
      cost: 987654,
      gift: false,
    });
    expect(await app.db.manager.findOneBy(Order, { reference: 'N' })).toMatchObject({ pieces: 3 });
  });

  test('are changed, created and deleted by one list, which hooks and listeners see', async () => {
    const { id, lines } = await storeOrder(app.db);
    await orders
      .patch(id, {
        lines: [
          { ...lines[0], quantity: 3 },
          { product: 3, quantity: 5, pin: 'secret' },
        ],
      })
      .expect(200);
    expect(await storedLines(app.db, id)).toEqual([
      [1, 3, 3],
      [3, 5, 4.5],
    ]);
    const to = [
      { ...lines[0], quantity: 3 },
      { product: '3', quantity: 5 },
    ];
    const from = lines.map((line) => expect.objectContaining({ ...line, quantity: 1 }));
    expect(heard).toEqual([
      { products: ['private-1', 'private-3'], changes: { lines: { from, to } } },
      'removed private-2',
    ]);
    expect(await app.db.manager.findOneBy(Order, { id })).toMatchObject({ pieces: 8, version: 2 });
    expect(await app.db.manager.findOneBy(Line, { id: Number(lines[0]!.DT_RowId) })).toMatchObject({ weight: 30 });
  });

  test('are left alone by a form that comes back untouched, and by one without their key', async () => {
    const { id } = await storeOrder(app.db);
    const form = await orders.form(id);
    await orders.patch(id, untouched(form)).expect(200);
    await submit(app, form.html).expect(200);
    expect(heard).toEqual([]);
    await orders.patch(id, { remark: 'Soon' }).expect(200);
    expect(await storedLines(app.db, id)).toEqual(AS_STORED);
  });

  test('cannot be taken from another parent, nor lost through a list that is not one of lines', async () => {
    const [{ id, lines }, other] = [await storeOrder(app.db), await storeOrder(app.db, [999], 'b')];
    expect(refusal(await orders.patch(id, { lines: [lines[0], other.lines[0]] }))).toEqual([422, 'lines.1']);
    expect(refusal(await orders.patch(id, { lines: [lines[0], lines[0]] }))).toEqual([422, 'lines.1']);
    expect(refusal(await orders.create({ reference: 'X', lines }))).toEqual([422, 'lines', 'lines.0', 'lines.1']);
    const tooMany = Array.from({ length: 201 }, () => ({}));
    for (const list of [[lines[0]!.DT_RowId], [], null, '', {}, [null], tooMany])
      expect(refusal(await orders.patch(id, { lines: list }))).toEqual([422, 'lines']);
    await orders.patch(id, { lines: (await orders.read(id)).lines }).expect(422);
    expect(refusal(await orders.bulk('edit', { ids: [id], values: { lines: [] } }))).toEqual([422, 'lines']);
    expect([await storedLines(app.db, id), await storedLines(app.db, other.id)]).toEqual([AS_STORED, [[999, 1, 3]]]);
  });

  test('are left out of an import, which still obeys the rules about them', async () => {
    const { id, reference } = await storeOrder(app.db);
    const { body } = await app.http
      .post('/datatables/orders/import')
      .type('text/csv')
      .send(`reference,remark,lines\n${reference},New,`)
      .expect(200);
    expect(JSON.stringify(body.warnings)).toContain('Lines');
    expect(await storedLines(app.db, id)).toEqual(AS_STORED);
    await app.http.post('/datatables/orders/import').type('text/csv').send('reference\nWithout').expect(422);
  });

  test('are covered by the version', async () => {
    const { id, lines } = await storeOrder(app.db);
    const form = await orders.form(id);
    await app.db.manager.update(Line, lines[0]!.DT_RowId, { quantity: 9 });
    await orders.patch(id, untouched(form)).expect(409);
  });

  test('free their unique values before others take them', async () => {
    const { id, lines } = await storeOrder(app.db, [1, 2, 3, 7]);
    const shifted = lines.slice(0, 3).map((line, at) => ({ ...line, product: at + 2 }));
    await orders.patch(id, { lines: [...[1, 7].map((product) => ({ product, quantity: 2 })), ...shifted] }).expect(200);
    expect((await storedLines(app.db, id)).map(([product]) => product)).toEqual([2, 3, 4, 1, 7]);
  });

  test("have the database's refusals at their cells, and then nothing is saved", async () => {
    const { id, lines } = await storeOrder(app.db);
    const twice = [lines[0], { product: 5, quantity: 1 }, { product: 1, quantity: 1 }];
    expect(refusal(await orders.patch(id, { lines: twice }))).toEqual([409, 'lines.2.product']);
    const large = [
      { ...lines[0], quantity: 5 },
      { ...lines[1], quantity: 5000 },
    ];
    expect(refusal(await orders.patch(id, { lines: large }))).toEqual([422, expect.stringMatching(/^lines\.1/)]);
    expect(await storedLines(app.db, id)).toEqual(AS_STORED);
  });

  test('obey their own permissions, and are filled even where the caller cannot write', async () => {
    const { id, lines } = await storeOrder(app.db);
    const patch = (list: unknown[]) => orders.patch(id, { lines: list }).set('x-user', 'clerk');
    expect(refusal(await patch([{ ...lines[0], unitPrice: '0', cost: 1 }]))).toEqual([
      422,
      'lines.0.cost',
      'lines.0.unitPrice',
    ]);
    const answers = [await patch([{ product: 4, quantity: 1 }]).expect(200)];
    for (const path of [`rows/${id}/edit-form`, 'options/lines.product', 'config', `create-form?_from=${id}`])
      answers.push(await app.http.get(`/datatables/orders/${path}`).set('x-user', 'clerk').expect(200));
    for (const { text } of answers) expect(text).not.toMatch(/cost|987654|sesame/);
    expect(await app.db.manager.findOneBy(Line, { order: { id } })).toMatchObject({ cost: 987654 });
    expect(await storedLines(app.db, id)).toEqual([[4, 1, 4.5]]);
  });

  test('take as many statements for 200 as for 3', async () => {
    const counts: number[][] = [];
    for (const size of [3, 200]) {
      const fresh = (from: number) =>
        Array.from({ length: size }, (_, at) => ({ product: from + at, quantity: at + 1 }));
      let data: any;
      const count = async (send: () => any, status = 200) =>
        (await log.during(async () => ({ data } = (await send().expect(status)).body))).length;
      const created = await count(() => orders.create({ reference: `S${size}`, lines: fresh(1) }), 201);
      const moved = fresh(201).map((line, at) => ({
        ...line,
        quantity: at + 2,
        DT_RowId: data._lines.lines[at].DT_RowId,
      }));
      const changed = await count(() => orders.patch(data.DT_RowId, { lines: moved }));
      expect(await storedLines(app.db, data.DT_RowId)).toEqual(
        moved.map(({ product, quantity }) => [product, quantity, 4.5]),
      );
      const replaced = await count(() => orders.patch(data.DT_RowId, { lines: fresh(401) }));
      expect(await storedLines(app.db, data.DT_RowId)).toEqual(
        fresh(401).map(({ product, quantity }) => [product, quantity, 4.5]),
      );
      counts.push([created, changed, replaced]);
    }
    expect(counts[1]).toEqual(counts[0]);
  });

  test('are described for a grid', async () => {
    const { id, lines } = await storeOrder(app.db);
    const field = (await orders.form(id)).fields.find(({ name }: any) => name === 'lines');
    expect(field).toMatchObject({ type: 'lines', lines: { max: 200 } });
    expect(field.value[0]).toEqual({
      ...lines[0],
      product: 1,
      quantity: 1,
      unitPrice: '3.00',
      cost: 987654,
      gift: false,
    });
    expect(field.lines.rows[1].fields.product).toEqual({ value: 2, choices: [{ value: 2, label: 'private-2' }] });
    const [product, quantity, unitPrice] = field.lines.fields;
    expect([quantity.summary, quantity.min, unitPrice.fillFrom]).toEqual(['sum', 1, 'product']);
    const { body } = await app.http.get(product.optionsUrl).set('x-user', 'stranger');
    expect(body.data).toEqual([{ id: 999, label: 'theirs', fills: { unitPrice: '1.00', cost: 987654 } }]);
  });

  test('are duplicated with their parent, less what is unique or write-only', async () => {
    const { id } = await storeOrder(app.db);
    const { url } = (await orders.read(id)).actions.find(({ name }: any) => name === 'duplicate');
    const { body: form, text } = await app.http.get(url).expect(200);
    expect(text).not.toContain('sesame');
    expect(untouched(form)).toMatchObject({ reference: null, remark: 'Fragile' });
    const copies = [
      await orders.create({ ...untouched(form), reference: 'C1' }),
      await submit(app, form.html, { reference: 'C2' }),
    ];
    for (const copy of [id, ...copies.map(({ body }) => body.data.DT_RowId)])
      expect(await storedLines(app.db, copy)).toEqual(AS_STORED);
  });
});

describe.each(['express', 'fastify'] as const)("a form's HTML with %s", (adapter) => {
  const app = useApp(sqljs, { ...shop, adapter });
  const orders = rowsOf(app, 'orders');

  test('changes, removes and adds lines without a script', async () => {
    const { id } = await storeOrder(
      app.db,
      Array.from({ length: 30 }, (_, at) => at + 1),
    );
    const { html } = await orders.form(id);
    expect(refusal(await submit(app, html, { 'lines[0][_remove]': 'true', 'lines[25][quantity]': '0' }))).toEqual([
      422,
      'lines.25.quantity',
    ]);
    const typed = {
      'lines[0][_remove]': 'true',
      'lines[1][quantity]': '7',
      'lines[30][product]': '99',
      'lines[30][quantity]': '2',
    };
    await submit(app, html, typed).expect(200);
    const lines = await storedLines(app.db, id);
    expect([lines.length, lines[0], lines.at(-1)]).toEqual([30, [2, 7, 3], [99, 2, 4.5]]);
  });

  test('is in the OpenAPI document', () => {
    const { paths } = JSON.parse(JSON.stringify(SwaggerModule.createDocument(app.nest, new DocumentBuilder().build())));
    const { get, post } = paths['/datatables/orders/create-form'];
    const line = post.requestBody.content['application/json'].schema.properties.lines.items;
    expect(Object.keys(line.properties)).toEqual([
      'DT_RowId',
      'product',
      'quantity',
      'unitPrice',
      'cost',
      'gift',
      'pin',
    ]);
    expect(get.parameters).toContainEqual(expect.objectContaining({ name: '_from' }));
  });
});
