import { ForbiddenException } from '@nestjs/common';
import { AsDataTable } from 'nestjs-datatables';
import { Not } from 'typeorm';
import { Doc, DocsTable, documents, Folder, OPTIONS, reseed } from '../access/documents.js';
import { checkRoute, MATRIX } from '../access/matrix.js';
import { mainArrangements, OWN_ROWS, Site } from './arrangements.js';

/** Its scope admits every row, so only the arrangement keeps the tenants apart. */
@AsDataTable(Doc, { ...OPTIONS, name: 'docs' })
class UnscopedTable extends DocsTable {
  override scope() {}

  beforeSave({ tenant }: Doc, { user }: any) {
    if (tenant !== user.tenant) throw new ForbiddenException();
  }
}

const contents = {
  entities: documents.entities,
  providers: [UnscopedTable],
  users: { a: 'owner', b: 'stranger' },
  table: 'docs',
  policies: { doc: OWN_ROWS, folder: 'id IN (SELECT "folderId" FROM doc)' },
};

if (mainArrangements.length === 0) it.skip('the access matrix under each arrangement needs PostgreSQL', () => {});
else
  describe.each(mainArrangements)('the access matrix under $name', ({ engine, arrange }) => {
    const site = new Site(engine, contents);
    beforeAll(() => arrange(site));
    afterAll(() => site.stop());

    it.each(Object.keys(MATRIX))('%s', async (route) => {
      const [own, other] = [site.managers.a!, site.managers.b!];
      const id = await reseed(own.connection);
      if (other !== own) {
        await own.delete(Doc, { tenant: 'b' });
        await reseed(other.connection);
        await other.delete(Doc, { tenant: Not('b') });
        await other.delete(Folder, { name: 'private-folder' });
      }
      await checkRoute(site.app.url, route, id, own);
    });
  });
