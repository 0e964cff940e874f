import {
  type CanActivate,
  ClassSerializerInterceptor,
  type ExecutionContext,
  type INestApplication,
  Injectable,
  Module,
  SetMetadata,
  ValidationPipe,
  VersioningType,
} from '@nestjs/common';
import { APP_GUARD, Reflector } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Length } from 'class-validator';
import {
  Action,
  AsDataTable,
  type DataTableHooks,
  DataTablesModule,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { DataSource, type SelectQueryBuilder } from 'typeorm';
import { Item, Supplier } from './shop/item.entity.js';

const Public = () => SetMetadata('public', true);

@Injectable()
class AuthGuard implements CanActivate {
  constructor(private readonly reflector: Reflector) {}

  canActivate(context: ExecutionContext) {
    const isPublic = this.reflector.getAllAndOverride('public', [context.getHandler(), context.getClass()]);
    return isPublic || context.switchToHttp().getRequest().headers.authorization === 'Bearer key';
  }
}

@AsDataTable(Item, { live: true, actions: [Action.create(), Action.edit(), Action.delete().bulk()] })
class ItemsTable implements DataTableHooks<Item> {
  @TextColumn() @Length(2, 20) name!: string;
  @RelationColumn() supplier!: Supplier;

  scope(query: SelectQueryBuilder<Item>) {
    query.where(`${query.alias}.name <> :hidden`, { hidden: 'hidden' });
  }
}

@Public()
@AsDataTable(Item)
class CatalogueTable {
  @TextColumn<Item>({ field: 'supplier.name' }) supplier!: string;
}

@Module({
  imports: [
    TypeOrmModule.forRoot({ type: 'sqljs', entities: [Item, Supplier], synchronize: true }),
    DataTablesModule.forRoot(),
  ],
  providers: [ItemsTable, CatalogueTable, { provide: APP_GUARD, useClass: AuthGuard }],
})
export class AppModule {}

export async function start(app: INestApplication) {
  app.setGlobalPrefix('api').enableVersioning({ type: VersioningType.URI, defaultVersion: '1' });
  app.useGlobalPipes(
    new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true, forbidUnknownValues: true, transform: true }),
  );
  app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector), { strategy: 'excludeAll' }));
  await app.listen(0, '127.0.0.1');
  const { manager } = app.get(DataSource);
  const supplier = await manager.save(Supplier, { name: 'Mill' });
  await manager.insert(
    Item,
    ['Épée', 'Bolt', 'hidden'].map((name) => ({ name, supplier })),
  );
  return app.getUrl();
}
