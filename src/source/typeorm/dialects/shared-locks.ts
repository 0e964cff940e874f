// Under REPEATABLE READ, InnoDB shows the latest rows only to a read that locks them. A subquery needs its own clause.

const CLAUSE = ' LOCK IN SHARE MODE';
const TOKEN =
  /(\/\*[^]*?\*\/|(?:--\s|#)[^\n]*|;)|'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"|`[^`]*`|(?:FOR\s+(?:UPDATE|SHARE)|LOCK\s+IN)\b|[\w$.@]+|\S/gi;
const READS = /^(?:\s|\(|\/\*[^]*?\*\/)*(SELECT|WITH)\b/i;

/** Describes the statement, or what stands between a pair of brackets. */
interface Level {
  selects?: boolean;
  needsLock?: boolean;
}

/** Adds a shared lock to each `SELECT` of a reading statement that has no lock yet. Of a `UNION`, only the last can have one. */
export function withSharedLocks(statement: string): string {
  if (!READS.test(statement)) return statement;
  const levels: Level[] = [{}];
  const places: number[] = [];
  let end = 0;
  for (const { 0: token, 1: skipped, index } of statement.matchAll(TOKEN)) {
    if (skipped) continue;
    const [word, level] = [token.toUpperCase(), levels.at(-1) ?? {}];
    if (word === '(') levels.push({});
    else if (word === ')' && levels.pop()?.needsLock) places.push(end);
    else if (word === 'SELECT') level.selects = true;
    else if (word === 'FROM') level.needsLock = level.selects;
    else if (/^(FOR|LOCK)\s/.test(word)) level.needsLock = false;
    end = index + token.length;
  }
  if (levels[0]?.needsLock) places.push(end);
  return [0, ...places].map((from, at) => statement.slice(from, places[at])).join(CLAUSE);
}
