// Tables of text as spreadsheets save them: commas, semicolons, tabs or spaces between cells.
import { InputError } from '../../model/errors';
import { parseDecimal } from '../../model/text';
import { readText } from './files';

export interface Row {
  line: number;
  cells: string[];
}

export interface Table {
  path: string;
  /** As typed. Empty for a table without a heading. */
  headings: string[];
  rows: Row[];
}

const MISSING = /^(|n\/?a|nan|none|null)$/i;
/** But not a spreadsheet's error, such as #REF!, which stands for a lost value. */
const COMMENT = /^#(?![A-Z/0]+[!?]|N\/A).*$/gm;
const MAX_HEADING_CHARACTERS = 256;
const SNIFFED_LINES = 30;

function rowsIn(text: string, separator: string): Row[] {
  const cell = new RegExp(` *(?:"((?:[^"]|"")*)" *|([^${separator}\\n]*))(${separator}|\\n)`, 'y');
  const rows: Row[] = [];
  let [cells, line]: [string[], number] = [[], 1];
  for (let match; (match = cell.exec(text));) {
    // An apostrophe keeps a spreadsheet from taking text for a formula.
    cells.push((match[1]?.replaceAll('""', '"') ?? match[2]).trim().replace(/^'(?=[=+\-@])/, ''));
    if (match[3] !== '\n') continue;
    if (cells.some((each) => each !== '')) rows.push({ line, cells });
    [cells, line] = [[], line + 1];
  }
  return rows;
}

function separatorOf(text: string): string {
  const lines = text
    .replace(/"[^"]*"/g, '""')
    .split('\n')
    .filter((line) => line.trim())
    .slice(0, SNIFFED_LINES);
  const isCommon = (sign: string): boolean =>
    2 * lines.filter((line) => line.includes(sign)).length > lines.length;
  return ['\t', ';', ',', '\\|'].find((sign) => isCommon(sign.at(-1) ?? '')) ?? ' ';
}

/** Lower case, without spaces, underscores or a unit in brackets. */
export function headingKey(heading: string): string {
  return heading
    .slice(0, MAX_HEADING_CHARACTERS)
    .toLowerCase()
    .replace(/[([].*[)\]]|[\s_-]/g, '');
}

/** R writes no heading over its row numbers. */
function withRowNumbers(table: Table): Table {
  const { headings, rows } = table;
  const isNumbered = ({ cells }: Row, at: number): boolean =>
    cells.length === headings.length + 1 && cells[0] === String(at + 1) && cells.at(-1) !== '';
  const hasNumbers = headings.length > 0 && rows.length > 1 && rows.every(isNumbered);
  return hasNumbers ? { ...table, headings: ['', ...headings] } : table;
}

/** A surplus cell means that others stand under the wrong headings. */
function checkedWidths(table: Table): Table {
  const { path, headings, rows } = table;
  const wide = rows.find(({ cells }) => cells.slice(headings.length).some(Boolean));
  if (!wide || headings.length === 0) return table;
  throw new InputError(
    `${path}: line ${wide.line} has more cells than there are headings. ` +
      'Head every column, and quote any cell that holds the separator.',
  );
}

/** The heading is the first row with one of `keys`. Titles above it and # comments are skipped. */
export function readTable(path: string, keys: string[]): Table {
  const whole = readText(path)
    .replace(/\r\n?/g, '\n')
    .replace(/^"?sep=."?$/im, '');
  const text = `${whole.replace(COMMENT, '')}\n`;
  const isHeading = ({ cells }: Row): boolean =>
    cells.some((cell) => keys.includes(headingKey(cell)));
  const splitAt = (separator: string): Table => {
    const rows = rowsIn(text, separator);
    const at = rows.findIndex(isHeading);
    // NumPy writes its heading as a comment.
    const comments = whole
      .match(COMMENT)
      ?.flatMap((line) => rowsIn(`${line.slice(1)}\n`, separator));
    const heading = rows[at] ?? comments?.findLast(isHeading);
    return { path, headings: heading?.cells ?? [], rows: rows.slice(at + 1) };
  };
  const separator = separatorOf(text);
  const table = splitAt(separator);
  if (separator !== ',') return checkedWidths(withRowNumbers(table));
  // In a single column, commas can only mark decimals.
  return checkedWidths(table.headings.length === 1 ? splitAt('\t') : table);
}

/** The first of `keys` that heads a column, or -1. */
export function columnOf({ path, headings }: Table, keys: string[]): number {
  const own = headings.map(headingKey);
  const key = keys.find((each) => own.includes(each));
  if (key === undefined) return -1;
  if (own.indexOf(key) === own.lastIndexOf(key)) return own.indexOf(key);
  throw new InputError(`${path}: two columns are called ${key}. Remove or rename one.`);
}

export function textAt({ cells }: Row, column: number): string | undefined {
  return MISSING.test(cells[column] ?? '') ? undefined : cells[column];
}

export function cellFault(table: Table, row: Row, column: number, cause: string): InputError {
  const name = table.headings[column] ?? `column ${column + 1}`;
  return new InputError(`${table.path}, line ${row.line}: ${name} ${cause}. Correct that cell.`);
}

export function numberAt(table: Table, row: Row, column: number): number | undefined {
  const text = textAt(row, column)?.replace('−', '-');
  if (text === undefined) return undefined;
  if (/^-?[1-9]\d{0,2},\d{3}$/.test(text)) {
    throw cellFault(table, row, column, `is ${text}, whose comma may mark decimals or thousands`);
  }
  const value = parseDecimal(text);
  if (Number.isFinite(value)) return value;
  throw cellFault(table, row, column, `is "${text.slice(0, 40)}", which is not a number`);
}
