import type { OptionsResponse, PickerOption } from '../../wire/list.js';
import type { Option } from '../../wire/values.js';
import { type AnswerReader, asOptions } from '../server/answers.js';
import { isDictionary, layersOf } from '../server/loose-json.js';
import type { Server } from '../server/server.js';

/** A picker's offer follows the value of such a field. */
export interface Followed {
  readonly name: string;
  readonly texts: string[];
  readonly picker?: { readonly chosen: Option[]; readonly busy: Promise<void> | undefined };
}

/** A `fills` can hold any JSON, so its keys are left alone unless the app has respelled the whole answer. */
const asOffer: AnswerReader<OptionsResponse> = (body, columns) =>
  (layersOf(body).find((layer) => isDictionary(layer) && 'hasMore' in layer && Array.isArray(layer.data)) as
    OptionsResponse | undefined) ?? asOptions(body, columns);

/** So many ids fit in one address. */
const IDS_AT_ONCE = 20;

/** Asks the server what a picker offers, given the form's other values. */
export class Offer {
  followed: () => Followed[] = () => [];

  constructor(
    private readonly server: Server,
    private readonly url: string,
  ) {}

  search(text: string, signal: AbortSignal): Promise<OptionsResponse> {
    return this.ask([['search', text]], signal);
  }

  /** Gives those of these rows that are on offer. */
  async among(ids: readonly string[]): Promise<PickerOption[]> {
    const found: PickerOption[] = [];
    for (let start = 0; start < ids.length; start += IDS_AT_ONCE) {
      const chosen = ids.slice(start, start + IDS_AT_ONCE).map((id): [string, string] => ['_chosen[]', id]);
      for (let page = 1, hasMore = true; hasMore; page++) {
        const answer = await this.ask([...chosen, ['page', String(page)]]);
        found.push(...answer.data);
        hasMore = answer.hasMore;
      }
    }
    return found;
  }

  /** Gives the other fields' values as parameters. */
  get narrowing(): [string, string][] {
    return this.followed().flatMap(({ name, texts }) =>
      (texts.length > 0 ? texts : ['']).map((text): [string, string] => [`_values[${name}][]`, text]),
    );
  }

  private async ask(query: [string, string][], signal?: AbortSignal): Promise<OptionsResponse> {
    // Someone who types fast is here before the last picker has made a choice of its text.
    await Promise.all(this.followed().map(async ({ picker }) => picker?.busy));
    return this.server.json(asOffer, this.url, { query: [...query, ...this.narrowing], signal });
  }
}
