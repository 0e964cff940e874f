import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((file) => file.endsWith('.md'))
    .map((file) => `docs/${file}`),
];
const ownNames = readFileSync('src/index.ts', 'utf8').match(/(?<=[{,]\s+(?:type )?)\w+(?=,|\s+\})/g)!;

/** What an example may use without importing it. */
const AT_HAND: Record<string, string[]> = {
  'nestjs-datatables': ownNames,
  '@nestjs/common': ['Controller', 'Get', 'Injectable', 'Module', 'Param', 'Req', 'UseGuards'],
  '@nestjs/typeorm': ['TypeOrmModule'],
  'class-validator': ['Length'],
  typeorm: ['SelectQueryBuilder'],
  [resolve('sample-app/src/towns/entities.js')]: ['Town', 'Department', 'Region'],
  [resolve('sample-app/src/towns/towns.table.js')]: ['TownsTable'],
  [resolve('sample-app/src/shop/entities.js')]: ['Product', 'Tag as Category'],
  [resolve('sample-app/src/shop/sales.entities.js')]: [
    'Order',
    'OrderLine as Line',
    'ShopCustomer as Customer',
    'Country',
  ],
};

function completed(example: string) {
  const missing = (imported: string) => {
    const name = imported.split(' ').at(-1);
    return (
      new RegExp(`\\b${name}\\b`).test(example) &&
      !new RegExp(`(class|interface|import \\{[^}]*) ${name}\\b`).test(example)
    );
  };
  const imports = Object.entries(AT_HAND).map(
    ([from, names]) => `import { ${names.filter(missing).join(', ')} } from ${JSON.stringify(from)};`,
  );
  return `${imports.join(' ')}\n${example}`;
}

// A block marked `typescript` is a piece of a test, which runs it.
it("compiles the manual's examples, and refuses the mistakes in type-checks.ts", () => {
  mkdirSync('coverage', { recursive: true });
  const folder = mkdtempSync('coverage/examples-');
  const examples = pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code], index) => [
      `${page.replace(/\W/g, '-')}-${index + 1}.ts`,
      code!,
    ]),
  );
  for (const [name, code] of examples) writeFileSync(`${folder}/${name}`, completed(code!));
  const project = {
    extends: '../../tsconfig.json',
    compilerOptions: { isolatedModules: false, declaration: false },
    include: ['.', '../../test/project/type-checks.ts'],
    exclude: [],
  };
  writeFileSync(`${folder}/tsconfig.json`, JSON.stringify(project));

  const { stdout, status } = spawnSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', folder], {
    encoding: 'utf8',
  });
  rmSync(folder, { recursive: true });
  expect([stdout, status]).toEqual(['', 0]);
  expect(examples.length).toBeGreaterThan(8);
});
