// The manual shows parts of this file.
import { AbilityBuilder, createMongoAbility, type MongoAbility } from '@casl/ability';
import { UseGuards } from '@nestjs/common';
import { Action, AsDataTable, type DataTableContext, NumberColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';

@Entity()
class Project {
  @PrimaryGeneratedColumn() id: number;
  @Column() archived: boolean;
}

@Entity()
class Task {
  @PrimaryGeneratedColumn() id: number;
  @Column() title: string;
  @Column() ownerId: number;
  @Column({ default: false }) approved: boolean;
  @Column({ default: 0 }) budget: number;
  @ManyToOne(() => Project) project: Project;
}

function abilityOf(user: { id: number; isManager: boolean }) {
  const { can, cannot, build } = new AbilityBuilder(createMongoAbility);
  can(['create', 'edit', 'delete'], 'Task', { ownerId: user.id });
  can('read', 'Task', 'budget', { ownerId: user.id });
  if (user.isManager) can('manage', 'Task');
  cannot('edit', 'Task', 'budget', { approved: true });
  cannot('delete', 'Task', { 'project.archived': true });
  return build();
}

class AbilityGuard {
  canActivate(context: any) {
    const request = context.switchToHttp().getRequest();
    const id = Number(request.headers['x-user']);
    request.user = { id, ability: abilityOf({ id, isManager: id === 9 }) };
    return true;
  }
}

type Context = DataTableContext<{ id: number; ability: MongoAbility }>;

@UseGuards(AbilityGuard)
@AsDataTable(Task, {
  actions: [Action.create(), Action.edit(), Action.delete()],
  relations: ['project'],
  initialValues: ({ user }: Context) => ({ ownerId: user.id }),
  exportable: ({ user }: Context) => user.ability.can('export', 'Task'),
})
class TasksTable {
  @TextColumn() title: string;

  @NumberColumn({
    readableIf: (task: Task, { user }: Context) => user.ability.can('read', task, 'budget'),
    writableIf: (task: Task, { user }: Context) => user.ability.can('edit', task, 'budget'),
  })
  budget: number;

  can(action: string, task: Task, { user }: Context) {
    return user.ability.can(action, task);
  }
}

describe.each(engines)('a policy written with CASL, on $name', (engine) => {
  const app = useApp(engine, {
    entities: [Project, Task],
    providers: [TasksTable],
    async seed({ manager }) {
      const [open, archived] = await manager.save(Project, [{ archived: false }, { archived: true }]);
      await manager.insert(Task, [
        { title: 'open', ownerId: 1, budget: 10, project: open },
        { title: 'archived', ownerId: 1, budget: 20, approved: true, project: archived },
        { title: 'foreign', ownerId: 2, budget: 30, project: open },
      ]);
    },
  });
  const ask = (method: 'get' | 'post' | 'patch' | 'delete', path: string, user = 1) =>
    app.http[method](`/datatables/tasks${path}`).set('x-user', String(user));

  it('hides a value in some rows, and the export from some users', async () => {
    const budgets = async (user: number) => (await ask('get', '', user)).body.data.map(({ budget }: any) => budget);
    expect(await budgets(1)).toEqual([10, 20, null]);
    expect(await budgets(9)).toEqual([10, 20, 30]);
    await ask('get', '/export').expect(404);
    await ask('get', '/export', 9).expect(200);
  });

  it('locks a field, and refuses a delete by a relation that is not shown', async () => {
    await ask('patch', '/rows/2').send({ budget: 21 }).expect(422);
    await ask('patch', '/rows/2').send({ title: 'renamed' }).expect(200);
    await ask('delete', '/rows/2').expect(403);
    await ask('delete', '/rows/1').expect(204);
  });

  it('lets a user create a row of their own', async () => {
    expect((await ask('get', '/config')).body.actions).toContainEqual(expect.objectContaining({ name: 'create' }));
    await ask('post', '/create-form').send({ title: 'new', budget: 5 }).expect(201);
    expect(await app.db.manager.findOneBy(Task, { title: 'new' })).toMatchObject({ ownerId: 1, budget: 5 });
  });
});
