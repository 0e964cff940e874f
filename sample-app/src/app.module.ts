import { type DynamicModule, Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataTablesModule } from 'nestjs-datatables';
import { connectionTo, openDatabase } from './database.js';
import { ShopModule } from './shop/shop.module.js';
import { TownsModule } from './towns/towns.module.js';
import { UsersModule } from './users/users.module.js';

@Module({ imports: [DataTablesModule.forRoot(), UsersModule, TownsModule, ShopModule] })
export class AppModule {
  /** Without a URL, the app runs on an embedded database that lasts as long as the process. */
  static on(databaseUrl?: string): DynamicModule {
    const options = connectionTo(databaseUrl);
    const database = TypeOrmModule.forRootAsync({
      useFactory: () => options,
      dataSourceFactory: () => openDatabase(options),
    });
    return { module: AppModule, imports: [database] };
  }
}
