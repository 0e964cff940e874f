import xss from 'xss';
import { type Markup, trustedMarkup } from '../wire/html.js';

// The package is CommonJS: an ES module sees its members only on the default export.
const { FilterXSS } = xss as unknown as { FilterXSS: new (options: object) => { process(html: string): string } };

const filter = new FilterXSS({ stripIgnoreTag: true, stripIgnoreTagBody: ['script', 'style'] });

export function sanitize(stored: string): Markup {
  return trustedMarkup(filter.process(stored));
}
