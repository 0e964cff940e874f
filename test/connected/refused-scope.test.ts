import { type CanActivate, type ExecutionContext, Inject, UseGuards } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { Action, AsDataTable, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';

@Entity('suppliers')
class Supplier {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar') name: string;
  @Column('varchar') tenant: string;
}

@Entity('purchases')
class Purchase {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Supplier) left: Supplier;
  @ManyToOne(() => Supplier) asked: Supplier;
  @ManyToOne(() => Supplier) injected: Supplier;
  @ManyToOne(() => Supplier) sent: Supplier;
  @ManyToOne(() => Supplier) added: Supplier;
  @ManyToOne(() => Supplier) known: Supplier;
}

class BuyersGuard implements CanActivate {
  canActivate(context: ExecutionContext) {
    const request = context.switchToHttp().getRequest();
    if (request.headers['x-user'] !== 'buyer') return false;
    if (request.query.tenant !== 'a') return false;
    request.tenant = { name: 'a' };
    request.user.profile.tenant = 'a';
    return true;
  }
}

@UseGuards(BuyersGuard)
class Suppliers {
  @TextColumn() name: string;
}

@AsDataTable(Supplier, { name: 'left' })
class ByRequest extends Suppliers {
  scope(query: any, { request }: any) {
    if (request.tenant) query.where({ tenant: request.tenant.name });
  }
}

@AsDataTable(Supplier, { name: 'asked' })
class ByParams extends Suppliers {
  scope(query: any, { params }: any) {
    if (params.tenant) query.where({ tenant: params.tenant });
  }
}

@AsDataTable(Supplier, { name: 'injected' })
class ByInjection extends Suppliers {
  constructor(@Inject(REQUEST) private readonly request: any) {
    super();
  }

  scope(query: any) {
    query.where({ tenant: this.request.tenant.name });
  }
}

@AsDataTable(Supplier, { name: 'sent' })
class ByHeader extends Suppliers {
  scope(query: any, { request }: any) {
    query.where({ tenant: request.headers['x-tenant'] });
  }
}

@AsDataTable(Supplier, { name: 'added' })
class ByAddedProperty extends Suppliers {
  scope(query: any, { user }: any) {
    if (user.profile.tenant) query.where({ tenant: user.profile.tenant });
  }
}

@AsDataTable(Supplier, { name: 'known' })
class ByKnownProperty extends Suppliers {
  scope(query: any, { user }: any) {
    query.where({ tenant: user.profile.home });
  }
}

@AsDataTable(Purchase, { name: 'purchases', actions: [Action.create()] })
class Purchases {
  @RelationColumn({ table: 'left' }) left: Supplier;
  @RelationColumn({ table: 'asked' }) asked: Supplier;
  @RelationColumn({ table: 'injected' }) injected: Supplier;
  @RelationColumn({ table: 'sent' }) sent: Supplier;
  @RelationColumn({ table: 'added' }) added: Supplier;
  @RelationColumn({ table: 'known' }) known: Supplier;
}

describe.each(engines)("a linked table's scope, for a caller whom its guards refuse, on $name", (engine) => {
  const app = useApp(engine, {
    entities: [Supplier, Purchase],
    providers: [ByRequest, ByParams, ByInjection, ByHeader, ByAddedProperty, ByKnownProperty, Purchases],
    configure: (nest) =>
      nest.use((request: any, _: any, next: () => void) => ((request.user = { profile: { home: 'a' } }), next())),
    async seed({ manager }) {
      await manager.save(Supplier, [
        { name: 'Ours', tenant: 'a' },
        { name: 'Theirs', tenant: 'b' },
      ]);
    },
  });
  const as = (user: string) => ({ 'x-user': user, 'x-tenant': 'a' });
  const offered = async (path: string, user: string) => {
    const { body } = await app.http.get(`/datatables/purchases/options/${path}`).set(as(user)).expect(200);
    return body.data.map(({ label }: any) => label);
  };

  it.each(['left', 'asked', 'injected', 'added'])('offers nothing in "%s", where it misses a value', async (key) => {
    expect(await offered(`${key}?tenant=a`, 'buyer')).toEqual(['Ours']);
    expect(await offered(`${key}?tenant=b`, 'buyer')).toEqual([]);
    expect(await offered(key, 'clerk')).toEqual([]);
    const { body } = await app.http
      .post('/datatables/purchases/create-form')
      .set(as('clerk'))
      .send({ [key]: 2 })
      .expect(422);
    expect(Object.keys(body.errors)).toEqual([key]);
  });

  it('offers its rows where it needs nothing from the guards', async () => {
    expect(await offered('sent', 'clerk')).toEqual(['Ours']);
    expect(await offered('known', 'clerk')).toEqual(['Ours']);
  });
});
