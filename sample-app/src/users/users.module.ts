import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { DemoLoginGuard } from './demo-login.guard.js';
import { NotesTable } from './notes.table.js';
import { UsersTable } from './users.table.js';

@Module({ providers: [UsersTable, NotesTable, { provide: APP_GUARD, useClass: DemoLoginGuard }] })
export class UsersModule {}
