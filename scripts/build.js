// Builds the package as ESM and CommonJS; with --sample, the sample app too.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';

async function compile(project) {
  const tsc = spawn(process.execPath, ['node_modules/typescript/bin/tsc', '-p', project], { stdio: 'inherit' });
  const [code] = await once(tsc, 'exit');
  if (code !== 0) process.exit(code ?? 1);
}

rmSync('dist', { recursive: true, force: true });
await Promise.all([compile('tsconfig.build.json'), compile('tsconfig.cjs.json')]);
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');

if (process.argv.includes('--sample')) {
  rmSync('sample-app/dist', { recursive: true, force: true });
  await compile('sample-app/tsconfig.json');
}
