import { cells, inBrowser, shows, useBrowser } from '../support/browser.js';
import { useInstances, withInstances } from '../whole-result/instances.js';

withInstances('two instances', () => {
  inBrowser('with a browser on the second', () => {
    const { one, two } = useInstances();
    const browser = useBrowser();

    it('shows an edit made on the first', async () => {
      const page = await browser.open(`${two.url}/datatables/entries/page`);
      await shows(cells(page, 3).first(), 'entry 1');
      for (const name of ['edited', 'edited again']) {
        await one.http.patch('/datatables/entries/rows/1').send({ name }).expect(200);
        await shows(cells(page, 3).first(), [name]);
      }
    });
  });
});
