import { Module } from '@nestjs/common';
import { TownsTable } from './towns.table.js';

@Module({ providers: [TownsTable] })
export class TownsModule {}
