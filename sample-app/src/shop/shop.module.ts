import { Module } from '@nestjs/common';
import { AddressesTable } from './addresses.table.js';
import { ShopCustomersTable } from './customers.table.js';
import { OrdersTable } from './orders.table.js';
import { ProductsTable } from './products.table.js';

@Module({ providers: [OrdersTable, ShopCustomersTable, AddressesTable, ProductsTable] })
export class ShopModule {}
