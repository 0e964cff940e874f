import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { AppModule } from './app.module.js';

const app = await NestFactory.create(AppModule.on(process.env.DATABASE_URL), { logger: ['error', 'warn'] });
const about = new DocumentBuilder().setTitle('nestjs-datatables sample').build();
SwaggerModule.setup('swagger', app, SwaggerModule.createDocument(app, about));
app.enableShutdownHooks();
await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
console.log(`The sample app is ready: ${await app.getUrl()}`);
