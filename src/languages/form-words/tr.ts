// Turkish, translated by a language model.

export const FORM_TEXTS = {
  restore: 'Geri yükle',
  purge: 'Kalıcı olarak sil',
  duplicate: 'Çoğalt',
  restored: 'Geri yüklendi.',
  undo: 'Geri al',
  irreversible: 'Bu işlem geri alınamaz.',
  notANumber: '{example} gibi bir sayı yazın.',
  notChosen: 'Listeden bir öğe seçin veya metni silin.',
  pickColor: 'Renk seçin',
  keptIfBlank: 'Korumak için boş bırakın',
  changedTo: 'Başka biri bunu “{value}” olarak değiştirdi. Üzerine yazmak için yeniden kaydedin.',
  notEditable: 'Bu değer değiştirilemez.',
  changeField: 'Değiştir: {label}',
  pickFields: 'Değiştirilecek alanları işaretleyin. Diğerleri aynı kalır.',
  willChange: 'Değişecek satırlar: {changed} / {count}',
  rowsChanged: 'Değişen satırlar: {changed}',
} as const;
