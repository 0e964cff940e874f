// The page may need these words before `/config` has brought the others. Only these are in the client's bundle.

export type EarlyTexts = Record<
  'loading' | 'unreachable' | 'failed' | 'retry' | 'expired' | 'signIn' | 'dismiss',
  string
>;

const EARLY_TEXTS = {
  ar: {
    loading: 'جارٍ التحميل…',
    unreachable: 'تعذّر الوصول إلى الخادم.',
    failed: 'فشل الطلب ({status}).',
    retry: 'إعادة المحاولة',
    expired: 'انتهت جلستك.',
    signIn: 'سجّل الدخول للمتابعة',
    dismiss: 'إغلاق',
  },
  de: {
    loading: 'Wird geladen…',
    unreachable: 'Der Server ist nicht erreichbar.',
    failed: 'Die Anfrage ist fehlgeschlagen ({status}).',
    retry: 'Erneut versuchen',
    expired: 'Ihre Sitzung ist abgelaufen.',
    signIn: 'Anmelden, um fortzufahren',
    dismiss: 'Schließen',
  },
  es: {
    loading: 'Cargando…',
    unreachable: 'No se puede conectar con el servidor.',
    failed: 'La solicitud ha fallado ({status}).',
    retry: 'Reintentar',
    expired: 'Su sesión ha caducado.',
    signIn: 'Inicie sesión para continuar',
    dismiss: 'Cerrar',
  },
  fr: {
    loading: 'Chargement…',
    unreachable: 'Le serveur est injoignable.',
    failed: 'La requête a échoué ({status}).',
    retry: 'Réessayer',
    expired: 'Votre session a expiré.',
    signIn: 'Se connecter pour continuer',
    dismiss: 'Fermer',
  },
  it: {
    loading: 'Caricamento…',
    unreachable: 'Il server non è raggiungibile.',
    failed: 'La richiesta non è riuscita ({status}).',
    retry: 'Riprova',
    expired: 'La sessione è scaduta.',
    signIn: 'Accedi per continuare',
    dismiss: 'Chiudi',
  },
  ja: {
    loading: '読み込み中…',
    unreachable: 'サーバーに接続できません。',
    failed: 'リクエストに失敗しました（{status}）。',
    retry: '再試行',
    expired: 'セッションが終了しました。',
    signIn: 'ログインして続行',
    dismiss: '閉じる',
  },
  nl: {
    loading: 'Laden…',
    unreachable: 'De server is niet bereikbaar.',
    failed: 'Het verzoek is mislukt ({status}).',
    retry: 'Opnieuw proberen',
    expired: 'Uw sessie is verlopen.',
    signIn: 'Meld u aan om door te gaan',
    dismiss: 'Sluiten',
  },
  pl: {
    loading: 'Wczytywanie…',
    unreachable: 'Nie można połączyć się z serwerem.',
    failed: 'Żądanie nie powiodło się ({status}).',
    retry: 'Spróbuj ponownie',
    expired: 'Sesja wygasła.',
    signIn: 'Zaloguj się, aby kontynuować',
    dismiss: 'Zamknij',
  },
  pt: {
    loading: 'Carregando…',
    unreachable: 'Não foi possível acessar o servidor.',
    failed: 'A solicitação falhou ({status}).',
    retry: 'Tentar novamente',
    expired: 'Sua sessão expirou.',
    signIn: 'Entre para continuar',
    dismiss: 'Fechar',
  },
  ru: {
    loading: 'Загрузка…',
    unreachable: 'Сервер недоступен.',
    failed: 'Не удалось выполнить запрос ({status}).',
    retry: 'Повторить',
    expired: 'Сеанс завершён.',
    signIn: 'Войдите, чтобы продолжить',
    dismiss: 'Закрыть',
  },
  tr: {
    loading: 'Yükleniyor…',
    unreachable: 'Sunucuya ulaşılamıyor.',
    failed: 'İstek başarısız oldu ({status}).',
    retry: 'Yeniden dene',
    expired: 'Oturumunuz sona erdi.',
    signIn: 'Devam etmek için oturum açın',
    dismiss: 'Kapat',
  },
  zh: {
    loading: '正在加载…',
    unreachable: '无法连接服务器。',
    failed: '请求失败（{status}）。',
    retry: '重试',
    expired: '您的会话已过期。',
    signIn: '登录以继续',
    dismiss: '关闭',
  },
  'zh-Hant': {
    loading: '載入中…',
    unreachable: '無法連線至伺服器。',
    failed: '請求失敗（{status}）。',
    retry: '重試',
    expired: '您的工作階段已過期。',
    signIn: '登入以繼續',
    dismiss: '關閉',
  },
} satisfies Record<string, EarlyTexts>;

export type LanguageTag = keyof typeof EARLY_TEXTS;

/** Says which of our translations serves a locale, if any does. */
export function languageOf(locale: string): LanguageTag | undefined {
  const [language = '', variant = ''] = locale.toLowerCase().split(/[-_]/);
  if (language === 'zh' && ['hant', 'tw', 'hk', 'mo'].includes(variant)) return 'zh-Hant';
  return Object.hasOwn(EARLY_TEXTS, language) ? (language as LanguageTag) : undefined;
}

export function earlyTexts(locale: string): EarlyTexts | undefined {
  const tag = languageOf(locale);
  return tag && EARLY_TEXTS[tag];
}
