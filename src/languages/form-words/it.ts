// Italian, translated by a language model.

export const FORM_TEXTS = {
  restore: 'Ripristina',
  purge: 'Elimina definitivamente',
  duplicate: 'Duplica',
  restored: 'Ripristinato.',
  undo: 'Annulla',
  irreversible: 'L’operazione è irreversibile.',
  notANumber: 'Scrivi un numero, ad esempio {example}.',
  notChosen: 'Scegli una voce dall’elenco o cancella il testo.',
  pickColor: 'Scegli un colore',
  keptIfBlank: 'Lascia vuoto per mantenerlo',
  changedTo: 'Qualcun altro lo ha cambiato in «{value}». Salva di nuovo per sostituirlo.',
  notEditable: 'Questo valore non può essere modificato.',
  changeField: 'Modifica {label}',
  pickFields: 'Spunta i campi da modificare. Gli altri restano invariati.',
  willChange: 'Righe che cambieranno: {changed} su {count}',
  rowsChanged: 'Righe modificate: {changed}',
} as const;
