import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { AsDataTable, TextColumn } from 'nestjs-datatables';
import { withApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { Employee, staff, StaffTable } from './staff.js';

@AsDataTable(Employee, { name: 'kept', exportable: false })
class KeptTable {
  @TextColumn() name: string;
  @TextColumn({ readableIf: () => false }) title: string;
}

it('OpenAPI says what the policies may take away', () =>
  withApp(sqljs, { ...staff, providers: [StaffTable, KeptTable] }, ({ nest }) => {
    const { paths } = JSON.parse(JSON.stringify(SwaggerModule.createDocument(nest, new DocumentBuilder().build())));
    expect(paths['/datatables/kept/export']).toBeUndefined();
    expect(paths['/datatables/staff/export'].get.responses).toHaveProperty('404');
    const cellsOf = (table: string) =>
      paths[`/datatables/${table}/all`].get.responses[200].content['application/json'].schema.properties.data.items
        .properties;
    expect([cellsOf('kept').name.nullable, cellsOf('kept').title.nullable]).toEqual([undefined, true]);
    expect(cellsOf('staff')).toHaveProperty('_readOnly');
    return Promise.resolve();
  }));
