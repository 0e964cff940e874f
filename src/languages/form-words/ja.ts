// Japanese, translated by a language model.

export const FORM_TEXTS = {
  restore: '復元',
  purge: '完全に削除',
  duplicate: '複製',
  restored: '復元しました。',
  undo: '元に戻す',
  irreversible: 'この操作は元に戻せません。',
  notANumber: '{example} のような数値を入力してください。',
  notChosen: '一覧から選択するか、テキストを消去してください。',
  pickColor: '色を選択',
  keptIfBlank: '変更しない場合は空欄',
  changedTo: '他のユーザーが「{value}」に変更しました。置き換えるにはもう一度保存してください。',
  notEditable: 'この値は変更できません。',
  changeField: '{label}を変更',
  pickFields: '変更する項目にチェックを入れてください。他の項目はそのままです。',
  willChange: '変更される行：{count} 件中 {changed} 件',
  rowsChanged: '変更した行：{changed} 件',
} as const;
