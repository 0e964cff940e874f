import { AsDataTable, TextColumn } from 'nestjs-datatables';
import { Column, DataSource, Entity, PrimaryColumn } from 'typeorm';
import { type AppSetup, withApp } from '../support/app.js';
import { type Engine, engines } from '../support/engines.js';

@Entity()
class Word {
  @PrimaryColumn() id: number;
  @Column() text: string;
}

@AsDataTable(Word)
class WordsTable {
  @TextColumn() text: string;
}

async function warningsAtStart(engine: Engine, orm?: AppSetup['orm'], prepare?: (db: DataSource) => Promise<unknown>) {
  const warnings: string[] = [];
  const configure: AppSetup['configure'] = (nest) => {
    nest.useLogger({ log() {}, error() {}, warn: (text: string) => warnings.push(text) });
    return prepare?.(nest.get(DataSource));
  };
  await withApp(engine, { entities: [Word], providers: [WordsTable], orm, configure }, async () => {});
  return warnings.filter((text) => text.includes('database server'));
}

it.each(engines)('says nothing of a supported $name', async (engine) => {
  expect(await warningsAtStart(engine)).toEqual([]);
});

const postgres = engines.find(({ name }) => name === 'postgres');

(postgres ? it : it.skip).each([
  ['PostgreSQL 9.6.24 on x86_64', /PostgreSQL 9\.6\.24, which is too old.*PostgreSQL 13 or later/],
  ['CockroachDB CCL v25.1.0', /"CockroachDB CCL v25\.1\.0", which is not supported/],
])('names %s at start-up', async (banner, warning) => {
  // A function that comes first in the search path lets the server pass for another.
  const disguise = (db: DataSource) =>
    db.query(`CREATE FUNCTION public.version() RETURNS text LANGUAGE sql AS $$ SELECT text '${banner}' $$`);
  const orm = { extra: { options: '-c search_path=public,pg_catalog' } };
  expect(await warningsAtStart(postgres!, orm, disguise)).toEqual([expect.stringMatching(warning)]);
});
