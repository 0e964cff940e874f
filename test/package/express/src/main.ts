import { NestFactory } from '@nestjs/core';
import { AppModule, start } from './app.module.js';
import { exercise } from './exercise.js';

void NestFactory.create(AppModule, { logger: ['error'] }).then(async (app) =>
  exercise(await start(app)).finally(() => app.close()),
);
