// Data: @etalab/decoupage-administratif, by Etalab from INSEE and La Poste sources, under the Licence Ouverte.
// `active` and `updatedAt` are not part of it: they are made up, to have something to filter on.
import { createRequire } from 'node:module';
import type { EntityManager } from 'typeorm';
import { Department, Region, Town } from './entities.js';

interface Place {
  code: string;
  nom: string;
  type?: string;
  region: string;
  departement: string;
  codesPostaux?: string[];
  population?: number;
}

const BATCH = 500;
const QUARTER_HOUR = 15 * 60 * 1000;

function read(file: string): Place[] {
  return createRequire(import.meta.url)(`@etalab/decoupage-administratif/data/${file}.json`) as Place[];
}

async function fill(manager: EntityManager, entity: new () => object, rows: () => object[]): Promise<void> {
  if (await manager.exists(entity)) return;
  const all = rows();
  for (let start = 0; start < all.length; start += BATCH) {
    await manager
      .createQueryBuilder()
      .insert()
      .into(entity)
      .values(all.slice(start, start + BATCH))
      .updateEntity(false)
      .execute();
  }
}

async function byCode(manager: EntityManager, entity: typeof Region | typeof Department): Promise<Map<string, object>> {
  return new Map((await manager.find<Region | Department>(entity)).map(({ code, id }) => [code, { id }]));
}

export async function seedTowns(manager: EntityManager): Promise<void> {
  await fill(manager, Region, () => read('regions').map(({ code, nom }) => ({ code, name: nom })));

  const regions = await byCode(manager, Region);
  await fill(manager, Department, () =>
    read('departements').map(({ code, nom, region }) => ({ code, name: nom, region: regions.get(region) })),
  );

  const departments = await byCode(manager, Department);
  await fill(manager, Town, () =>
    read('communes')
      .filter(({ type }) => type === 'commune-actuelle')
      .map((town, index) => ({
        name: town.nom,
        postalCode: town.codesPostaux?.[0] ?? null,
        department: departments.get(town.departement),
        population: town.population ?? null,
        active: index % 7 !== 6,
        updatedAt: new Date(Date.UTC(2024, 0) + index * QUARTER_HOUR),
      })),
  );
}
