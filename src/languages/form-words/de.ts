// German, translated by a language model.

export const FORM_TEXTS = {
  restore: 'Wiederherstellen',
  purge: 'Endgültig löschen',
  duplicate: 'Duplizieren',
  restored: 'Wiederhergestellt.',
  undo: 'Rückgängig',
  irreversible: 'Dies lässt sich nicht rückgängig machen.',
  notANumber: 'Geben Sie eine Zahl ein, z. B. {example}.',
  notChosen: 'Wählen Sie einen Eintrag aus der Liste oder löschen Sie den Text.',
  pickColor: 'Farbe wählen',
  keptIfBlank: 'Leer lassen, um den Wert zu behalten',
  changedTo: 'Jemand anderes hat dies in „{value}“ geändert. Speichern Sie erneut, um es zu ersetzen.',
  notEditable: 'Dieser Wert kann nicht geändert werden.',
  changeField: '{label} ändern',
  pickFields: 'Markieren Sie die zu ändernden Felder. Die übrigen bleiben unverändert.',
  willChange: 'Zeilen, die sich ändern: {changed} von {count}',
  rowsChanged: 'Geänderte Zeilen: {changed}',
} as const;
