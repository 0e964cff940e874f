import { Action, AsDataTable, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf, submit } from './browser.js';

@Entity()
class Tag {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @DeleteDateColumn() deletedAt: Date;
}

@Entity()
class Post {
  @PrimaryGeneratedColumn() id: number;
  @Column({ default: '' }) title: string;
  @Column({ nullable: true }) mainId: number;
  @ManyToOne(() => Tag) main: Tag;
  @ManyToOne(() => Tag, { lazy: true }) later: Promise<Tag>;
  @ManyToMany(() => Tag) @JoinTable() tags: Tag[];
  @OneToMany(() => Reply, (reply) => reply.post, { cascade: true }) replies: any[];
  @DeleteDateColumn() deletedAt: Date;
}

@Entity()
class Reply {
  @PrimaryGeneratedColumn() id: number;
  @Column() postId: number;
  @ManyToOne(() => Post, (post) => post.replies, { nullable: false }) post: Post;
  @DeleteDateColumn() deletedAt: Date;
}

@AsDataTable(Post, { actions: [Action.detail(), Action.edit(), Action.create(), Action.delete()] })
class PostsTable {
  @TextColumn() title: string;
  @NumberColumn() mainId: number;
  @RelationColumn({ offer: (query) => query.where(`${query.alias}.name <> 'secret'`) }) main: Tag;
  @RelationColumn() later: Tag;
  @RelationColumn() tags: Tag[];
  @RelationColumn() replies: Reply[];
}

@AsDataTable(Reply, { actions: [Action.create()] })
class RepliesTable {
  @NumberColumn() postId: number;
  @RelationColumn() post: Post;
}

describe.each(engines)('editing relations on $name', (engine) => {
  const app = useApp(engine, {
    entities: [Tag, Post, Reply],
    providers: [PostsTable, RepliesTable],
    seed: (db) =>
      db.manager.insert(
        Tag,
        ['red', 'green', 'blue', 'secret', 'gone'].map((name) => ({ name })),
      ),
  });
  const rows = rowsOf(app, 'posts');
  const fresh = async (body: object) => Number((await rows.create(body).expect(201)).body.data.DT_RowId);
  const edit = async (id: number, body: object) => (await rows.patch(id, body).expect(200)).body.data;
  const names = (row: any) => row.tags.map((tag: any) => tag.label).sort();

  test('a form holds only the chosen rows, and the rest are searched and paged', async () => {
    const main = (await rows.form(await fresh({ main: 1 }))).fields.find((field: any) => field.name === 'main');
    expect(main.choices).toEqual([{ value: 1, label: 'red' }]);
    const { body } = await app.http.get(main.optionsUrl).query({ search: 're', per_page: 1, page: 2 });
    expect(body).toEqual({ data: [{ id: 1, label: 'red' }], hasMore: false });
  });

  test.each([4, 99, 'x'])('%s is not on offer', async (main) => {
    expect((await rows.create({ main }).expect(422)).body.errors).toEqual({
      main: ['Main must be among the choices on offer.'],
    });
  });

  test('a foreign key cannot reach what its relation does not offer', async () => {
    const refused = { mainId: [expect.stringMatching(/among the choices on offer/)] };
    expect((await rows.patch(await fresh({}), { mainId: 4 }).expect(422)).body.errors).toEqual(refused);
    expect((await rows.create({ mainId: 99 }).expect(422)).body.errors).toEqual(refused);
  });

  test('a required relation is given by its key or by its picker', async () => {
    const [id, replies] = [await fresh({}), rowsOf(app, 'replies')];
    const { html } = (await app.http.get('/datatables/replies/create-form')).body;
    expect((await replies.create({ postId: id }).expect(201)).body.data.post.id).toBe(id);
    expect((await submit(app, html, { post: String(id) }).expect(201)).body.data.postId).toBe(id);
    expect((await replies.create({}).expect(422)).body.errors).toEqual({ post: ['Post is required.'] });
    await app.db.manager.delete(Reply, { postId: id });
  });

  test('a foreign key and its relation follow each other', async () => {
    const id = await fresh({ main: 1 });
    expect(await edit(id, { main: 2 })).toMatchObject({ mainId: 2, main: { id: 2 } });
    expect(await edit(id, { mainId: 3 })).toMatchObject({ mainId: 3, main: { id: 3 } });
    expect(await edit(id, { main: null })).toMatchObject({ mainId: null, main: null });
  });

  test('a lazy relation is set, kept and cleared', async () => {
    const id = await fresh({ later: 1 });
    expect((await edit(id, { later: 2 })).later.id).toBe(2);
    expect((await edit(id, { title: 'x' })).later.id).toBe(2);
    expect((await edit(id, { later: null })).later).toBeNull();
  });

  test('a collection gains, loses and is emptied', async () => {
    const id = await fresh({ tags: [1, 2] });
    expect(names(await edit(id, { tags: [2, 3] }))).toEqual(['blue', 'green']);
    expect((await submit(app, (await rows.form(id)).html, { tags: [] }).expect(200)).body.data.tags).toEqual([]);
  });

  test('links to soft-deleted rows survive an edit', async () => {
    const id = await fresh({ main: 5, later: 5, tags: [1, 5] });
    await app.db.manager.softDelete(Tag, 5);
    await submit(app, (await rows.form(id)).html, { title: 'x', tags: [] }).expect(200);
    await app.db.manager.restore(Tag, 5);
    expect(await rows.read(id)).toMatchObject({ title: 'x', main: { id: 5 }, later: { id: 5 }, tags: [{ id: 5 }] });
  });

  test('a child that needs its parent cannot be dropped, and is soft-deleted with it', async () => {
    const id = await fresh({});
    await app.db.manager.insert(Reply, { post: { id } });
    await rows.patch(id, { replies: [] }).expect(422);
    await rows.remove(id).expect(204);
    await rows.remove(id).expect(404);
    expect(await app.db.manager.find(Reply, { withDeleted: true })).toMatchObject([{ deletedAt: expect.anything() }]);
    expect(await app.db.manager.count(Post, { where: { id }, withDeleted: true })).toBe(1);
  });
});
