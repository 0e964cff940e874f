import { type DynamicModule, Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataTablesModule, RedisBroadcaster } from 'nestjs-datatables';
import { connectionTo, openDatabase } from './database.js';
import { HelpDeskModule } from './help-desk/help-desk.module.js';
import { HomeController } from './home.controller.js';
import { ShopModule } from './shop/shop.module.js';
import { TownsModule } from './towns/towns.module.js';

// With REDIS_URL and a DATABASE_URL, several instances keep each other's live tables up to date.
const broadcaster = process.env.REDIS_URL ? new RedisBroadcaster(process.env.REDIS_URL) : undefined;

const menu = {
  title: 'Sample',
  links: [
    { label: 'About, and signing in', url: '/public/about.html' },
    { label: 'Without JavaScript', url: '/datatables/towns/plain' },
    { label: 'Stock DataTables', url: '/public/stock.html' },
    { label: 'OpenAPI', url: '/swagger' },
  ],
};

@Module({
  imports: [DataTablesModule.forRoot({ broadcaster, menu }), ShopModule, HelpDeskModule, TownsModule],
  controllers: [HomeController],
})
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
