import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** A folder may import from those before it. */
const STAGES = [
  'wire',
  'support',
  'languages',
  'query',
  'declare',
  'definition',
  'request',
  'source',
  'rows',
  'forms',
  'live',
  'page',
  'operations',
  'export',
  'import',
  'http',
  'index.ts',
];
const APART: Record<string, string[]> = { client: ['wire'], schematics: ['support'] };

const files = (readdirSync('src', { recursive: true }) as string[])
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => /(?<!generated)\.ts$/.test(file));
const specifiers = (file: string) =>
  [...readFileSync(`src/${file}`, 'utf8').matchAll(/(?:from |import\()'([^']+)'/g)].map((found) => found[1]!);
const importsOf = (file: string) =>
  specifiers(file)
    .filter((name) => name.startsWith('.'))
    .map((name) => posix.join(posix.dirname(file), name).replace(/\.js$/, '.ts'))
    .filter((name) => files.includes(name));
const stageOf = (file: string) => file.split('/')[0]!;

it('imports run one way', () => {
  const allowed = (stage: string) => [stage, ...(APART[stage] ?? STAGES.slice(0, Math.max(0, STAGES.indexOf(stage))))];
  expect(
    files.flatMap((file) =>
      importsOf(file)
        .filter((other) => !allowed(stageOf(file)).includes(stageOf(other)))
        .map((other) => `${file} → ${other}`),
    ),
  ).toEqual([]);
});

it('has no import cycle, not even of types', () => {
  const done = new Set<string>();
  const visit = (file: string, path: string[]) => {
    expect(path.includes(file) ? [...path.slice(path.indexOf(file)), file] : []).toEqual([]);
    if (!done.has(file)) importsOf(file).forEach((other) => visit(other, [...path, file]));
    done.add(file);
  };
  files.forEach((file) => visit(file, []));
  expect(done.size).toBeGreaterThan(100);
});

it.each([
  ['@nestjs/', /^http\/|^support\/log/],
  ['typeorm', /^(source\/typeorm|definition|declare)\/|^http\/module\/table-registry|^support\/typeorm-internals/],
  ['typeorm/', /^support\/typeorm-internals/],
  ['node:', /^(?!wire|client)/],
])('keeps %s at its edge', (prefix, places) => {
  expect(
    files.filter((file) => specifiers(file).some((name) => name.startsWith(prefix)) && !places.test(file)),
  ).toEqual([]);
});

it.each([
  ['only the module knows the TypeORM source', /^(?!source\/typeorm|http\/module|index)/, /^source\/typeorm\//],
  ['a started call hides the raw parameters', /^(?!request|http|operations\/call\.)/, /^request\/parameters/],
  ['routes do not know the module', /^http\/routes\//, /^http\/module\//],
  ['reading does not know writing', /^source\/typeorm\/(reading|planning|indexes|sql|dialects)\//, /\/writing\//],
  ['SQL does not know what it is for', /^source\/typeorm\/(sql|dialects)\//, /\/(reading|planning|indexes)\//],
])('%s', (_, inside, outside) => {
  const walled = files.filter((file) => inside.test(file));
  expect(walled).not.toEqual([]);
  expect(walled.filter((file) => importsOf(file).some((other) => outside.test(other)))).toEqual([]);
});

it("calls TypeORM's undocumented parts from one file", () => {
  const undocumented =
    /\.driver\b|\bexpressionMap\b|\.broadcast\(|\.([gs]etEntityValue|createValueMap|getEntityIdMap|findInheritanceMetadata)\(/;
  expect(files.filter((file) => undocumented.test(readFileSync(`src/${file}`, 'utf8')))).toEqual([
    'support/typeorm-internals.ts',
  ]);
});
