// What each request in `datatables-requests.json` means, written without any of the library's code.
export interface Town {
  id: number;
  name: string;
  postalCode: string | null;
  department: string;
  region: string;
  population: number | null;
  active: boolean;
  updatedAt: string;
}

interface Meaning {
  where?: (town: Town) => boolean;
  order?: [keyof Town, 'ASC' | 'DESC'][];
  window?: [start: number, length: number];
  arrays?: boolean;
}

const plain = (text: string | null) => (text ?? '').normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
const has = (text: string | null, term: string) => plain(text).includes(term);
const anywhere = (term: string) => (town: Town) =>
  [town.name, town.postalCode, town.department, town.region].some((text) => has(text, term));
const day = (town: Town) => town.updatedAt.slice(0, 10);

const saint = anywhere('saint');
const evry = { where: anywhere('evry') };
const nameHasSaint = { where: (town: Town) => has(town.name, 'saint') };
const saintDenisInLoire: Meaning = {
  where: (town) => saint(town) && anywhere('denis')(town) && has(town.department, 'loire'),
  order: [['name', 'ASC']],
};
// The table's own default order.
const unordered: Meaning['order'] = [['name', 'ASC']];

export const meanings: Record<string, Meaning> = {
  'dt1.10-get-initial': {},
  'dt1.10-get-global-search': { where: saint },
  'dt1.13-get-global-search': evry,
  'dt1.13-post-form-two-words-column-search': saintDenisInLoire,
  'dt1.13-post-json-stringify': { where: anywhere('100%') },
  'dt2-get-global-search': { where: anywhere("l'isle") },
  'dt3-get-initial': {},
  'dt3-get-global-search': { where: saint },
  'dt3-get-multi-order-page-3': {
    order: [
      ['region', 'ASC'],
      ['population', 'DESC'],
    ],
    window: [50, 25],
  },
  'dt3-post-form-two-words-column-search': saintDenisInLoire,
  'dt3-post-submitas-json-labelled-as-form': evry,
  'dt3-post-json-quoted-phrase': { where: anywhere('le mans') },
  'dt3-post-json-negation': { where: (town) => saint(town) && !anywhere('denis')(town) },
  'dt3-get-fixed-search': { where: (town) => saint(town) && has(town.region, 'bretagne') },
  'dt3-get-search-group': { where: (town) => has(town.name, 'loire') || has(town.department, 'loire') },
  'dt3-get-length-all-percent': { where: anywhere('100%'), window: [0, Infinity] },
  'dt3-get-no-order-boolean-number-search': {
    where: (town) => town.active && town.population === 1000,
    order: unordered,
  },
  'dt1.13-get-column-regex': { where: (town) => ['Essonne', 'Loire'].includes(town.department) },
  'dt3-get-array-rows-no-names': { where: saint, order: [['name', 'DESC']], arrays: true },
  'dt2-post-form-array-rows-names-only': { ...evry, order: [['population', 'DESC']], arrays: true },
  'dt3-get-null-action-column-last': { where: saint },
  'dt2-post-json-null-action-column-first': { order: unordered },
  'dt3-get-60-columns': { where: saint, order: unordered },
  'dt3-columncontrol-list-form': {
    where: (town) => ['Bretagne', 'Île-de-France'].includes(town.region) && town.active,
  },
  'dt3-columncontrol-date-mask': { where: (town) => day(town) === '2024-03-15' },
  'dt3-columncontrol-date-luxon-offset': { where: (town) => town.updatedAt < '2024-03-14T23:00' },
  'dt3-searchbuilder-incomplete': {},
  'dt3-searchbuilder-contains': nameHasSaint,
  'dt3-searchbuilder-nested': {
    where: (town) =>
      town.population! >= 5000 &&
      town.population! <= 20000 &&
      (town.region === 'Bretagne' || (town.department.startsWith('Ess') && day(town) > '2024-03-15')),
  },
  'dt3-searchbuilder-or-negations': { where: (town) => !has(town.region, '100%') },
  'dt3-searchbuilder-json-server-option': { where: (town) => town.region === 'Bretagne' },
  'dt3-scroller': { window: [1422, 108] },
  'dt3-colreorder': {
    where: (town) => has(town.name, 'saint') && town.department === 'Loire',
    order: [['population', 'DESC']],
  },
  'dt3-rowgroup-fixed-order': {
    order: [
      ['region', 'ASC'],
      ['name', 'ASC'],
    ],
  },
  'dt3-columncontrol-text-contains': nameHasSaint,
  'dt3-columncontrol-ends-equal-empty-notempty': { where: (town) => town.updatedAt === null },
  'dt2-columncontrol-text-contains': nameHasSaint,
  'dt3-searchbuilder-html-escaped-value': { where: (town) => has(town.name, `l'isle & "saint"`) },
  'dt3-react-wrapper': { where: saint },
};
