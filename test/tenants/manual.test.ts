import { readdirSync, readFileSync } from 'node:fs';

const squeezed = (code: string) => code.replace(/\s+/g, '');

it.each([
  ['tenants', 3],
  ['policies', 1],
])("the manual's page on %s shows only code that its tests run", (topic, fewerThanShown) => {
  const tested = readdirSync(`test/${topic}`).map((file) => squeezed(readFileSync(`test/${topic}/${file}`, 'utf8')));
  const page = readFileSync(`docs/${topic}.md`, 'utf8');
  const blocks = [...page.matchAll(/^```\w*\n([^]*?)^```/gm)].map(([, code]) => code!);
  expect(blocks.length).toBeGreaterThan(fewerThanShown);
  expect(blocks.filter((block) => !tested.some((file) => file.includes(squeezed(block))))).toEqual([]);
});
