import assert from 'node:assert/strict';
import type { INestApplicationContext } from '@nestjs/common';
import type { DataSource, DataSourceOptions } from 'typeorm';
import type { Engine, StatementCounter } from './engines.js';

/** What each part of the benchmark gets. */
export interface Bench {
  readonly engine: Engine;
  readonly database: DataSourceOptions;
  readonly app: INestApplicationContext;
  readonly dataSource: DataSource;
  readonly statements: StatementCounter;
  readonly orders: number;
  readonly clickOrders: number;
  readonly runs: number;
}

export interface Timing {
  readonly ms: number;
  readonly statements: number;
}

export type Work<Result> = () => Promise<Result>;

// Five runs of something that takes this long would add minutes and no precision.
const SLOW_MS = 3000;

export async function timed<Result>({ statements }: Bench, work: Work<Result>): Promise<Timing & { result: Result }> {
  const [count, start] = [statements.count, performance.now()];
  const result = await work();
  return { result, ms: performance.now() - start, statements: statements.count - count };
}

/**
 * Runs each contender once as a warm-up and lets `check` see the answers, then times them in turns and takes medians.
 * The order rotates and turns round, so that none always follows the one that has just emptied the caches.
 */
export async function race<Result>(
  bench: Bench,
  contenders: Work<Result>[],
  check: (answers: Result[]) => void,
): Promise<Timing[]> {
  const warmUps = [];
  for (const work of contenders) warmUps.push(await timed(bench, work));
  check(warmUps.map(({ result }) => result));

  const samples = contenders.map((): Timing[] => []);
  for (let round = 0; round < bench.runs; round++) {
    for (let turn = 0; turn < contenders.length; turn++) {
      const index = ((round % 2 ? contenders.length - turn : turn) + round) % contenders.length;
      if (round === 0 || warmUps[index]!.ms < SLOW_MS) samples[index]!.push(await timed(bench, contenders[index]!));
    }
  }
  return samples.map((timings) => timings.sort((a, b) => a.ms - b.ms)[timings.length >> 1]!);
}

export async function jsonAt<Body>(url: string): Promise<Body> {
  const response = await fetch(url);
  const body = (await response.json()) as Body;
  if (response.status !== 200) assert.fail(`${url} gave ${response.status}: ${JSON.stringify(body)}`);
  return body;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

export function figure(value: number): string {
  return value.toLocaleString('en', { maximumFractionDigits: value < 10 ? 1 : 0 });
}

export function times(ratio: number): string {
  return `${ratio.toFixed(2)}×`;
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** Starts a Markdown table, and returns the function that prints a row of it. */
export function printTable(title: string, ...headings: string[]): (...cells: (string | number)[]) => void {
  const row = (...cells: (string | number)[]): void =>
    console.log(`| ${cells.map((cell) => (typeof cell === 'number' ? figure(cell) : cell)).join(' | ')} |`);
  console.log(`\n### ${title}\n`);
  row(...headings);
  row(...headings.map(() => '---'));
  return row;
}
