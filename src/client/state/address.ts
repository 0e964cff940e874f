import { isStateParameter, type Query } from './table-state.js';

/** Updates the address that Vue Router keeps in `history.state`, or it would restore the old one on leaving. */
function stateAt({ search, hash }: URL): unknown {
  const state = history.state as { current?: unknown; position?: unknown } | null;
  const { current, position } = state ?? {};
  // A router that keeps its address in the hash leaves the query alone.
  if (typeof current !== 'string' || typeof position !== 'number' || hash.endsWith(current)) return state;
  return { ...state, current: current.replace(/[?#].*/, '') + search + hash };
}

/** Reads and writes one table's parameters in the page's URL. */
export class Address {
  /** `prefix` goes before each parameter's name. */
  constructor(private readonly prefix: string) {}

  read(): Query {
    return [...new URLSearchParams(location.search)]
      .filter(([name]) => this.owns(name))
      .map(([name, value]) => [name.slice(this.prefix.length), value]);
  }

  with(query: Query): string {
    const url = new URL(location.href);
    const others = [...url.searchParams].filter(([name]) => !this.owns(name));
    const own = query.map(([name, value]) => [this.prefix + name, value]);
    url.search = new URLSearchParams([...others, ...own]).toString();
    return url.href;
  }

  write(query: Query, replace: boolean): void {
    if (JSON.stringify(query) === JSON.stringify(this.read())) return;
    const url = new URL(this.with(query));
    history[replace ? 'replaceState' : 'pushState'](stateAt(url), '', url);
  }

  private owns(name: string): boolean {
    return name.startsWith(this.prefix) && isStateParameter(name.slice(this.prefix.length));
  }
}
