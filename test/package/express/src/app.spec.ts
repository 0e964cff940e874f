import { Test } from '@nestjs/testing';
import { AppModule, start } from './app.module.js';
import { exercise } from './exercise.js';

it("works in the app's own jest run", async () => {
  const app = (await Test.createTestingModule({ imports: [AppModule] }).compile()).createNestApplication();
  await expect(exercise(await start(app)).finally(() => app.close())).resolves.toBeUndefined();
}, 60_000);
