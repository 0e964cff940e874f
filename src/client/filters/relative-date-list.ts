import { attributes, html, type Markup } from '../../wire/html.js';
import { NAMED_RANGES } from '../../wire/periods.js';
import { capitalized, relativeDateText } from '../../wire/relative-dates.js';
import { find, findAll, make } from '../dom.js';
import type { Screen } from '../screen.js';

const USUAL_DAYS = '30';
const SIDES = ['last', 'next'];

/** Lists the relative dates as radio buttons called `name`. The last two take their number of days from a box. */
export function relativeDateList(screen: Screen, name: string, chosen = ''): HTMLElement {
  const labelOf = (value: string): string => capitalized(relativeDateText(value, screen), screen.locale);
  const item = (value: string): Markup =>
    html`<label class="dt-item"><input class="form-check-input"${attributes({ type: 'radio', name, value, checked: value === chosen })}> <span>${labelOf(value)}</span></label>`;
  const days = /^(?:last|next)-([1-9]\d*)-days$/.exec(chosen)?.[1] ?? USUAL_DAYS;
  const list = make(
    html`<div class="dt-relative-dates">${NAMED_RANGES.map(item)}<div>${SIDES.map((side) => item(`${side}-${days}-days`))}
<label class="dt-inline">${screen.texts.numberOfDays}<input class="form-control form-control-sm" type="number" min="1" max="99999" required value="${days}"></label></div></div>`,
  );
  const box = find<HTMLInputElement>(list, '[type=number]');
  const radios = findAll<HTMLInputElement>(list, ':scope > div [type=radio]');
  box.addEventListener('input', () => {
    if (!box.validity.valid) return;
    radios.forEach((radio, index) => {
      radio.value = `${SIDES[index]}-${box.valueAsNumber}-days`;
      radio.nextElementSibling!.textContent = labelOf(radio.value);
    });
    radios[0]!.checked = !radios[1]!.checked;
  });
  return list;
}
