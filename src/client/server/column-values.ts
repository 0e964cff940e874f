import type { DataTableGroups, OptionsResponse } from '../../wire/list.js';
import type { Screen } from '../screen.js';
import type { Query } from '../state/table-state.js';
import { asGroups, asOptions } from './answers.js';
import type { RequestOptions } from './server.js';

interface ValuesRequest {
  readonly query?: Query;
  /** The table's largest page size lowers this where it has to. */
  readonly size: number;
  readonly signal?: AbortSignal;
}

function urlOf({ config }: Screen, route: 'options' | 'groups', key: string): string {
  return config.urls[route]!.replace('{column}', encodeURIComponent(key));
}

function requestOf({ config }: Screen, { query = [], size, signal }: ValuesRequest): RequestOptions {
  return { query: [...query, ['per_page', `${Math.min(size, config.maxPageSize)}`]], signal };
}

/** Reads the values that a filter on the column can choose from. */
export function readOptions(screen: Screen, key: string, request: ValuesRequest): Promise<OptionsResponse> {
  return screen.server.json(asOptions, urlOf(screen, 'options', key), requestOf(screen, request));
}

/** Reads the column's values among the rows that the query chooses, each with its count and totals. */
export function readGroups(screen: Screen, key: string, request: ValuesRequest): Promise<DataTableGroups> {
  return screen.server.json(asGroups, urlOf(screen, 'groups', key), requestOf(screen, request));
}
