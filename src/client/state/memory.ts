export interface SavedView {
  readonly name: string;
  /** A query string, as in the URL. */
  readonly query: string;
}

interface Remembered {
  /** The page size, order and columns to start with, as a query string. */
  readonly usual: string;
  readonly saved: readonly SavedView[];
}

/** Version 1 was the text of `usual` by itself. A later one may add keys, which are kept. */
const VERSION = 2;

function isSavedView(view: Partial<SavedView> | null): boolean {
  return typeof view?.name === 'string' && typeof view.query === 'string';
}

/** What this browser remembers of a table. It is read each time, since another tab may have written. */
export class Memory {
  constructor(private readonly key: string) {}

  read(): Remembered {
    try {
      const text = localStorage.getItem(this.key) ?? '';
      if (!text.startsWith('{')) return { usual: text, saved: [] };
      const stored = JSON.parse(text) as Partial<Remembered>;
      return {
        ...stored,
        usual: typeof stored.usual === 'string' ? stored.usual : '',
        saved: Array.isArray(stored.saved) ? stored.saved.filter(isSavedView) : [],
      };
    } catch {
      return { usual: '', saved: [] };
    }
  }

  /** `false` where the storage is full or turned off. */
  write(changes: Partial<Remembered>): boolean {
    try {
      localStorage.setItem(this.key, JSON.stringify({ version: VERSION, ...this.read(), ...changes }));
      return true;
    } catch {
      return false;
    }
  }
}
