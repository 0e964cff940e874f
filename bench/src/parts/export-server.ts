// The process whose memory the export part watches. Each message starts a new watch and reports the last one.
import { NestFactory } from '@nestjs/core';
import type { DataSourceOptions } from 'typeorm';
import { ordersModule } from '../library.js';

const app = await NestFactory.create(ordersModule(JSON.parse(process.argv[2]!) as DataSourceOptions), {
  logger: ['error'],
});
await app.listen(0, '127.0.0.1');

let [before, peak] = [0, 0];
setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 10);
process.on('message', () => {
  process.send!(peak - before);
  before = peak = process.memoryUsage.rss();
});
process.on('disconnect', () => process.exit());
process.send!(await app.getUrl());
