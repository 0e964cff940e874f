// Simplified Chinese, translated by a language model.

export const FORM_TEXTS = {
  restore: '恢复',
  purge: '永久删除',
  duplicate: '复制',
  restored: '已恢复。',
  undo: '撤销',
  irreversible: '此操作无法撤销。',
  notANumber: '请输入数字，例如 {example}。',
  notChosen: '请从列表中选择一项，或清空文本。',
  pickColor: '选择颜色',
  keptIfBlank: '留空则保持不变',
  changedTo: '其他人已将其改为“{value}”。再次保存即可替换。',
  notEditable: '此值无法更改。',
  changeField: '更改{label}',
  pickFields: '勾选要更改的字段，其余保持不变。',
  willChange: '将更改 {changed} 行，共 {count} 行',
  rowsChanged: '已更改 {changed} 行',
} as const;
