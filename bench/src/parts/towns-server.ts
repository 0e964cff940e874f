// The process that the HTTP part loads: the sample's towns table beside the controller that a team would write.
import { Controller, Get, Module, Query } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataTablesModule } from 'nestjs-datatables';
import { DataSource, type DataSourceOptions, ILike } from 'typeorm';
import { Department, Region, Town } from '../../../sample-app/src/towns/entities.js';
import { seedTowns } from '../../../sample-app/src/towns/seed.js';
import { TownsTable } from '../../../sample-app/src/towns/towns.table.js';

@Controller('hand-written')
class HandWrittenController {
  constructor(private readonly dataSource: DataSource) {}

  @Get()
  async list(@Query() query: Record<string, string | undefined>): Promise<object> {
    const department = query['filter[department]'];
    const [towns, recordsFiltered] = await this.dataSource.manager.findAndCount(Town, {
      relations: { department: { region: true } },
      where: department ? { department: { name: ILike(`%${department}%`) } } : {},
      order: { name: 'ASC', id: 'ASC' },
      skip: (Number(query.page ?? 1) - 1) * 10,
      take: 10,
    });
    const recordsTotal = department ? await this.dataSource.manager.count(Town) : recordsFiltered;
    const data = towns.map(({ department, ...town }) => ({
      ...town,
      department: department.name,
      region: department.region.name,
    }));
    return { recordsTotal, recordsFiltered, data };
  }
}

const database = JSON.parse(process.argv[2]!) as DataSourceOptions;

@Module({
  imports: [
    TypeOrmModule.forRoot({ ...database, entities: [Region, Department, Town], synchronize: true }),
    DataTablesModule,
  ],
  controllers: [HandWrittenController],
  providers: [TownsTable],
})
class TownsModule {}

const app = await NestFactory.create(TownsModule, { logger: ['error'] });
const dataSource = app.get(DataSource);
await dataSource.transaction(seedTowns);
await dataSource.query(database.type === 'postgres' ? 'VACUUM ANALYZE' : 'ANALYZE TABLE town, department, region');
await app.listen(0, '127.0.0.1');
process.on('disconnect', () => process.exit());
process.send!(await app.getUrl());
