import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { AppModule } from '../../sample-app/src/app.module.js';
import { useApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';

describe("the sample app's OpenAPI document", () => {
  let paths: any;
  const app = useApp(sqljs, {
    root: () => [AppModule.on()],
    // Before the app starts, as the Nest documentation does it.
    configure: (nest) =>
      (paths = JSON.parse(JSON.stringify(SwaggerModule.createDocument(nest, new DocumentBuilder().build()).paths))),
  });
  const schemaOf = (part: any) => part.content['application/json'].schema;

  it('has every route that the server has, with a summary, a tag, its path parameters and its errors', () => {
    const routes = app.nest
      .getHttpAdapter()
      .getInstance()
      .router.stack.flatMap(({ route }: any) => route ?? []);
    const generated = routes.filter(({ path }: any) => /^\/datatables\/(?!assets)/.test(path));
    expect(generated.length).toBeGreaterThan(70);
    for (const { path, methods } of generated) {
      const { summary, tags, parameters, responses } = paths[path.replace(/:(\w+)/g, '{$1}')][Object.keys(methods)[0]!];
      expect([path, typeof summary, tags]).toEqual([
        path,
        'string',
        [path.split('/')[2].replace('ajax', 'datatables')],
      ]);
      expect(parameters.filter((parameter: any) => parameter.in === 'path').map(({ name }: any) => `:${name}`)).toEqual(
        path.match(/:\w+/g) ?? [],
      );
      expect(schemaOf(responses[400]).properties.message).toEqual({ type: 'string' });
    }
  });

  it("describes a table's real parameters and rows", async () => {
    const { parameters, responses } = paths['/datatables/products'].get;
    expect(parameters.map(({ name }: any) => name)).toEqual(
      expect.arrayContaining(['page', 'sort', 'filter[price]', 'filter[released]']),
    );
    const page = await app.list('products');
    const { properties } = schemaOf(responses[200]);
    expect(Object.keys(properties)).toEqual(expect.arrayContaining(Object.keys(page)));
    expect(Object.keys(properties.data.items.properties)).toEqual(Object.keys(page.data[0]));
    expect(properties.data.items.properties).toMatchObject({
      price: { type: 'string', format: 'decimal' },
      status: { enum: ['draft', 'on_sale', 'sold_out'] },
      tags: { type: 'array', items: { properties: { id: { type: 'integer' } } } },
    });
  });

  it('describes `_params` and `_namedRows`', () => {
    const { parameters, responses } = paths['/datatables/products/bulk/{action}'].post;
    expect(parameters.map(({ name }: any) => name)).toEqual(expect.arrayContaining(['_params', '_namedRows']));
    expect(schemaOf(responses[404]).properties).toHaveProperty('namedRows');
  });

  it("describes a bulk action's `_progress`", () => {
    const { parameters } = paths['/datatables/products/bulk/{action}'].post;
    expect(parameters.map(({ name }: any) => name)).toContain('_progress');
  });

  it('describes what can be written', () => {
    const create = paths['/datatables/products/create-form'].post;
    expect([schemaOf(create.requestBody).required, Object.keys(create.responses)]).toEqual([
      ['name', 'price'],
      ['201', '400', '403', '409', '422'],
    ]);
    const update = schemaOf(paths['/datatables/towns/rows/{id}'].patch.requestBody);
    expect(Object.keys(update.properties)).toEqual([
      'name',
      'postalCode',
      'department',
      'population',
      'active',
      '_version',
    ]);
    expect(paths['/datatables/products/bulk/{action}'].post.parameters[0].schema.enum).toEqual(['publish', 'delete']);
  });
});
