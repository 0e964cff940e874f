// Polish, translated by a language model.

export const FORM_TEXTS = {
  restore: 'Przywróć',
  purge: 'Usuń trwale',
  duplicate: 'Duplikuj',
  restored: 'Przywrócono.',
  undo: 'Cofnij',
  irreversible: 'Tej operacji nie można cofnąć.',
  notANumber: 'Wpisz liczbę, np. {example}.',
  notChosen: 'Wybierz pozycję z listy lub usuń tekst.',
  pickColor: 'Wybierz kolor',
  keptIfBlank: 'Pozostaw puste, aby zachować',
  changedTo: 'Ktoś inny zmienił tę wartość na „{value}”. Zapisz ponownie, aby ją zastąpić.',
  notEditable: 'Tej wartości nie można zmienić.',
  changeField: 'Zmień: {label}',
  pickFields: 'Zaznacz pola do zmiany. Pozostałe się nie zmienią.',
  willChange: 'Wiersze do zmiany: {changed} z {count}',
  rowsChanged: 'Zmienione wiersze: {changed}',
} as const;
