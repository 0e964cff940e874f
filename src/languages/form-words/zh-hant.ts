// Traditional Chinese, translated by a language model.

export const FORM_TEXTS = {
  restore: '還原',
  purge: '永久刪除',
  duplicate: '複製',
  restored: '已還原。',
  undo: '復原',
  irreversible: '此操作無法復原。',
  notANumber: '請輸入數字，例如 {example}。',
  notChosen: '請從清單中選擇一項，或清除文字。',
  pickColor: '選擇顏色',
  keptIfBlank: '留空則保持不變',
  changedTo: '其他人已將其改為「{value}」。再次儲存即可取代。',
  notEditable: '此值無法變更。',
  changeField: '變更{label}',
  pickFields: '勾選要變更的欄位，其餘保持不變。',
  willChange: '將變更 {changed} 筆，共 {count} 筆',
  rowsChanged: '已變更 {changed} 筆',
} as const;
