// Spanish, translated by a language model.

export const FORM_TEXTS = {
  restore: 'Restaurar',
  purge: 'Eliminar definitivamente',
  duplicate: 'Duplicar',
  restored: 'Restaurado.',
  undo: 'Deshacer',
  irreversible: 'Esto no se puede deshacer.',
  notANumber: 'Escriba un número, como {example}.',
  notChosen: 'Elija un elemento de la lista o borre el texto.',
  pickColor: 'Elegir un color',
  keptIfBlank: 'Déjelo en blanco para conservarlo',
  changedTo: 'Otra persona lo ha cambiado a «{value}». Guarde de nuevo para reemplazarlo.',
  notEditable: 'Este valor no se puede cambiar.',
  changeField: 'Cambiar {label}',
  pickFields: 'Marque los campos que quiere cambiar. Los demás quedan igual.',
  willChange: 'Filas que cambiarán: {changed} de {count}',
  rowsChanged: 'Filas cambiadas: {changed}',
} as const;
