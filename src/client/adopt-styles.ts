import type { Screen } from './screen.js';

const sheets = new Map<string, CSSStyleSheet>();

/** Gives a table the styles of a part that has loaded later. A strict content security policy would refuse a `<style>`. */
export function adoptStyles({ root }: Screen, css: string): void {
  let sheet = sheets.get(css);
  if (!sheet) {
    sheets.set(css, (sheet = new CSSStyleSheet()));
    sheet.replaceSync(css);
  }
  const shadow = root.getRootNode() as ShadowRoot;
  if (root.isConnected && !shadow.adoptedStyleSheets.includes(sheet)) shadow.adoptedStyleSheets.push(sheet);
}
