// Dutch, translated by a language model.

export const FORM_TEXTS = {
  restore: 'Herstellen',
  purge: 'Definitief verwijderen',
  duplicate: 'Dupliceren',
  restored: 'Hersteld.',
  undo: 'Ongedaan maken',
  irreversible: 'Dit kan niet ongedaan worden gemaakt.',
  notANumber: 'Voer een getal in, zoals {example}.',
  notChosen: 'Kies een item uit de lijst of wis de tekst.',
  pickColor: 'Kies een kleur',
  keptIfBlank: 'Laat leeg om de waarde te behouden',
  changedTo: 'Iemand anders heeft dit gewijzigd in ‘{value}’. Sla opnieuw op om het te vervangen.',
  notEditable: 'Deze waarde kan niet worden gewijzigd.',
  changeField: '{label} wijzigen',
  pickFields: 'Vink de velden aan die u wilt wijzigen. De andere blijven zoals ze zijn.',
  willChange: 'Rijen die worden gewijzigd: {changed} van {count}',
  rowsChanged: 'Gewijzigde rijen: {changed}',
} as const;
