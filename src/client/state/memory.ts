export interface SavedView {
  readonly name: string;
  /** The view is stored as a query string, as in the URL. */
  readonly query: string;
}

interface Remembered {
  /** This query string holds the page size, the order and the columns to start with. */
  readonly usual: string;
  readonly saved: readonly SavedView[];
}

/** Version 1 stored only the text of `usual`. Keys that a later version adds are kept. */
const VERSION = 2;

function isSavedView(view: Partial<SavedView> | null): boolean {
  return typeof view?.name === 'string' && typeof view.query === 'string';
}

/** Keeps a table's settings in the browser's storage. They are read each time, since another tab may write them. */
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

  /** Gives `false` if the storage is full or turned off. */
  write(changes: Partial<Remembered>): boolean {
    try {
      localStorage.setItem(this.key, JSON.stringify({ version: VERSION, ...this.read(), ...changes }));
      return true;
    } catch {
      return false;
    }
  }
}
