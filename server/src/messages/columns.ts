/** Compilers count bytes or terminal cells; editors count UTF-16 units. All columns start at 1. */
import { decodeText } from '../host/text';
import type { Quote } from './reports';

export type ColumnUnit = 'byte' | 'display';

const TAB_WIDTH = 8;
const ZERO_WIDTH = /[\p{Mn}\p{Me}\u200b-\u200f]/u;
const DOUBLE_WIDTH =
  /[\u1100-\u115f\u2e80-\u303e\u3041-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}\p{Emoji_Presentation}]/u;

function widthOf(character: string, cells: number): number {
  if (character === '\t') return TAB_WIDTH - (cells % TAB_WIDTH);
  if (ZERO_WIDTH.test(character)) return 0;
  return DOUBLE_WIDTH.test(character) ? 2 : 1;
}

export function editorColumn(line: Buffer, column: number, unit: ColumnUnit): number {
  if (unit === 'byte') return decodeText(line.subarray(0, Math.max(0, column - 1))).length + 1;
  let cells = 0;
  let units = 0;
  for (const character of decodeText(line)) {
    cells += widthOf(character, cells);
    if (cells >= column) break;
    units += character.length;
  }
  return units + 1;
}

/** gcc counts cells since version 11, so its caret stands at the column. Before that, and in clang, it is bytes. */
export function unitOf(quote: Quote, column: number, line: string): ColumnUnit {
  if (!quote.numbered) return 'byte';
  const tabsAsOneCell = line.includes('\t') && quote.text === line.replaceAll('\t', ' ').trimEnd();
  const shownWhole = essence(quote.text) === essence(line);
  return tabsAsOneCell || (shownWhole && quote.caret !== undefined && quote.caret !== column) ? 'byte' : 'display';
}

/** Without what the compilers rewrite when they quote: tabs, and characters that they escape. */
function essence(text: string): string {
  return text.replace(/<(?:U\+)?[\dA-Fa-f]{2,6}>|[^!-~]/g, '');
}

/** On a terminal, a long line is quoted only in part. */
export function isQuoteOf(quote: Quote, line: string): boolean {
  const quoted = essence(quote.text);
  if (quote.text.length < 40) return essence(line) === quoted;
  return essence(line).includes(quoted.replace(/^\.{3}|\.{3}$/g, ''));
}
