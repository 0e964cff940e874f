import { Module } from '@nestjs/common';
import { DepartmentsTable } from './departments.table.js';
import { RegionsTable } from './regions.table.js';
import { TownsTable } from './towns.table.js';

@Module({ providers: [TownsTable, DepartmentsTable, RegionsTable] })
export class TownsModule {}
