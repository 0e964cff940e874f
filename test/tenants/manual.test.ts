import { readdirSync, readFileSync } from 'node:fs';

const squeezed = (code: string) => code.replace(/\s+/g, '');

const tested = readdirSync('test/tenants').map((file) => squeezed(readFileSync(`test/tenants/${file}`, 'utf8')));
const blocks = [...readFileSync('docs/tenants.md', 'utf8').matchAll(/^```\w*\n([^]*?)^```/gm)].map(([, code]) => code!);

it("the manual's page on tenants shows only code that these tests run", () => {
  expect(blocks.length).toBeGreaterThan(3);
  expect(blocks.filter((block) => !tested.some((file) => file.includes(squeezed(block))))).toEqual([]);
});
