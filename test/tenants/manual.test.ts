import { readdirSync, readFileSync } from 'node:fs';

const squeezed = (code: string) => code.replace(/\s+/g, '');

const tested = readdirSync('test/tenants').map((file) => squeezed(readFileSync(`test/tenants/${file}`, 'utf8')));
const blocks = [...readFileSync('docs/tenants.md', 'utf8').matchAll(/^```\w*\n([^]*?)^```/gm)].map(([, code]) => code!);

it("the manual's page on tenants shows code that these tests run, where it needs no other package", () => {
  const own = blocks.filter((block) => !block.includes('class InTransaction'));
  expect(own.length).toBeGreaterThan(3);
  expect(own.filter((block) => !tested.some((file) => file.includes(squeezed(block))))).toEqual([]);
});
