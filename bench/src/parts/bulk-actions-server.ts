// Raises the stock of many rows: by a batch action, by a custom action, and by controllers that use TypeORM's `save`.
import { Controller, Inject, Module, Param, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Action, AsDataTable, DataTablesModule, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Between, DataSource, type DataSourceOptions, LessThanOrEqual } from 'typeorm';
import { reportMemory } from '../child.js';
import { Bin, Part } from './bulk-actions-entities.js';

const CHUNK = 1000;

function raised(part: Part): Part {
  part.stock++;
  return part;
}

const batch = Action.batch<Part>('batch', (parts, { manager }) => manager.save(parts.map(raised)));
const custom = Action.custom<Part>('each', (part, { manager }) => manager.save(raised(part))).bulk();
const guarded = Action.custom<Part>('guarded', (part, { manager }) => manager.save(raised(part)))
  .displayIf('status', 'active')
  .bulk();

@AsDataTable(Part, {
  actions: [batch, custom, guarded, Action.edit().bulk(), Action.delete().bulk()],
  limits: { bulkRows: 100_000 },
})
class PartsTable {
  @NumberColumn() id: number;
  @TextColumn() name: string;
  @TextColumn() status: string;
  @NumberColumn() stock: number;
  @RelationColumn() bin: Bin;
}

@Controller('by-hand')
class ByHandController {
  constructor(@Inject(DataSource) private readonly dataSource: DataSource) {}

  @Post('chunks/:rows')
  chunks(@Param('rows') rows: string): Promise<void> {
    return this.dataSource.transaction(async (manager) => {
      for (let first = 1; first <= Number(rows); first += CHUNK) {
        const parts = await manager.findBy(Part, { id: Between(first, Math.min(Number(rows), first + CHUNK - 1)) });
        await manager.save(parts.map(raised));
      }
    });
  }

  @Post('rows/:rows')
  rows(@Param('rows') rows: string): Promise<void> {
    return this.dataSource.transaction(async (manager) => {
      for (const part of await manager.findBy(Part, { id: LessThanOrEqual(Number(rows)) }))
        await manager.save(raised(part));
    });
  }
}

const database = JSON.parse(process.argv[2]!) as DataSourceOptions;

@Module({
  imports: [TypeOrmModule.forRoot({ ...database, entities: [Bin, Part] }), DataTablesModule],
  providers: [PartsTable],
  controllers: [ByHandController],
})
class PartsModule {}

const app = await NestFactory.create(PartsModule, { logger: ['error'] });
await app.listen(0, '127.0.0.1');
reportMemory(await app.getUrl());
