import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** A folder may import from those before it. */
const STAGES = [
  'wire',
  'support',
  'query',
  'declare',
  'definition',
  'request',
  'source',
  'rows',
  'forms',
  'export',
  'live',
  'page',
  'operations',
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
  ['@nestjs/', /^http\//],
  ['typeorm', /^(source\/typeorm|definition|declare)\/|^http\/table-registry/],
  ['node:', /^(?!wire|client)/],
])('keeps %s at its edge', (prefix, places) => {
  expect(
    files.filter((file) => specifiers(file).some((name) => name.startsWith(prefix)) && !places.test(file)),
  ).toEqual([]);
});
