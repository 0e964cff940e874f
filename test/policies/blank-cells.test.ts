import { Action, AsDataTable, BooleanColumn, NumberColumn, RelationColumn } from 'nestjs-datatables';
import { Column, Entity, ManyToOne, PrimaryColumn } from 'typeorm';
import { edited } from '../import/office.js';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { Employee, Office, reseed, staff } from './staff.js';

@Entity()
class Desk {
  @PrimaryColumn() id: number;
  @ManyToOne(() => Office) office: Office;
  @Column() isFree: boolean;
  @Column() isOpen: boolean;
  @Column() isTall: boolean;
}

@AsDataTable(Desk, {
  name: 'desks',
  initialValues: () => ({ isFree: true }),
  actions: [Action.create(), Action.import()],
})
class DesksTable {
  @NumberColumn() id: number;
  @RelationColumn() office: Office;
  @BooleanColumn() isFree: boolean;
  @BooleanColumn({ fillFrom: 'office.isOpen' }) isOpen: boolean;
  @BooleanColumn() isTall: boolean;
}

describe.each(engines)('blank cells in an import, on $name', (engine) => {
  const app = useApp(engine, { entities: [...staff.entities, Desk], providers: [...staff.providers, DesksTable] });
  const stored = (id: number) =>
    app.db.manager.findOneOrFail(Employee, { where: { id }, relations: { grade: true, goals: true } });
  const exported = async (format: string, user: string) =>
    (await fetch(`${app.url}/datatables/staff/export?format=${format}`, { headers: { 'x-user': user } })).arrayBuffer();
  async function imported(path: string, body: ArrayBuffer | string): Promise<any> {
    const headers = { 'x-user': 'hr', 'content-type': 'application/octet-stream' };
    return (await fetch(`${app.url}/datatables/${path}`, { method: 'POST', body, headers })).json();
  }
  beforeEach(() => reseed(app.db));

  it.each(['csv', 'xlsx'])('erase nothing that readableIf hid from a %s export', async (format) => {
    const before = await stored(2);
    const result = await imported('staff/import?_baseline=ignore', await exported(format, 'ann'));
    expect(result).toMatchObject({ updated: 0, failed: 0 });
    expect(result.warnings).toContain(
      'Blank cells of Salary may be hidden values. The stored values are kept, first in row 3.',
    );
    expect(await stored(2)).toEqual(before);
  });

  it('empty a value where the baseline shows the edit', async () => {
    const workbook = Buffer.from(await exported('xlsx', 'hr'));
    const file = await edited(workbook, (sheet) => (sheet.getCell('E3').value = null));
    expect(await imported('staff/import', new Uint8Array(file).buffer)).toMatchObject({ updated: 1, warnings: [] });
    expect(await stored(2)).toMatchObject({ salary: null, bonus: 70_050 });
  });

  it('leave the other cells of the row to be written', async () => {
    expect(await imported('staff/import', 'id,name,salary,bonus\n2,New,,3')).toMatchObject({ updated: 1 });
    expect(await stored(2)).toMatchObject({ name: 'New', salary: 654_321, bonus: 300 });
  });

  it("keep a boolean's first value or let it be filled, and are otherwise missing", async () => {
    const file = 'id,office,isFree,isOpen,isTall\n1,unsent-office,,,';
    expect((await imported('desks/import', file)).errors).toMatchObject([{ column: 'isTall' }]);
    expect(await imported('desks/import', `${file}false`)).toMatchObject({ created: 1 });
    expect(await app.db.manager.find(Desk)).toMatchObject([{ isFree: true, isOpen: true, isTall: false }]);
  });
});
