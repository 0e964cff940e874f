import { HOOKS } from '../../src/declare/hooks.js';
import type { TestApp } from '../support/app.js';
import { generate, withTables } from './project.js';

const ORM = `import { BaseEntity, Column, CreateDateColumn, DeleteDateColumn, Entity, JoinColumn, JoinTable, ManyToMany, ManyToOne,
  OneToMany, OneToOne, PrimaryColumn, PrimaryGeneratedColumn, type Relation, Tree, TreeChildren, TreeParent,
  ViewColumn, ViewEntity } from 'typeorm';\n`;
const ID = '@PrimaryGeneratedColumn() id!: number;';

async function create(app: TestApp, table: string, values: object) {
  const { status, body } = await app.http.post(`/datatables/${table}/create-form`).send(values);
  expect({ table, status, ...(status !== 201 && { body }) }).toEqual({ table, status: 201 });
  return (await app.list(table)).data.at(-1);
}

async function kinds(app: TestApp, table: string): Promise<string> {
  const { body } = await app.http.get(`/datatables/${table}/config`).expect(200);
  return body.columns.map(({ key, kind }: any) => `${key}:${kind}`).join(' ');
}

it("follows a project's own decorators through files, aliases and paths", async () => {
  const { files, log, text } = generate(
    {
      'tsconfig.json': '{ /* shared code */ "compilerOptions": { "paths": { "@shared/*": ["./libs/*"] } }, }',
      'libs/index.ts': `export * from './columns'; export { Column as Field } from 'typeorm';`,
      'libs/columns.ts': `
        import { applyDecorators } from '@nestjs/common';
        import { Exclude } from 'class-transformer';
        import { IsOptional } from 'class-validator';
        import * as orm from 'typeorm';
        const EXACT = { type: 'decimal', precision: 8, scale: 2 } as const;
        export const Stored = (name: string) => applyDecorators(orm.Entity(name));
        export const Key = orm.PrimaryGeneratedColumn;
        export const Flag = orm.Column('boolean', { default: false });
        export const Exact = (options: orm.ColumnOptions = {}) => orm.Column({ ...EXACT, ...options });
        export function Text({ hidden = false, ...rest }: { hidden?: boolean } & orm.ColumnOptions = {}) {
          const all = [orm.Column('varchar', rest), IsOptional()];
          if (hidden) all.push(Exclude());
          return applyDecorators(...all);
        }
        export function Owner(target: () => Function): PropertyDecorator {
          return (prototype, key) => { orm.ManyToOne(target)(prototype, key); };
        }
        export const Noted = (): PropertyDecorator => () => {};
        export const Endless = (): any => (Math.random() > 2 ? Endless() : () => {});`,
      'src/loom.entity.ts': `
        import { Endless, Exact, Field, Flag, Key, Noted, Owner, Stored, Text as Words } from '@shared/index';
        @Stored('weavers') export class Weaver { @Key() id!: number; @Words() nickname!: string; }
        @Stored('looms') export class Loom {
          @Key() id!: number;
          @Field('date') builtOn!: string;
          @Exact() price!: string;
          @Exact({ select: false, default: 0 }) margin!: string;
          @Flag idle!: boolean;
          @Words({ hidden: true, nullable: true }) remark!: string;
          @Owner(() => Weaver) weaver!: unknown;
          @Noted() @Endless() mood!: string;
        }`,
    },
    'Weaver',
    'Loom',
  );
  const notes = [
    'Left out margin: it has select: false.',
    'Left out remark: it has @Exclude().',
    'Left out mood: no column could be read from @Noted.',
  ];
  expect(log.filter((line) => line.startsWith('Left'))).toEqual(notes);
  for (const note of notes) expect(text('src/loom.table.ts')).toContain(`// ${note}`);
  await withTables(files, async (app) => {
    expect(await kinds(app, 'loom')).toBe('id:number builtOn:date price:money idle:boolean weaver:relation');
    await create(app, 'weaver', { nickname: 'Shuttle' });
    const row = await create(app, 'loom', { builtOn: '2020-02-03', price: '12.50', weaver: 1 });
    expect(row.weaver).toEqual({ id: 1, label: 'Shuttle' });
  });
});

it('reads mixins, embedded objects, trees and the compiled bases of a package', async () => {
  const { files, log } = generate(
    {
      'node_modules/bases/package.json': '{ "main": "index.js", "types": "index.d.ts" }',
      'node_modules/bases/index.d.ts': `export declare class Keyed { id: number; }
        export declare function Ranked<T>(base: T): T & (new () => { rank: number });`,
      'node_modules/bases/index.js': `const typeorm_1 = require('typeorm');
        const __decorate = (all, target, key) => all.forEach((one) => one(target, key));
        class Keyed {}
        __decorate([(0, typeorm_1.PrimaryGeneratedColumn)()], Keyed.prototype, "id", void 0);
        function Ranked(base) {
          class Inner extends base {}
          __decorate([(0, typeorm_1.Column)('int')], Inner.prototype, "rank", void 0);
          return Inner;
        }
        exports.Keyed = Keyed; exports.Ranked = Ranked;`,
      'src/mixins.ts': `${ORM}
        export const Dated = <T extends new (...all: any[]) => object>(Base: T) => {
          class Result extends Base { @CreateDateColumn() createdAt!: Date; }
          return Result;
        };
        export class Spot extends BaseEntity { @Column('int') row!: number; @Column({ default: '' }) pinCode!: string; }`,
      'src/shelf.entity.ts': `${ORM} import { Keyed, Ranked } from 'bases'; import { Dated, Spot } from './mixins';
        const Base = Dated(Ranked(Keyed));
        @Entity() @Tree('materialized-path') export default class ShelfEntity extends Base {
          @Column() code!: string;
          @Column(() => Spot) spot!: Spot;
          @Column({ default: 0 }) spotRow2!: number;
          @TreeParent() parent!: ShelfEntity;
          @TreeChildren() children!: ShelfEntity[];
        }`,
    },
    'Shelf',
  );
  expect(log.filter((line) => line.startsWith('Left'))).toEqual([
    'Left out spot.pinCode: it looks like a secret.',
    'Left out children: this list can grow as long as a table.',
  ]);
  await withTables(files, async (app) => {
    expect(await kinds(app, 'shelf')).toBe(
      'id:number rank:number createdAt:date code:text spotRow:number spotRow2:number parent:relation',
    );
    await create(app, 'shelf', { rank: 1, code: 'A', spotRow: 4 });
    const row = await create(app, 'shelf', { rank: 2, code: 'B', spotRow: 5, parent: 1 });
    expect(row).toMatchObject({ rank: 2, spotRow: 5, parent: { id: 1, label: 'A' } });
  });
});

it('gives one readable column for a key and its relation', async () => {
  const source = `${ORM}
    @Entity() export class Port { @PrimaryGeneratedColumn() portId!: number; @Column({ default: '' }) note!: string; @Column() port!: string; }
    @Entity() export class Berth {
      ${ID} @Column({ name: 'port_id' }) portId!: number;
      @ManyToOne(() => Port) @JoinColumn([{ name: 'port_id', referencedColumnName: 'portId' }]) port!: Relation<Port>;
    }
    @Entity('crew') export class Sailor {
      ${ID} @Column({ default: '' }) password!: string; @Column() first_name!: string; @Column() last_name!: string;
      @ManyToMany(() => Voyage, (voyage) => voyage.crew) voyages!: Relation<Voyage[]>;
    }
    @Entity() export class Voyage {
      ${ID} @Column() berthId!: number;
      @ManyToOne(() => Berth) berth!: Promise<Berth>;
      @ManyToOne('crew', { nullable: false }) captain!: unknown;
      @ManyToMany(() => Sailor, (sailor) => sailor.voyages) @JoinTable() crew!: Relation<Sailor[]>;
    }
    @Entity() export class Call {
      @PrimaryColumn() sailorId!: number; @Column({ primary: true, name: 'port_id' }) portId!: number;
      @ManyToOne(() => Sailor) sailor!: Relation<Sailor>;
      @ManyToOne(() => Port) @JoinColumn({ name: 'port_id' }) port!: Relation<Port>;
    }`;
  const { files, log } = generate({ 'src/sea.entity.ts': source }, 'Port', 'Berth', 'Sailor', 'Voyage', 'Call');
  expect(log).toContain('Left out berthId: the relation berth shows and sets it.');
  expect(log).toContain('Left out voyages: this list can grow as long as a table.');
  await withTables(files, async (app) => {
    expect(await kinds(app, 'voyage')).toBe('id:number berth:relation captain:relation crew:relation');
    expect(await kinds(app, 'call')).toBe('sailor:relation port:relation');
    await create(app, 'port', { port: 'Brest' });
    await create(app, 'berth', { port: 1 });
    await create(app, 'sailor', { first_name: 'Given', last_name: 'Family' });
    const [sailor, place] = ['Given Family', 'Brest'].map((label) => ({ id: 1, label }));
    const voyage = await create(app, 'voyage', { berth: 1, captain: 1, crew: [1] });
    expect(voyage).toMatchObject({ berth: place, captain: sailor, crew: [sailor] });
    expect(await create(app, 'call', { sailor: 1, port: 1 })).toMatchObject({ sailor, port: place });
  });
});

it('labels a row by its translations', async () => {
  const source = `${ORM}
    @Entity() export class Herb { ${ID} @OneToMany(() => HerbText, (text) => text.herb) translations!: Relation<HerbText[]>; }
    @Entity() export class HerbText { ${ID} @Column() locale!: string; @Column() name!: string; @ManyToOne(() => Herb) herb!: Relation<Herb>; }`;
  await withTables(generate({ 'src/herb.entity.ts': source }, 'Herb', 'HerbText').files, async (app) => {
    await create(app, 'herb', {});
    expect((await create(app, 'herb-text', { locale: 'en', name: 'Sage', herb: 1 })).herb.label).toBe('Sage');
  });
});

it.each([
  ['@Column() apiToken!: string; @Column() bio!: string; @Column() username!: string;', 'username'],
  ['@Column({ nullable: true }) displayName!: string; @Column() email!: string;', 'email'],
  ['@Column() resetCode!: string; @Column() externalId!: string; @Column() motto!: string;', 'motto'],
  ['@Column({ select: false }) name!: string; @Column() passwordHash!: string;', 'id'],
])('labels a relation to { %s } by %s', (columns, label) => {
  const source = `${ORM} @Entity() export class Target { ${ID} ${columns} }
    @Entity() export class Link { ${ID} @ManyToOne(() => Target) target!: Target; }`;
  const { text, log } = generate({ 'src/link.entity.ts': source }, 'Link');
  expect(text('src/link.table.ts')).toContain(`@RelationColumn({ label: '${label}' }) target`);
  expect(log.some((line) => line.startsWith('Found no readable label for target'))).toBe(label === 'id');
});

it.each([
  ['@Column() templateName!: string;', 'templateName'],
  ['@Column({ nullable: true }) fileName!: string; @Column() bucketName!: string;', 'bucketName'],
  ['@Column({ nullable: true }) body!: string;', 'body'],
])('takes no label from what a base gives to every entity, beside { %s }', (columns, label) => {
  const source = `${ORM}
    class Common { ${ID} @Column({ default: 'live' }) tracker!: string; @Column({ nullable: true }) localeName!: string; }
    @Entity() export class Target extends Common { ${columns} }
    @Entity() export class Link { ${ID} @ManyToOne(() => Target) target!: Target; }`;
  expect(generate({ 'src/link.entity.ts': source }, 'Link').text('src/link.table.ts')).toContain(`label: '${label}'`);
});

it('does not label a one-to-one by the row that shows it', () => {
  const source = `${ORM}
    @Entity() export class Ship { ${ID} @Column() name!: string; @OneToOne(() => Survey, (survey) => survey.ship) survey!: unknown; }
    @Entity() export class Survey { ${ID} @Column('date') heldOn!: string; @OneToOne(() => Ship) @JoinColumn() ship!: Ship; }`;
  expect(generate({ 'src/ship.entity.ts': source }, 'Ship').text('src/ship.table.ts')).toContain("label: 'heldOn'");
});

it('tells a secret from what only describes one', () => {
  const source = `${ORM} @Entity() export class Style { ${ID} @Column() name!: string; }
    @Entity() export class Grant {
      ${ID} @Column() tokenType!: string; @Column() inputTokens!: number; @ManyToOne(() => Style) credentialStyle!: Style;
      @Column() accessCode!: string; @Column() refreshTokens!: string; @Column() pin!: number; @ManyToOne(() => Style) apiKey!: Style;
    }`;
  const { log } = generate({ 'src/grant.entity.ts': source }, 'Grant');
  const secrets = log.flatMap((line) => /^Left out (\w+): it looks like a secret/.exec(line)?.[1] ?? []);
  expect(secrets).toEqual(['accessCode', 'refreshTokens', 'pin', 'apiKey']);
});

it.each([
  ['@Column() title!: string; @Column() firstName!: string; @Column() lastName!: string;', "['firstName', 'lastName']"],
  ['@Column({ nullable: true }) name!: string; @Column() fullName!: string;', "'fullName'"],
  ['@Column() title!: string; @Column() name!: string;', "'name'"],
  ['@Column({ nullable: true }) title!: string; @Column() username!: string;', "'username'"],
  ['@Column() title!: string; @Column() username!: string;', "'title'"],
  ['@Column() salutation!: string; @Column() status!: string; @Column() motto!: string;', "'motto'"],
])('takes no label that many rows share, beside { %s }', (columns, label) => {
  const source = `${ORM} @Entity() export class Target { ${ID} ${columns} }
    @Entity() export class Link { ${ID} @ManyToOne(() => Target) target!: Target; }`;
  expect(generate({ 'src/link.entity.ts': source }, 'Link').text('src/link.table.ts')).toContain(`label: ${label}`);
});

it.each([
  ['RefreshTokenEntity', 'value data name', 'value data'],
  ['PasswordReset', 'code email', 'code'],
  ['PasswordResetRequest', 'code email', 'code'],
  ['OneTimeCode', 'code phone', 'code'],
  ['SshKey', 'key comment', 'key'],
  ['ApiKeys', 'keyValue keyName', 'keyValue'],
  ['Session', 'sid data device', 'sid data'],
  ['Session', 'title code data', ''],
  ['Setting', 'key keyValue json', ''],
  ['PostalCode', 'code data', ''],
  ['SupportRequest', 'code data', ''],
  ['TokenPrice', 'value code', ''],
  ['Build', 'commitHash secretName tokenEndpoint key', ''],
  ['Hook', 'accesstoken jwt licenseKey encryptedConfig publicKey', 'accesstoken jwt licenseKey encryptedConfig'],
])('finds the secrets of %s among "%s"', (name, columns, secrets) => {
  const declared = columns.split(' ').map((column) => `@Column() ${column}!: string;`);
  const { log } = generate(
    { 'src/one.entity.ts': `${ORM} @Entity() export class ${name} { ${ID} ${declared.join('')} }` },
    name,
  );
  expect(log.flatMap((line) => /^Left out (\w+): it looks like a secret/.exec(line)?.[1] ?? []).join(' ')).toBe(
    secrets,
  );
});

it('shows a relation to a secret, but not the secret', () => {
  const source = `${ORM} @Entity() export class AccessToken { @PrimaryGeneratedColumn() tokenId!: number; @Column() value!: string; }
    @Entity() export class Visit { ${ID} @ManyToOne(() => AccessToken) token!: AccessToken; }`;
  expect(generate({ 'src/visit.entity.ts': source }, 'Visit').text('src/visit.table.ts')).toMatch(
    /label: 'tokenId' }\)\s+token\b/,
  );
});

it('leaves out a one-to-one that has no key on either side', () => {
  const source = `${ORM}
    @Entity() export class Hull { ${ID} @OneToOne(() => Boat) loose!: unknown; @OneToOne(() => Boat) @JoinColumn() boat!: unknown; }
    @Entity() export class Boat {
      ${ID} @OneToOne(() => Hull) alone!: Hull; @OneToOne(() => Hull, { nullable: true }) spare!: Hull;
      @OneToOne(() => Hull, (hull) => hull.loose) mutual!: Hull; @OneToOne(() => Hull, 'boat') hull!: Hull;
    }`;
  const { log } = generate({ 'src/boat.entity.ts': source }, 'Boat');
  expect(log.flatMap((line) => /^Left out (\w+): it cannot be joined/.exec(line)?.[1] ?? [])).toEqual([
    'alone',
    'spare',
    'mutual',
  ]);
});

it('writes a read-only table for a view, and says which key it took', async () => {
  const source = `${ORM} @Entity() export class Sale { ${ID} @Column() shop!: string; @Column('int') units!: number; }
    @ViewEntity({ expression: 'SELECT shop, SUM(units) AS units FROM sale GROUP BY shop' })
    export class Takings { @ViewColumn() shop!: string; @ViewColumn() units!: number; }
    @ViewEntity({ expression: 'SELECT id, shop FROM sale' })
    export class Till { @ViewColumn() shop!: string; @PrimaryColumn() id!: number; }`;
  const { files, log } = generate({ 'src/sale.entity.ts': source }, 'Sale', 'Takings', 'Till');
  expect(log.filter((line) => line.startsWith('Took'))).toEqual([
    expect.stringMatching(/^Took shop as the view's key/),
  ]);
  await withTables(files, async (app) => {
    for (const units of [2, 3]) await create(app, 'sale', { shop: 'Quay', units });
    expect(await kinds(app, 'takings')).toBe('shop:text units:number');
    expect((await app.list('takings', 'search=5')).data).toMatchObject([{ DT_RowId: 'Quay', units: 5 }]);
    await app.http.get('/datatables/takings/rows/Quay').expect(200);
    expect(await app.column('till', 'id')).toEqual([1, 2]);
  });
});

it('says that an abstract entity cannot make rows', () => {
  const source = `${ORM} @Entity() export abstract class Vessel { ${ID} }`;
  expect(generate({ 'src/vessel.entity.ts': source }, 'Vessel').log[0]).toMatch(/^The entity is abstract/);
});

it('says that it does not read an EntitySchema', () => {
  const source =
    "export const Memo = new EntitySchema({ name: 'Memo', columns: { id: { type: Number, primary: true } } });";
  expect(() => generate({ 'src/memo.ts': source }, 'Memo')).toThrow(/For an EntitySchema, write the table by hand/);
});

it('chooses decorators by what is stored, and keys and names that are free', async () => {
  const source = `${ORM}
    enum Level { Low, VeryHigh }
    type Side = 'port' | "ship's right";
    @Entity() export class Action {
      @PrimaryGeneratedColumn('uuid') _id!: string;
      @Column('simple-json') actions!: { done: boolean; at: Date; maxBufferSize: number };
      @Column('simple-enum', { enum: Level }) level!: Level;
      @Column('varchar') side!: Side;
      @Column('tinyint') open!: boolean;
      @Column() 'home url'!: string;
      @Column({ nullable: true }) website!: string;
      @Column({ nullable: true }) passwordChangedAt!: Date;
      @DeleteDateColumn() deletedAt!: Date;
    }
    @Entity() export class Assets { ${ID} ${HOOKS.map((hook) => `@Column({ default: 'x' }) ${hook}!: string;`).join('\n')} }
    @Entity() export class SensorData { ${ID} }`;
  const { files } = generate({ 'src/all.entity.ts': source }, 'Action', 'Assets', 'sensor-data');
  await withTables(files, async (app) => {
    expect(await kinds(app, 'action')).toBe(
      'id:text actionsValue:text level:choice side:choice open:boolean homeUrl:text website:url passwordChangedAt:date',
    );
    const values = { level: 1, side: "ship's right", open: true, homeUrl: 'https://example.com/' };
    await create(app, 'action', { ...values, actionsValue: '{"done":true}' });
    expect((await app.list('action', { search: 'very high' })).data).toHaveLength(1);
    expect(await create(app, 'assets-2', {})).toMatchObject(Object.fromEntries(HOOKS.map((h) => [`${h}Value`, 'x'])));
    await create(app, 'sensor-data', {});
  });
});

it('names a base that it cannot read, and what a new row would lack', () => {
  const source = `${ORM} import { Audited } from 'not-installed';
    @Entity() export class Account extends Audited { @Column() email!: string; @Column() password!: string; @Column('blob') photo!: Buffer; }`;
  const remedy = 'A new row needs it: set it in beforeSave(), or declare a column.';
  expect(generate({ 'src/account.entity.ts': source }, 'Account').log.slice(0, 3)).toEqual([
    'Left out whatever Audited declares: it could not be read.',
    `Left out password: it looks like a secret. ${remedy}`,
    `Left out photo: it is binary. ${remedy}`,
  ]);
});

it('creates a row once beforeSave sets the secret that was left out', async () => {
  const source = `${ORM} @Entity() export class Login { ${ID} @Column() email!: string; @Column() password!: string; }`;
  const { files, text } = generate({ 'src/login.entity.ts': source }, 'Login');
  const hooked = text('src/login.table.ts').replace(/}\n$/, "beforeSave(login: Login) { login.password ??= '!'; } }");
  await withTables({ ...files, 'src/login.table.ts': hooked }, async (app) => {
    expect(await create(app, 'login', { email: 'desk@example.com' })).not.toHaveProperty('password');
  });
});

it('reads decorators that are called by hand, and names a class decorator that adds columns', async () => {
  const source = `${ORM}
    const Word = (quiet?: boolean) => Column('text', { select: !quiet, nullable: true });
    const Audited = (): ClassDecorator => (target) => { CreateDateColumn()(target.prototype, 'auditedAt'); };
    function Keyed(Base: typeof BaseEntity, key: string) {
      class Result extends Base {}
      PrimaryGeneratedColumn()(Result.prototype, key);
      return Result;
    }
    @Entity() @Audited() export class Crate extends Keyed(BaseEntity, 'serial') { @Word() mark!: string; @Word(true) memo!: string; }`;
  const { files, log } = generate({ 'src/crate.entity.ts': source }, 'Crate');
  expect(log.slice(0, 2)).toEqual([
    'Left out whatever @Audited declares: it could not be read.',
    'Left out memo: it has select: false.',
  ]);
  await withTables(files, async (app) => {
    expect(await kinds(app, 'crate')).toBe('serial:number mark:text');
    await create(app, 'crate', { mark: 'Fragile' });
  });
});

describe('files', () => {
  const entity = `${ORM}@Entity()\nexport class Jar {\n  ${ID}\n}\n`;
  const module = (line = '', provider = '') =>
    `import { Module } from '@nestjs/common'; // café\n${line}\n@Module({\n  providers: [\n    Lid,\n${provider}  ],\n})\nexport class AppModule {}\n`;
  const listed = module("import { JarTable } from './jar.table.js';\n", '    JarTable,\n');

  it.each<[string, (text: string) => Buffer]>([
    ['CRLF', (text) => Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['a byte-order mark', (text) => Buffer.from(`\uFEFF${text}`)],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['big-endian UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['Latin-1', (text) => Buffer.from(text, 'latin1')],
  ])('are read and kept with %s', (_, save) => {
    const texts = {
      'package.json': '{ "type": "module" }',
      'src/jar.entity.ts': entity,
      'src/app.module.ts': module(),
    };
    const { files } = generate(
      Object.fromEntries(Object.entries(texts).map(([path, text]) => [path, save(text)])),
      'Jar',
    );
    expect(files['src/app.module.ts']!.toString('latin1')).toBe(save(listed).toString('latin1'));
  });

  it('lists a table once when it is generated again', () => {
    expect(
      generate({ 'src/jar.entity.ts': entity, 'src/app.module.ts': listed }, 'Jar').text('src/app.module.ts'),
    ).toBe(listed);
  });
});
