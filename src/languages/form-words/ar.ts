// Arabic, translated by a language model.

export const FORM_TEXTS = {
  restore: 'استعادة',
  purge: 'حذف نهائي',
  duplicate: 'تكرار',
  restored: 'تمت الاستعادة.',
  undo: 'تراجع',
  irreversible: 'لا يمكن التراجع عن هذا الإجراء.',
  notANumber: 'اكتب رقمًا، مثل {example}.',
  notChosen: 'اختر عنصرًا من القائمة أو امسح النص.',
  pickColor: 'اختر لونًا',
  keptIfBlank: 'اتركه فارغًا للإبقاء عليه',
  changedTo: 'غيّر شخص آخر هذه القيمة إلى «{value}». احفظ مرة أخرى لاستبدالها.',
  notEditable: 'لا يمكن تغيير هذه القيمة.',
  changeField: 'تغيير {label}',
  pickFields: 'حدّد الحقول المراد تغييرها. تبقى البقية كما هي.',
  willChange: 'الصفوف التي ستتغير: {changed} من {count}',
  rowsChanged: 'الصفوف التي تغيّرت: {changed}',
} as const;
