import { Module } from '@nestjs/common';
import { ProductsTable } from './products.table.js';

@Module({ providers: [ProductsTable] })
export class ShopModule {}
