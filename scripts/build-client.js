// Bundles the browser client, and compiles it with its styles and translations into a module that the server imports.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { build, transform } from 'esbuild';

const BUNDLED = [
  'datatables.net',
  'datatables.net-bs5',
  'datatables.net-plugins',
  'bootstrap',
  'bootstrap-icons',
  '@floating-ui/dom',
  '@floating-ui/core',
  '@floating-ui/utils',
  'd3-array',
  'd3-shape',
  'd3-path',
];
const NOTICE =
  '/*! nestjs-datatables, DataTables, Bootstrap, Bootstrap Icons and Floating UI: MIT. D3: ISC. See licenses.txt beside this file. */';

const read = (path) => readFileSync(path, 'utf8');
const installed = (path) => read(`node_modules/${path}`);

const PART_SHEETS = readdirSync('src/client', { recursive: true })
  .map((file) => file.replace('\\', '/'))
  .filter((file) => /\/.*\.css$/.test(file))
  .sort();

/** What stands around the table on our own pages is styled only by `style.css`, so the script need not carry it. */
const isOfPage = (file) => file.startsWith('page/');
const ownStyles = (files) => files.map((file) => read(`src/client/${file}`)).join('\n');
const minified = async (css) => (await transform(css, { loader: 'css', minify: true })).code;

async function styles() {
  const vendor =
    installed('bootstrap/dist/css/bootstrap.css') + installed('datatables.net-bs5/css/dataTables.bootstrap5.css');
  const adapted = vendor
    .replace(/@charset[^;]*;|\/\*[^]*?\*\//g, '')
    // A strict content security policy refuses data: images; the client's own styles draw those controls instead.
    .replace(/url\("data:[^"]*"\)/g, 'none')
    .replace(/:root(?=\s*[,{])/g, ':root, :host');
  return (
    NOTICE + (await minified(adapted + ownStyles(['style.css', ...PART_SHEETS.filter((file) => !isOfPage(file))])))
  );
}

function icons() {
  const shapes = (name) => installed(`bootstrap-icons/icons/${name}.svg`).replace(/<\/?svg[^>]*>|\n\s*/g, '');
  return Object.fromEntries(JSON.parse(read('src/client/icon-names.json')).map((name) => [name, shapes(name)]));
}

function licence(name) {
  const file = readdirSync(`node_modules/${name}`).find((candidate) => /^licen[sc]e/i.test(candidate));
  return `${name}\n\n${installed(`${name}/${file}`)}`;
}

function translations() {
  const files = readdirSync('node_modules/datatables.net-plugins/i18n').filter((file) => file.endsWith('.json'));
  return files.map((file) => {
    // The rest of each file is for extensions that are not bundled.
    const { aria, lengthMenu, info, emptyTable, zeroRecords } = JSON.parse(
      installed(`datatables.net-plugins/i18n/${file}`),
    );
    return [`i18n/${file}`, JSON.stringify({ aria, lengthMenu, info, emptyTable, zeroRecords })];
  });
}

/**
 * esbuild makes a file for each set of modules that the same parts import, and many small files compress badly.
 * This makes each later part import all of `assemble.ts`, which has loaded by then, so its modules stay together.
 */
const fewFirstFiles = {
  name: 'few-first-files',
  setup(bundler) {
    const first = resolve('src/client/assemble.js');
    bundler.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) => {
      const part = resolve(resolveDir, path);
      return kind === 'dynamic-import' && part !== first ? { path: part, namespace: 'later' } : undefined;
    });
    bundler.onLoad({ filter: /./, namespace: 'later' }, ({ path }) => ({
      contents: `import ${JSON.stringify(first)}; export * from ${JSON.stringify(path)};`,
      resolveDir: '.',
    }));
  },
};

/** The import's words come with `/config` before anything shows them, so the first load need not have them too. */
const withoutImportTexts = {
  name: 'without-import-texts',
  setup: (bundler) =>
    bundler.onLoad({ filter: /wire.import-texts\.ts$/ }, () => ({ contents: 'export const IMPORT_TEXTS = {};' })),
};

const css = await styles();
const shapes = icons();
const { outputFiles } = await build({
  entryPoints: { client: 'src/client/index.ts' },
  // The parts import each other by relative address, which holds on the assets route, behind a proxy and in a bundler.
  splitting: true,
  chunkNames: 'part-[hash]',
  outdir: 'dist/browser/client',
  plugins: [withoutImportTexts, fewFirstFiles],
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  write: false,
  legalComments: 'none',
  banner: { js: NOTICE },
  define: { BUNDLED_STYLES: JSON.stringify(css), BUNDLED_ICONS: JSON.stringify(shapes) },
});

const scripts = Object.fromEntries(outputFiles.map(({ path, text }) => [basename(path), text]));
const symbols = Object.entries(shapes).map(
  ([name, shape]) => `<symbol id="${name}" viewBox="0 0 16 16">${shape}</symbol>`,
);
const files = {
  ...scripts,
  'style.css': css + (await minified(ownStyles(PART_SHEETS.filter(isOfPage)))),
  'icons.svg': `<svg xmlns="http://www.w3.org/2000/svg">${symbols.join('')}</svg>`,
  'icon.svg': `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16" fill="#4f46e5">${shapes.table}</svg>`,
  'licenses.txt': [read('LICENSE'), ...BUNDLED.map(licence)].join('\n\n----\n\n'),
  ...Object.fromEntries(translations()),
};
writeFileSync(
  'src/page/assets.generated.ts',
  `export const FILES: Record<string, string> = ${JSON.stringify(files)};\n`,
);

if (process.argv.includes('--dist')) {
  mkdirSync('dist/browser/client', { recursive: true });
  for (const [name, text] of Object.entries(scripts))
    writeFileSync(`dist/browser/client/${name === 'client.js' ? 'index.js' : name}`, text);
  writeFileSync('dist/browser/client/licenses.txt', files['licenses.txt']);
}
