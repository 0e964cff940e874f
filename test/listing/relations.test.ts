import {
  Action,
  AsDataTable,
  DateColumn,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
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
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';

@Entity()
class Writer {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @ManyToOne(() => Writer) mentor: Relation<Writer> | null;
  @OneToOne(() => Desk, (desk) => desk.writer) desk: Relation<Desk>;
  @DeleteDateColumn() deletedAt: Date;
}

@Entity()
class Desk {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @OneToOne(() => Writer, (writer) => writer.desk) @JoinColumn() writer: Relation<Writer>;
}

@Entity()
class Topic {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @ManyToMany(() => Post, (post) => post.topicsWithAVeryLongPropertyName) postsWithAnEvenLongerPropertyName: Relation<
    Post[]
  >;
  @DeleteDateColumn() deletedAt: Date;
}

@Entity()
class Post {
  @PrimaryGeneratedColumn() id: number;
  @Column() title: string;
  @ManyToOne(() => Writer, { eager: true }) author: Relation<Writer> | null;
  @ManyToOne(() => Writer, { lazy: true }) reviewer: Promise<Writer | null>;
  @ManyToMany(() => Topic, (topic) => topic.postsWithAnEvenLongerPropertyName)
  @JoinTable({ name: 'post_topic' })
  topicsWithAVeryLongPropertyName: Relation<Topic[]>;
  @OneToMany(() => Remark, (remark) => remark.post) remarks: Relation<Remark[]>;
  @DeleteDateColumn() deletedAt: Date;
}

@Entity()
class Remark {
  @PrimaryGeneratedColumn() id: number;
  @Column() stars: number;
  @Column('decimal', { precision: 8, scale: 2 }) tip: string;
  @Column() at: Date;
  @ManyToOne(() => Post, (post) => post.remarks) post: Relation<Post>;
  @DeleteDateColumn() deletedAt: Date;
}

const TOPICS = 'topicsWithAVeryLongPropertyName';
const POSTS = 'postsWithAnEvenLongerPropertyName';

@AsDataTable(Post, { actions: [Action.detail()] })
class PostsTable {
  @TextColumn() title: string;
  @RelationColumn({ nulls: 'last' }) author: Writer;
  @RelationColumn({ nulls: 'first' }) reviewer: Writer;
  @TextColumn({ field: 'author.mentor.name' }) mentor: string;
  @TextColumn({ field: 'author.desk.name' }) desk: string;
  @RelationColumn({ field: TOPICS, nulls: 'last' }) topics: Topic[];
  @NumberColumn({ field: 'remarks.stars', nulls: 'last' }) stars: number[];
  @NumberColumn({ field: 'remarks', aggregate: 'count' }) remarks: number;
  @MoneyColumn({ field: 'remarks.tip', aggregate: 'sum' }) tips: string;
  @NumberColumn({ field: 'remarks.stars', aggregate: 'avg' }) rating: number;
  @DateColumn({ field: 'remarks.at', aggregate: 'max', nulls: 'last' }) latest: Date;
}

@AsDataTable(Topic)
class TopicsTable {
  @TextColumn() name: string;
  @RelationColumn({ field: `${POSTS}.${TOPICS}` }) neighbours: Topic[];
  @RelationColumn({ field: `${POSTS}.author` }) authors: Writer[];
  @TextColumn({ field: `${POSTS}.${TOPICS}.${POSTS}.title`, orderable: false }) farAway: string[];
}

@AsDataTable(Post)
class JoinedScopeTable extends PostsTable {
  scope(query: any) {
    query
      .innerJoin(`${query.alias}.remarks`, 'remark')
      .where('remark.stars >= :least', { least: 2 })
      .orderBy('remark.id');
  }
}

@AsDataTable(Post)
class BinTable extends PostsTable {
  scope(query: any) {
    query.withDeleted().where(`${query.alias}.deletedAt IS NOT NULL`);
  }
}

@AsDataTable(Post)
class HookedTable {
  @TextColumn() title: string;
  @RelationColumn() reviewer: Writer;
  async mapRow(row: any, post: Post) {
    Object.assign(row, {
      real: post instanceof Post,
      by: post.author?.name,
      seenBy: (await post.reviewer)?.name,
      DT_RowClass: 'a&b',
    });
  }
  processRows(rows: any[]) {
    return rows.map((row, index) => ({ ...row, rank: index + 1 }));
  }
  extra({ params }: any) {
    return { echo: params.word, recordsTotal: 'cannot be overridden' };
  }
}

describe.each(engines)('relations on $name', (engine) => {
  const app = useApp(engine, {
    entities: [Writer, Desk, Topic, Post, Remark],
    providers: [PostsTable, TopicsTable, JoinedScopeTable, BinTable, HookedTable],
    async seed({ manager }) {
      const deletedAt = new Date();
      const ash = await manager.save(Writer, { name: 'ash' });
      const birch = await manager.save(Writer, { name: 'birch', mentor: ash });
      const gone = await manager.save(Writer, { name: 'gone', deletedAt });
      await manager.save(Desk, { name: 'window', writer: birch });
      const [red, green, hidden] = await manager.save(
        Topic,
        [{ name: 'red' }, { name: 'green' }, { name: 'hidden', deletedAt }],
        { chunk: 1 },
      );
      for (const post of [
        { title: 'one', author: birch, [TOPICS]: [red, green, hidden] },
        { title: 'two', author: ash, [TOPICS]: [red] },
        { title: 'three', author: gone },
        { title: 'four' },
        { title: 'binned', deletedAt, [TOPICS]: [red] },
      ]) {
        await manager.save(Post, post as any);
      }
      await manager.createQueryBuilder().relation(Post, 'reviewer').of(1).set(ash.id);
      const remark = (id: number, stars: number, tip: string, day: number, more = {}) => ({
        post: { id },
        stars,
        tip,
        at: new Date(Date.UTC(2024, 0, day)),
        ...more,
      });
      await manager.insert(Remark, [
        remark(1, 2, '0.10', 1),
        remark(1, 5, '0.20', 9),
        remark(1, 4, '0.00', 2),
        remark(2, 3, '7.00', 5),
        remark(2, 1, '9.00', 20, { deletedAt }),
      ]);
    },
  });
  const titles = (query: string, table = 'posts') => app.column(table, 'title', query);

  it('shows every kind of relation, without the soft-deleted rows', async () => {
    const { data, recordsTotal, recordsFiltered } = await app.list('posts');
    expect([recordsTotal, recordsFiltered]).toEqual([4, 4]);
    expect(data[0]).toEqual({
      DT_RowId: '1',
      title: 'one',
      author: { id: 2, label: 'birch' },
      reviewer: { id: 1, label: 'ash' },
      mentor: 'ash',
      desk: 'window',
      topics: [
        { id: 1, label: 'red' },
        { id: 2, label: 'green' },
      ],
      stars: [2, 5, 4],
      remarks: 3,
      tips: '0.30',
      rating: expect.closeTo(11 / 3, 9),
      latest: '2024-01-09T00:00:00.000Z',
      actions: [{ name: 'detail', url: '/datatables/posts/rows/1' }],
    });
    expect(data[2]).toMatchObject({
      author: null,
      mentor: null,
      desk: null,
      topics: [],
      stars: [],
      remarks: 0,
      tips: '0.00',
      rating: null,
      latest: null,
    });
    await app.http.get('/datatables/posts/rows/5').expect(404);
  });

  it.each([
    ['filter[author]=ash', ['two']],
    ['filter[reviewer]=ash', ['one']],
    ['filter[author]=gone', []],
    ['filter[author][null]=true', ['three', 'four']],
    ['filter[author][ne]=ash', ['one', 'three', 'four']],
    ['filter[author.id][in]=1,2,3', ['one', 'two']],
    ['filter[author][eq]=2', ['one']],
    ['filter[mentor]=ash', ['one']],
    ['filter[desk]=wind', ['one']],
    ['filter[topics]=hidden', []],
    ['filter[topics][notIn]=green', ['two', 'three', 'four']],
    ['filter[topics][null]=false', ['one', 'two']],
    ['search=red green', ['one']],
    ['search=!red', ['three', 'four']],
    ['search=ash', ['one', 'two']],
    ['filter[stars]=1', []],
    ['filter[stars][gte]=3&filter[stars][lte]=3', ['two']],
    ['filter[remarks][gt]=1', ['one']],
    ['filter[remarks]=0', ['three', 'four']],
    ['filter[tips]=0.3', ['one']],
    ['filter[latest]=2024-01-05', ['two']],
    ['sort=author.asc', ['two', 'one', 'three', 'four']],
    ['sort=author.desc', ['one', 'two', 'four', 'three']],
    ['sort=reviewer.asc', ['two', 'three', 'four', 'one']],
    ['sort=reviewer.desc', ['four', 'three', 'two', 'one']],
    ['sort=stars.asc', ['one', 'two', 'three', 'four']],
    ['sort=stars.desc&per_page=2', ['one', 'two']],
    ['sort=topics.desc', ['two', 'one', 'four', 'three']],
    ['sort=tips.desc,title.asc', ['two', 'one', 'four', 'three']],
    ['sort=latest.asc', ['two', 'one', 'three', 'four']],
  ])('%s', async (query, expected) => {
    expect(await titles(query)).toEqual(expected);
  });

  it("keeps a row's other topics when filtering by one", async () => {
    const page = await app.list('posts', 'filter[topics]=green');
    expect(page.recordsFiltered).toBe(1);
    expect(page.data[0].topics).toHaveLength(2);
  });

  it('follows long paths through the inverse side', async () => {
    const page = await app.list('topics', 'search=two&sort=neighbours.asc');
    expect(page.recordsTotal).toBe(2);
    expect(page.data[0]).toMatchObject({
      neighbours: [{ label: 'red' }, { label: 'green' }],
      authors: [{ label: 'ash' }, { label: 'birch' }],
    });
  });

  it('counts a row once when the scope joins its children', async () => {
    const page = await app.list('joined-scope', 'search=one');
    expect([page.recordsTotal, page.recordsFiltered, page.data[0].remarks]).toEqual([2, 1, 3]);
  });

  it('lets a scope ask for deleted rows', async () => {
    expect(await titles('', 'bin')).toEqual(['binned']);
  });

  it('lists the values in use as options', async () => {
    const options = async (path: string) => (await app.http.get(`/datatables/${path}`).expect(200)).body;
    expect(await options('posts/options/topics?per_page=1')).toEqual({
      data: [{ id: 2, label: 'green' }],
      hasMore: true,
    });
    expect((await options('posts/options/author?search=BIR')).data).toEqual([{ id: 2, label: 'birch' }]);
    expect((await options('posts/options/remarks')).data.map((option: any) => option.id)).toEqual([0, 1, 3]);
    expect((await options('joined-scope/options/title')).data.map((option: any) => option.id)).toEqual(['one', 'two']);
  });

  it('gives hooks real entities, with eager and lazy relations', async () => {
    const page = await app.list('hooked', 'word=hello&draw=1');
    expect(page).toMatchObject({ echo: 'hello', recordsTotal: 4 });
    expect(page.data[0]).toMatchObject({ real: true, by: 'birch', seenBy: 'ash', rank: 1, DT_RowClass: 'a&b' });
    expect(page.data[2]).toMatchObject({ by: null, rank: 3 });
  });
});
