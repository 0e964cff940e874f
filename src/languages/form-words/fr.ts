// French, translated by a language model.

export const FORM_TEXTS = {
  restore: 'Restaurer',
  purge: 'Supprimer définitivement',
  duplicate: 'Dupliquer',
  restored: 'Restauré.',
  undo: 'Annuler',
  irreversible: 'Cette action est irréversible.',
  notANumber: 'Saisissez un nombre, par exemple {example}.',
  notChosen: 'Choisissez un élément de la liste ou effacez le texte.',
  pickColor: 'Choisir une couleur',
  keptIfBlank: 'Laisser vide pour conserver la valeur',
  changedTo: 'Quelqu’un a remplacé cette valeur par « {value} ». Enregistrez de nouveau pour l’écraser.',
  notEditable: 'Cette valeur ne peut pas être modifiée.',
  changeField: 'Modifier {label}',
  pickFields: 'Cochez les champs à modifier. Les autres restent inchangés.',
  willChange: 'Lignes qui seront modifiées : {changed} sur {count}',
  rowsChanged: 'Lignes modifiées : {changed}',
} as const;
