import { isUtf8 } from 'node:buffer';

/** This declares the part of the schematics' `Tree` that we use, so that their package need not be a dependency. */
export interface Tree {
  getDir(path: string): { visit(visitor: (path: string) => void): void };
  read(path: string): Buffer | null;
  exists(path: string): boolean;
  create(path: string, text: string): void;
  overwrite(path: string, content: Buffer): void;
}

interface TextFile {
  readonly text: string;
  /** Encodes a changed text as the file was, so that the rest of it keeps its bytes. */
  readonly encode: (text: string) => Buffer;
}

function decode(bytes: Buffer): TextFile {
  const start = bytes.toString('hex', 0, 2);
  const wide = start === 'fffe' || start === 'feff';
  // Latin-1 gives every byte back, whatever the code page really is.
  const encoding = wide ? 'utf16le' : isUtf8(bytes) ? 'utf8' : 'latin1';
  const inOrder = (buffer: Buffer): Buffer => (start === 'feff' ? Buffer.from(buffer).swap16() : buffer);
  const whole = inOrder(bytes).toString(encoding);
  const mark = whole.startsWith('\uFEFF') ? '\uFEFF' : '';
  return { text: whole.slice(mark.length), encode: (text) => inOrder(Buffer.from(mark + text, encoding)) };
}

export function readFile(tree: Tree, path: string): TextFile | undefined {
  try {
    const bytes = tree.read(path);
    return bytes ? decode(bytes) : undefined;
  } catch {
    // The search for a module also asks for folders, and for paths above the project.
    return undefined;
  }
}
