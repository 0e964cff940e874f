// Installs the package as users get it, into apps outside this checkout, and runs them. Build first.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const work = mkdtempSync(join(tmpdir(), 'datatables-package-'));
const run = (cwd, command, ...options) => execFileSync(command, options, { cwd, stdio: 'inherit' });
const install = (cwd, ...packages) =>
  run(cwd, 'npm', 'install', '--no-audit', '--no-fund', '--loglevel=error', ...packages);

const COMMON = ['class-transformer', 'class-validator', 'reflect-metadata', 'rxjs', 'sql.js', '@types/node@20'];
const nest = (major, ...names) =>
  ['common', 'core', 'typeorm', 'cli', ...names].map((name) => `@nestjs/${name}@${major}`);

function makeApp(name, manifest, packages) {
  console.log(`\nInstalling the ${name} app…`);
  const app = join(work, name);
  for (const source of ['app', name]) cpSync(join('test/package', source), app, { recursive: true });
  const compilerOptions = {
    module: 'nodenext',
    target: 'ES2023',
    strict: true,
    skipLibCheck: true,
    isolatedModules: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    rootDir: 'src',
    outDir: 'dist',
    types: ['node'],
  };
  const files = {
    'package.json': { private: true, ...manifest },
    'tsconfig.json': { compilerOptions, exclude: ['**/*.spec.ts'] },
    'nest-cli.json': { sourceRoot: 'src' },
  };
  for (const [file, content] of Object.entries(files)) writeFileSync(join(app, file), JSON.stringify(content));
  install(app, ...COMMON, ...packages);
  run(app, 'npx', 'nest', 'g', '-c', 'nestjs-datatables', 'table', 'Supplier');
  return app;
}

function compileAndRun(app, what) {
  run(app, 'npx', 'tsc');
  run(app, 'node', 'dist/main.js');
  console.log(`Works: ${what}.`);
}

try {
  const packed = execFileSync('npm', ['pack', '--ignore-scripts', '--silent', '--pack-destination', work], {
    encoding: 'utf8',
  });
  const tarball = join(work, packed.trim().split('\n').at(-1));
  // The browser client is a module by nature, so it is not expected to load with require().
  run('.', 'npx', 'attw', tarball, '--entrypoints', '.');
  run('.', 'npx', 'attw', tarball, '--entrypoints', './client', '--profile', 'esm-only');

  const modern = makeApp('fastify', { type: 'module' }, [
    ...nest(12, 'platform-fastify'),
    'typeorm@1',
    'typescript@6',
    tarball,
  ]);
  compileAndRun(modern, 'Nest 12, ESM, TypeORM 1, Fastify');

  const jest = {
    rootDir: 'src',
    transform: { '\\.ts$': 'ts-jest' },
    moduleNameMapper: { '^(\\./.*\\.(?:module|entity|table)|\\./exercise)\\.js$': '$1' },
  };
  const older = makeApp('express', { jest }, [
    ...nest(11, 'platform-express', 'testing'),
    'typeorm@0.3',
    'typescript@5',
    'jest',
    'ts-jest',
    tarball,
  ]);
  compileAndRun(older, 'Nest 11, CommonJS, TypeORM 0.3, Express');
  run(older, 'npx', 'jest');

  console.log('\nInstalling the last commit from a git URL…');
  run(modern, 'npm', 'uninstall', '--loglevel=error', 'nestjs-datatables');
  install(modern, `git+${pathToFileURL(resolve('.')).href}`);
  compileAndRun(modern, 'the same from a git URL');
} finally {
  rmSync(work, { recursive: true, force: true });
}
