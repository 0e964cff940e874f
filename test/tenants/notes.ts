import { ForbiddenException, UnauthorizedException, UseGuards } from '@nestjs/common';
import {
  Action,
  AsDataTable,
  type DataTableContext,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { Column, DeleteDateColumn, Entity, type EntityManager, ManyToOne, PrimaryColumn } from 'typeorm';

export type Context = DataTableContext<{ tenant: string; mayWrite: boolean }>;

@Entity()
export class Shelf {
  @PrimaryColumn() code: string;
  @Column() tenant: string;
  @Column() name: string;
}

@Entity()
export class Note {
  @PrimaryColumn() code: string;
  @Column() tenant: string;
  @Column({ unique: true }) title: string;
  @Column({ default: 0 }) words: number;
  @ManyToOne(() => Shelf) shelf: Shelf;
  @ManyToOne(() => Shelf, { lazy: true }) home: Promise<Shelf>;
  @DeleteDateColumn() deletedAt: Date;
}

export const entities = [Note, Shelf];

/** `x-user` is a tenant's name, followed by `-reader` for one who may not write. */
export class TenantGuard {
  canActivate(context: any) {
    const request = context.switchToHttp().getRequest();
    const [tenant, role] = request.headers['x-user']?.split('-') ?? [];
    if (!tenant) throw new UnauthorizedException();
    request.user = { tenant, mayWrite: !role };
    return true;
  }
}

class Counting {
  @NumberColumn() more: number;
}

const count = Action.custom('count', (note: Note, { manager, input }: any) =>
  manager.update(Note, note.code, { words: note.words + input.more }),
);

/** Its scope narrows nothing, so only the connection keeps the tenants apart. */
@UseGuards(TenantGuard)
@AsDataTable(Note, {
  live: true,
  count: { cacheMs: 600_000 },
  statementTimeoutMs: 60_000,
  actions: [
    Action.detail(),
    Action.edit().bulk(),
    Action.create(),
    Action.delete(),
    count.withInput(Counting).bulk(),
    Action.restore(),
    Action.purge(),
    Action.import(),
  ],
})
export class NotesTable {
  @TextColumn() code: string;
  @TextColumn() title: string;
  @NumberColumn({ summary: 'sum' }) words: number;
  @RelationColumn({ offer: 'all' }) shelf: Shelf;

  /** It reads through its builder, which must reach the caller's rows. */
  async scope(query: any) {
    return (await query.clone().getCount()) > 0;
  }

  async can(action: string, note: Note | undefined, { user }: Context) {
    if (action === 'detail' && (await note!.home)?.tenant !== user.tenant) return false;
    return action === 'detail' || user.mayWrite;
  }

  beforeSave(note: Note, { user }: Context) {
    note.tenant = user.tenant;
  }

  afterSave(note: Note) {
    if (note.title === 'refused') throw new ForbiddenException();
  }
}

/** Replaces the tenant's rows. Its second note is in the trash. */
export async function seed(manager: EntityManager, tenant: string, notes = 3) {
  for (const entity of entities) await manager.delete(entity, { tenant });
  const shelf = { code: `${tenant}-shelf`, tenant, name: `${tenant} shelf of ${notes}` };
  await manager.insert(Shelf, shelf);
  const rows = Array.from({ length: notes }, (_, index) => ({
    code: `${tenant}-${index + 1}`,
    tenant,
    title: `${tenant} note ${index + 1}`,
    words: notes + index,
    shelf,
    home: shelf as any,
    __home__: shelf,
    deletedAt: index === 1 ? new Date(2020, 0) : undefined,
  }));
  await manager.insert(Note, rows);
}

export async function stored(manager: EntityManager, tenant: string) {
  const notes = await manager.find(Note, { where: { tenant }, withDeleted: true, order: { code: 'ASC' } });
  return notes.map(({ code, title, words, deletedAt }) => [code, title, words, deletedAt !== null].join());
}
