import { Length } from 'class-validator';
import { Action, AsDataTable, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { useApp, withApp } from '../support/app.js';
import { engines, sqljs } from '../support/engines.js';
import { rowsOf, submit, untouched } from '../writes/browser.js';

@Entity()
class Tag {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

@Entity()
class Cover {
  @PrimaryGeneratedColumn() id: number;
  @Column() text: string;
}

@Entity()
class Book {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column({ default: 'a' }) name: string;
  @OneToMany(() => Page, (page) => page.book, { cascade: true, eager: true }) pages: Relation<Page>[];
  @OneToMany(() => Note, (note) => note.book) notes: Promise<Note[]>;
  @OneToOne(() => Blurb, (blurb) => blurb.book) blurb: Relation<Blurb>;
  @OneToOne(() => Cover, { onDelete: 'CASCADE' }) @JoinColumn() cover: Cover;
  @ManyToMany(() => Tag) @JoinTable() tags: Tag[];
}

@Entity()
class Page {
  @PrimaryColumn('uuid') bookId: string;
  @PrimaryColumn() number: number;
  @Column() text: string;
  @ManyToOne(() => Book, (book) => book.pages, { orphanedRowAction: 'delete' }) book: Relation<Book>;
}

@Entity({ orderBy: { text: 'DESC' } })
class Note {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column() text: string;
  @DeleteDateColumn() deleted: Date;
  @ManyToOne(() => Book, (book) => book.notes) book: Promise<Book>;
  @ManyToOne(() => Tag) tag: Tag;
  @ManyToMany(() => Tag) @JoinTable() tags: Tag[];
}

@Entity()
class Blurb {
  @PrimaryGeneratedColumn() id: number;
  @Column() text: string;
  @OneToOne(() => Book, (book) => book.blurb, { cascade: true, nullable: false }) @JoinColumn() book: Relation<Book>;
}

class TextFields {
  @TextColumn() @Length(1, 9) text: string;
}

class PageFields extends TextFields {
  @NumberColumn() number: number;
}

class NoteFields extends TextFields {
  @RelationColumn() tag: Tag;
  @RelationColumn({ offer: 'all' }) tags: Tag[];
}

@AsDataTable(Book, { name: 'books', actions: [Action.detail(), Action.create(), Action.edit()] })
class BooksTable {
  @RelationColumn({ edit: PageFields }) pages: Page[];
  @RelationColumn({ edit: NoteFields }) notes: Note[];
  @RelationColumn({ edit: TextFields }) blurb: Blurb;
  @RelationColumn({ edit: TextFields }) cover: Cover;

  scope(query: any) {
    query.where({ name: 'a' });
  }
}

const entities = [Tag, Cover, Book, Page, Note, Blurb];

describe.each(engines)('the shapes of lines on $name', (engine) => {
  const app = useApp(engine, {
    entities,
    providers: [BooksTable],
    seed: ({ manager }) =>
      manager.save(
        Tag,
        [1, 2].map((id) => ({ id, name: `T${id}` })),
      ),
  });
  const books = rowsOf(app, 'books');
  const create = async (values: object) => (await books.create(values).expect(201)).body.data;
  const patch = async (row: any, values: object) => (await books.patch(row.DT_RowId, values).expect(200)).body.data;

  test("a composite key that holds the parent's can be used again at once", async () => {
    const book = await create({ pages: [1, 2].map((number) => ({ number, text: 'old' })) });
    const { DT_RowId } = book._lines.pages[0];
    const { _lines } = await patch(book, {
      pages: [
        { DT_RowId, text: 'kept' },
        { number: 2, text: 'new' },
      ],
    });
    expect(_lines.pages).toMatchObject([
      { number: 1, text: 'kept' },
      { number: 2, text: 'new' },
    ]);
    const { status, body } = await books.patch(book.DT_RowId, { pages: [{ DT_RowId }, { number: 1, text: 'again' }] });
    expect([status, Object.keys(body.errors)]).toEqual([409, [expect.stringMatching(/^pages\.1/)]]);
  });

  test('lazy lines with uuids and a delete date are deleted softly, and stay out of the form', async () => {
    const book = await create({
      notes: [
        { text: 'a', tags: [1] },
        { text: 'b', tags: [1, 2] },
      ],
    });
    const [b, a] = book._lines.notes.map(({ DT_RowId }: any) => ({ DT_RowId }));
    expect((await patch(book, { notes: [{ ...b, tags: [2] }] }))._lines.notes).toMatchObject([
      { text: 'b', tags: [{ id: 2 }] },
    ]);
    await books.patch(book.DT_RowId, { notes: [a] }).expect(422);
    await patch(book, { notes: [] });
    const left = await app.db.manager.find(Note, { where: { book: { id: book.DT_RowId } }, withDeleted: true });
    expect(left.map(({ deleted }) => deleted !== null)).toEqual([true, true]);
  });

  test("a scoped parent's lines offer only what lines in scope use", async () => {
    const { manager } = app.db;
    for (const [name, tag] of [
      ['a', 1],
      ['b', 2],
    ] as const) {
      const { id } = await manager.save(Book, { name });
      const note = await manager.save(Note, { text: 'x', tag: { id: tag } });
      await manager.createQueryBuilder().relation(Note, 'book').of(note.id).set(id);
    }
    expect((await app.http.get('/datatables/books/options/notes.tag')).body.data).toEqual([{ id: 1, label: 'T1' }]);
    expect((await books.create({ notes: [{ text: 'x', tag: 2 }] })).body.errors).toHaveProperty(['notes.0.tag']);
    await create({ notes: [{ text: 'x', tag: 1 }] });
  });

  test.each([
    ['blurb', Blurb],
    ['cover', Cover],
  ] as const)('a one-to-one %s is created, changed in place and deleted', async (key, entity) => {
    const texts = async () => (await app.db.manager.find(entity)).map(({ text }) => text);
    expect((await books.create({ [key]: { text: '' } })).body.errors).toHaveProperty([`${key}.text`]);
    const book = await create({ [key]: { text: 'one' } });
    expect((await patch(book, { [key]: { text: 'two' } }))[key].id).toBe(book[key].id);
    for (const wrong of [book[key].id, book[key], { DT_RowId: '999' }, []])
      await books.patch(book.DT_RowId, { [key]: wrong }).expect(422);
    const form = await books.form(book.DT_RowId);
    await patch(book, untouched(form));
    await submit(app, form.html).expect(200);
    expect(await texts()).toEqual(['two']);
    expect((await patch(book, { [key]: null }))[key]).toBeNull();
    expect(await texts()).toEqual([]);
    await submit(app, (await books.form(book.DT_RowId)).html, { [`${key}[text]`]: 'three' }).expect(200);
    expect(await texts()).toEqual(['three']);
  });
});

function classOf(columns: Record<string, PropertyDecorator>) {
  class Fields {}
  for (const [key, decorate] of Object.entries(columns)) decorate(Fields.prototype, key);
  return Fields;
}

test.each<[RegExp, Record<string, PropertyDecorator>, Action[]?]>([
  [/one-to-many or one-to-one/, { tags: RelationColumn({ edit: TextFields }) }],
  [/a class with columns/, { pages: RelationColumn({ edit: Page }) }],
  [/"offer" would have no effect/, { pages: RelationColumn({ edit: TextFields, offer: 'all' }) }],
  [/cannot have lines/, { blurb: RelationColumn({ edit: classOf({ book: RelationColumn({ edit: TextFields }) }) }) }],
  [/gets its parent from the form/, { pages: RelationColumn({ edit: classOf({ bookId: TextColumn() }) }) }],
  [/"showIf" names "nam".*Did you mean "name"/, { name: TextColumn(), tags: RelationColumn({ showIf: { nam: 'a' } }) }],
  [
    /"colour" is not a property of Tag/,
    { name: TextColumn(), tags: RelationColumn({ dependsOn: { name: 'colour' } }) },
  ],
  [/picker of one row/, { name: TextColumn({ fillFrom: 'tags.name' }), tags: RelationColumn() }],
  [/needs Action.create/, { name: TextColumn() }, [Action.duplicate()]],
])('start-up refuses a misuse with %s', async (message, columns, actions = []) => {
  const table = classOf(columns);
  AsDataTable(Book, { name: 'books', actions })(table);
  await expect(
    withApp(sqljs, { entities, providers: [table], orm: { synchronize: false } }, async () => {}),
  ).rejects.toThrow(message);
});
