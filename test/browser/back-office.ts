// A back office of a few connected tables, and as many others as a test asks for.
import {
  Action,
  AsDataTable,
  ChoiceColumn,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import type { Page } from 'playwright-core';
import {
  Column,
  type DataSource,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { useApp } from '../support/app.js';
import { strictPolicy, useBrowser } from '../support/browser.js';
import { sqljs } from '../support/engines.js';

@Entity()
class Terms {
  @PrimaryGeneratedColumn() id: number;
  @Column() days: number;
}

@Entity()
export class Client {
  @PrimaryColumn() code: string;
  @Column() firstName: string;
  @Column() lastName: string;
  @OneToOne(() => Terms, { nullable: true }) @JoinColumn() terms: Terms | null;
}

@Entity()
export class Article {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

@Entity()
export class Sale {
  @PrimaryGeneratedColumn() id: number;
  @Column() reference: string;
  @Column({ default: 'open' }) status: string;
  @ManyToOne(() => Client, { nullable: false }) client: Client;
  @ManyToOne(() => Client) payer: Client | null;
  @OneToMany(() => SaleLine, (line) => line.sale, { cascade: true }) lines: SaleLine[];
}

@Entity()
export class SaleLine {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Sale, (sale) => sale.lines, { onDelete: 'CASCADE' }) sale: Sale;
  @ManyToOne(() => Article) article: Article;
  @Column() quantity: number;
  @Column('decimal', { precision: 10, scale: 2 }) price: number;
}

class LineFields {
  @RelationColumn({ table: 'articles' }) article: Article;
  @NumberColumn() quantity: number;
  @MoneyColumn({ currency: 'EUR' }) price: string;
}

class TermsFields {
  @NumberColumn() days: number;
}

@AsDataTable(Sale, {
  menu: { group: 'Selling', icon: 'cart' },
  rowLabel: 'reference',
  actions: [Action.create(), Action.edit(), Action.duplicate(), Action.delete(), Action.detail()],
})
class SalesTable {
  @TextColumn() reference: string;
  @RelationColumn({ table: 'clients' }) client: Client;
  @ChoiceColumn({ choices: { open: { label: 'Open', badge: 'info' }, paid: { label: 'Paid', badge: 'success' } } })
  status: string;
  @RelationColumn({ table: 'clients' }) payer: Client;
  @RelationColumn({ edit: LineFields }) lines: SaleLine[];
}

@AsDataTable(Client, {
  menu: { group: 'Selling', icon: 'person' },
  pageSize: 10,
  rowLabel: ['firstName', 'lastName'],
  related: [
    { table: 'sales', by: 'client' },
    { table: 'sales', by: 'payer', title: 'Pays for' },
  ],
  actions: [Action.detail(), Action.edit(), Action.delete().askConfirmation()],
})
class ClientsTable {
  @TextColumn({ readOnly: true }) code: string;
  @TextColumn() firstName: string;
  @TextColumn() lastName: string;
  @RelationColumn({ edit: TermsFields }) terms: Terms;
}

@AsDataTable(Article, { menu: { icon: 'tag' } })
class ArticlesTable {
  @TextColumn() name: string;
}

/** Makes tables named `list-1` and so on, ten to a group. */
function lists(count: number) {
  return Array.from({ length: count }, (_, index) => {
    const [name, title] = [`list-${index + 1}`, `Répertoire ${index + 1}`];
    @AsDataTable(Article, { name, title, menu: { group: `Archive ${Math.floor(index / 10) + 1}` } })
    class ListTable {
      @TextColumn() name: string;
    }
    return ListTable;
  });
}

/** This client is on the second page, and has a key that a URL must escape. */
export const ODD_CODE = 'z/1 &é#';

async function refill({ manager }: DataSource) {
  for (const entity of [SaleLine, Sale, Client, Terms]) await manager.clear(entity);
  await manager.query('DELETE FROM sqlite_sequence');
  await manager.save(Article, [
    { id: 1, name: 'Oak shelf' },
    { id: 2, name: 'Brass hook' },
  ]);
  const terms = await manager.save(Terms, { days: 30 });
  const others = Array.from({ length: 11 }, (_, n) => ({
    code: `c${n + 10}`,
    firstName: 'Sam',
    lastName: `Hill ${n}`,
  }));
  const [client] = await manager.save(Client, [
    { code: ODD_CODE, firstName: 'Zoé', lastName: 'Marsh', terms },
    ...others,
  ]);
  const lines = [
    { article: { id: 1 }, quantity: 2, price: 125.1 },
    { article: { id: 2 }, quantity: 12, price: 3.5 },
  ];
  await manager.save(Sale, [
    { reference: 'S-1', client, lines },
    { reference: 'S-2', client, status: 'paid' },
    { reference: 'S-3', client: others[0], payer: client },
  ]);
}

export const PHONE = { viewport: { width: 390, height: 760 } };
export const panel = (page: Page) => page.getByRole('complementary');

export function useBackOffice(otherTables = 0) {
  const app = useApp(sqljs, {
    entities: [Terms, Client, Article, Sale, SaleLine],
    providers: [SalesTable, ClientsTable, ArticlesTable, ...lists(otherTables)],
    options: { menu: { title: 'Timber & Co', links: [{ label: 'Sign out', url: '/logout', icon: 'lock' }] } },
    configure: strictPolicy,
  });
  const browser = useBrowser();
  beforeEach(() => refill(app.db));
  async function open(path: string, options = {}) {
    const page = await browser.open(`${app.url}/datatables/${path}`, options);
    await page.locator('tbody td').first().waitFor();
    return page;
  }
  return { app, browser, open };
}
