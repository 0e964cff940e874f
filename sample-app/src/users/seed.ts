import type { EntityManager } from 'typeorm';
import { Note, ROLES, User } from './entities.js';

export async function seedUsers(manager: EntityManager): Promise<void> {
  if (!(await manager.exists(User))) {
    await manager.insert(
      User,
      ROLES.map((role) => ({ login: role, email: `${role}@example.com`, role })),
    );
  }
  if (await manager.exists(Note)) return;

  const notes = (await manager.find(User)).flatMap((owner) => [
    { owner, title: `Welcome, ${owner.login}`, body: 'Only <b>you</b> and the admin can see this note.' },
    { owner, title: `To do for ${owner.login}`, body: null },
  ]);
  await manager.insert(Note, notes);
}
