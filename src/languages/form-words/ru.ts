// Russian, translated by a language model.

export const FORM_TEXTS = {
  restore: 'Восстановить',
  purge: 'Удалить навсегда',
  duplicate: 'Дублировать',
  restored: 'Восстановлено.',
  undo: 'Отменить',
  irreversible: 'Это действие нельзя отменить.',
  notANumber: 'Введите число, например {example}.',
  notChosen: 'Выберите элемент из списка или очистите текст.',
  pickColor: 'Выбрать цвет',
  keptIfBlank: 'Оставьте пустым, чтобы не менять',
  changedTo: 'Кто-то другой изменил значение на «{value}». Сохраните ещё раз, чтобы заменить его.',
  notEditable: 'Это значение нельзя изменить.',
  changeField: 'Изменить: {label}',
  pickFields: 'Отметьте поля, которые нужно изменить. Остальные не изменятся.',
  willChange: 'Будет изменено строк: {changed} из {count}',
  rowsChanged: 'Изменено строк: {changed}',
} as const;
