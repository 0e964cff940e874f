// Builds the package as ESM and CommonJS; with --sample, the sample app too.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';

async function node(...options) {
  const [code] = await once(spawn(process.execPath, options, { stdio: 'inherit' }), 'exit');
  if (code !== 0) process.exit(code ?? 1);
}

const compile = (project, ...options) => node('node_modules/typescript/bin/tsc', '-p', project, ...options);

rmSync('dist', { recursive: true, force: true });
await node('scripts/build-client.js', '--dist');
await Promise.all([
  compile('tsconfig.build.json'),
  compile('tsconfig.cjs.json', '--noCheck').then(() =>
    compile('src/client', '--noEmit', 'false', '--emitDeclarationOnly'),
  ),
]);
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');

if (process.argv.includes('--sample')) {
  rmSync('sample-app/dist', { recursive: true, force: true });
  await compile('sample-app/tsconfig.json');
}
