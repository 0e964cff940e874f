import { UnauthorizedException, UseGuards } from '@nestjs/common';
import { Action, AsDataTable, BooleanColumn, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  Column,
  type DataSource,
  DeleteDateColumn,
  Entity,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';

@Entity()
export class Folder {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

@Entity()
export class Doc {
  @PrimaryGeneratedColumn() id: number;
  @Column() tenant: string;
  @Column() title: string;
  @Column({ default: false }) locked: boolean;
  @Column({ default: 0 }) salary: number;
  @ManyToOne(() => Folder) folder: Folder;
  @DeleteDateColumn() deletedAt: Date;
}

const USERS = {
  owner: { tenant: 'a', editor: true },
  stranger: { tenant: 'b', editor: true },
  reader: { tenant: 'a', editor: false },
};

class HeaderGuard {
  canActivate(context: any) {
    const request = context.switchToHttp().getRequest();
    request.user = USERS[request.headers['x-user']];
    if (!request.user) throw new UnauthorizedException();
    return true;
  }
}

const lock = Action.custom('lock', (doc: Doc, { manager }) => manager.update(Doc, doc.id, { locked: true }));

class Locking {
  @TextColumn() reason: string;
}

export const OPTIONS = {
  actions: [
    Action.detail(),
    Action.edit().bulk(),
    Action.create(),
    Action.delete().displayIf('locked', false),
    lock.withInput(Locking).bulk(),
    Action.restore().bulk(),
    Action.purge().bulk(),
    Action.import(),
  ],
  views: [{ name: 'unlocked', query: { filter: { locked: 'false' } } }],
  live: true,
};

@UseGuards(HeaderGuard)
@AsDataTable(Doc, OPTIONS)
export class DocsTable {
  @TextColumn() tenant: string;
  @TextColumn() title: string;
  @BooleanColumn() locked: boolean;
  @NumberColumn({ summary: 'sum', permission: ({ user }: any) => user.editor }) salary: number;
  @RelationColumn() folder: Folder;

  scope(query: any, { user }: any) {
    query.where({ tenant: user.tenant });
  }

  can(action: string, _: Doc, { user }: any) {
    return action === 'detail' || user.editor;
  }
}

export const documents = { entities: [Doc, Folder], providers: [DocsTable] };

/** Replaces all rows. Returns the id of the document that belongs to tenant `a`. */
export async function reseed({ manager }: DataSource): Promise<number> {
  await manager.createQueryBuilder().delete().from(Doc).execute();
  await manager.save(Folder, [
    { id: 1, name: 'private-folder' },
    { id: 2, name: 'other' },
  ]);
  await manager.save(Doc, { tenant: 'b', title: 'other', folder: { id: 2 } });
  return (await manager.save(Doc, { tenant: 'a', title: 'private-title', salary: 987654, folder: { id: 1 } })).id;
}
