import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { AppModule, start } from './app.module.js';
import { exercise } from './exercise.js';

const app = await NestFactory.create(AppModule, new FastifyAdapter(), { logger: ['error'] });
await exercise(await start(app)).finally(() => app.close());
