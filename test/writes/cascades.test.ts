import { Action, RelationColumn, TextColumn } from 'nestjs-datatables';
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
} from 'typeorm';
import { engines } from '../support/engines.js';
import { Editable, withTable } from './one-table.js';

describe.each(engines)('what a delete takes with it on $name', (engine) => {
  describe('for good', () => {
    @Entity()
    class Thing {
      @PrimaryColumn() id: number;
    }

    @Entity()
    class Post {
      @PrimaryColumn() id: number;
      @ManyToOne(() => Thing, { cascade: true, eager: true, onDelete: 'CASCADE' }) author: Thing;
      @ManyToMany(() => Thing, { cascade: true }) @JoinTable() tags: Thing[];
      @OneToOne(() => Thing, { cascade: true }) @JoinColumn() cover: Thing;
      @OneToMany(() => Reply, (reply) => reply.post, { cascade: true }) replies: any[];
    }

    @Entity()
    class Reply {
      @PrimaryColumn() id: number;
      @ManyToOne(() => Post, (post) => post.replies, { cascade: ['insert'] }) post: Post;
      @DeleteDateColumn() deletedAt: Date;
    }

    const authors: unknown[] = [];

    @Editable(Post)
    class Posts {
      @RelationColumn() tags: Thing[];

      afterDelete(post: Post) {
        authors.push(post.author.id);
      }
    }

    it('takes its own rows, and neither its parent nor what it shares', () =>
      withTable(engine, Posts, [Thing, Post, Reply], async ({ app, rows, manager }) => {
        const [author, tag, cover] = await manager.save(Thing, [{ id: 1 }, { id: 2 }, { id: 3 }]);
        await manager.save(Post, { id: 1, author, tags: [tag!], cover, replies: [{ id: 1 }, { id: 2 }] });
        await manager.save(Post, { id: 2, author, tags: [tag!] });
        await manager.softDelete(Reply, 2);

        await rows.remove(1).expect(204);
        expect(await app.column('rows', 'tags')).toEqual([[{ id: 2, label: '2' }]]);
        expect((await manager.find(Thing)).map(({ id }) => id).sort()).toEqual([1, 2]);
        expect([await manager.count(Reply, { withDeleted: true }), authors]).toEqual([0, [1]]);
      }));
  });

  describe('softly', () => {
    @Entity()
    class Comment {
      @PrimaryColumn() id: number;
      @Column({ default: 'x' }) name: string;
      @Column({ default: 0 }) votes: number;
      @ManyToOne(() => Comment, (comment) => comment.answers) parent: Comment;
      @OneToMany(() => Comment, (comment) => comment.parent, { cascade: true }) answers: Comment[];
      @OneToMany(() => Attachment, (file) => file.comment, { cascade: true, eager: true }) files: any[];
      @DeleteDateColumn() deletedAt: Date;
    }

    @Entity()
    class Attachment {
      @PrimaryColumn() id: number;
      @ManyToOne(() => Comment, (comment) => comment.files) comment: Comment;
    }

    const voteForAll = Action.custom<Comment>('vote', async (comment, { manager }) => {
      await manager.save(Object.assign(comment, { name: 'voted' }));
      await manager.query('UPDATE comment SET votes = votes + 1');
    });

    @Editable(Comment, voteForAll.bulk())
    class Comments {
      @TextColumn() name: string;

      scope(query: any, { params }: any) {
        if (params.trash) query.withDeleted();
      }
    }

    const withThread = (use: Parameters<typeof withTable>[3]) =>
      withTable(engine, Comments, [Comment, Attachment], async (tools) => {
        const { manager } = tools;
        for (const id of [1, 2, 3]) await manager.insert(Comment, { id, parent: id > 1 ? { id: id - 1 } : undefined });
        await manager.insert(Comment, { id: 4, parent: { id: 1 }, deletedAt: new Date('2020-01-01T00:00Z') });
        await manager.insert(Attachment, { id: 1, comment: { id: 1 } });
        await use(tools);
      });

    it('follows answers to any depth, and leaves what cannot be soft-deleted or was already', () =>
      withThread(async ({ app, rows, manager }) => {
        const older = () => manager.findOne(Comment, { where: { id: 4 }, withDeleted: true, loadRelationIds: true });
        const before = await older();
        await rows.remove(1).expect(204);
        expect(await app.column('rows', 'name')).toEqual([]);
        expect(await older()).toEqual(before);
        await manager.restore(Comment, 1);
        expect((await manager.findOneBy(Comment, { id: 1 }))!.files).toHaveLength(1);
      }));

    it('does not pretend to delete a deleted row', () =>
      withThread(async ({ app }) => {
        await app.http.delete('/datatables/rows/rows/4?trash=1').expect(409);
        const { body } = await app.http.post('/datatables/rows/bulk/delete?trash=1').send({ ids: [3, 4] });
        expect(body).toMatchObject({ statusCode: 409, errors: { 4: ['This row has been deleted already.'] } });
        await app.http
          .post('/datatables/rows/bulk/delete')
          .send({ ids: [1, 3] })
          .expect(200, { count: 2 });
      }));

    it('gives each row of a bulk action as the earlier ones have left it', () =>
      withThread(async ({ app, manager }) => {
        await app.http
          .post('/datatables/rows/bulk/vote')
          .send({ ids: [1, 2] })
          .expect(200);
        expect((await manager.find(Comment)).map(({ votes }) => votes)).toEqual([2, 2, 2]);
      }));
  });

  it('spares an excepted row, however the database lets its id be spelt', async () => {
    @Entity()
    class Ticket {
      @PrimaryColumn('uuid') id: string;
    }

    @Editable(Ticket)
    class Tickets {
      @TextColumn() id: string;
    }

    await withTable(engine, Tickets, [Ticket], async ({ app, manager }) => {
      const [kept, gone] = ['aaaaaaaa', 'bbbbbbbb'].map((start) => `${start}-0000-4000-8000-000000000000`);
      await manager.insert(Ticket, [{ id: kept }, { id: gone }]);
      const except = [engine.name === 'sqlite' ? kept : kept!.toUpperCase()];
      await app.http
        .post('/datatables/rows/bulk/delete')
        .send({ query: { search: '' }, except })
        .expect(200);
      expect(await app.column('rows', 'id')).toEqual([kept]);
    });
  });
});
