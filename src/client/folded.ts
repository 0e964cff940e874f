/** Leaves out case and accents, so that "reg" finds "Régions". */
export function folded(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
}
