import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import ts from 'typescript';

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const others = Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => name !== 'ioredis');

const APP = `
  import { RedisBroadcaster } from './package/index.js';
  const broadcaster = new RedisBroadcaster({ path: 'no-server.sock' });
  broadcaster.subscribe(() => {}).then(() => 'loaded', (error) => error.message).then((outcome) => {
    console.log(outcome);
    process.exit();
  });`;

// As esbuild's manual advises for CommonJS packages in an ESM bundle.
const WITH_REQUIRE = "const require = (await import('node:module')).createRequire(import.meta.url);";

describe.each([
  { format: 'cjs', module: ts.ModuleKind.CommonJS, bundle: 'bundle.cjs', banner: '' },
  { format: 'esm', module: ts.ModuleKind.ESNext, bundle: 'bundle.mjs', banner: WITH_REQUIRE },
] as const)('a bundle of the $format build', ({ format, module, bundle, banner }) => {
  let folder: string;
  const place = (path: string) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    return join(folder, path);
  };

  // A bundler meets the compiler's output, in an app that has every package but ioredis.
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'datatables-bundle-'));
    const compilerOptions = { module, target: ts.ScriptTarget.ES2023, experimentalDecorators: true };
    for (const file of readdirSync('src', { recursive: true, encoding: 'utf8' })) {
      if (!file.endsWith('.ts') || /^client\b|\.d\.ts$/.test(file)) continue;
      const { outputText } = ts.transpileModule(readFileSync(join('src', file), 'utf8'), { compilerOptions });
      writeFileSync(place(`package/${file.replace(/ts$/, 'js')}`), outputText);
    }
    for (const name of others) symlinkSync(resolve('node_modules', name), place(`node_modules/${name}`));
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  async function bundleAndRun(nodePaths: string[]) {
    const outfile = place(bundle);
    const stdin = { contents: APP, resolveDir: folder };
    await build({
      stdin,
      outfile,
      format,
      nodePaths,
      banner: { js: banner },
      external: others,
      platform: 'node',
      bundle: true,
    });
    return execFileSync(process.execPath, [outfile], { cwd: folder, encoding: 'utf8' });
  }

  it('is made without ioredis, and says what to install if it is needed', async () => {
    expect(await bundleAndRun([])).toMatch(/npm install ioredis/);
  });

  it('takes ioredis in where that is installed', async () => {
    expect(await bundleAndRun([resolve('node_modules')])).toMatch(/^loaded$/m);
  });
});
