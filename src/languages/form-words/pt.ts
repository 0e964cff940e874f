// Portuguese, as in Brazil, translated by a language model.

export const FORM_TEXTS = {
  restore: 'Restaurar',
  purge: 'Excluir definitivamente',
  duplicate: 'Duplicar',
  restored: 'Restaurado.',
  undo: 'Desfazer',
  irreversible: 'Isto não pode ser desfeito.',
  notANumber: 'Digite um número, como {example}.',
  notChosen: 'Escolha um item da lista ou apague o texto.',
  pickColor: 'Escolher uma cor',
  keptIfBlank: 'Deixe em branco para manter',
  changedTo: 'Outra pessoa alterou isto para “{value}”. Salve novamente para substituir.',
  notEditable: 'Este valor não pode ser alterado.',
  changeField: 'Alterar {label}',
  pickFields: 'Marque os campos a alterar. Os outros ficam como estão.',
  willChange: 'Linhas que serão alteradas: {changed} de {count}',
  rowsChanged: 'Linhas alteradas: {changed}',
} as const;
