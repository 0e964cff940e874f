import { html } from '../../wire/html.js';
import { type DataTableTexts, fillIn } from '../../wire/texts.js';
import { find, icon, make } from '../dom.js';

/** Shows each chosen entry of a picker for several rows, with a button that removes it. */
export function showChips(
  holder: HTMLElement,
  select: HTMLSelectElement,
  texts: DataTableTexts,
  isTaken: (id: string) => boolean,
  onRemoved: () => void,
): void {
  const chips = [...select.selectedOptions].map((option) => {
    const label = fillIn(texts.remove, { label: option.text });
    const warning = isTaken(option.value) && html` <small>${texts.taken}</small>`;
    const chip = make(
      html`<span class="badge${warning && ' dt-tone-warning'}">${option.text}${warning}<button type="button" aria-label="${label}">${icon('x-lg')}</button></span>`,
    );
    // If the chip took the focus, the chips would be rebuilt before the click lands.
    chip.addEventListener('mousedown', (event) => event.preventDefault());
    find(chip, 'button').addEventListener('click', () => {
      option.remove();
      chip.remove();
      onRemoved();
    });
    return chip;
  });
  if (holder.textContent !== chips.map((chip) => chip.textContent).join('')) holder.replaceChildren(...chips);
}
