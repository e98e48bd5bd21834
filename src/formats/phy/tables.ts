// Tables with a row for each unit. A column's heading gives its meaning, not the file's name.
import { basename } from 'node:path';
import { InputError } from '../../model/errors';
import { GROUP_COLUMN, UNIT_GROUPS, type UnitColumns } from '../../model/sorting';
import { parseDecimal } from '../../model/text';
import { csvText } from '../containers/csv';
import { listFolder } from '../containers/files';
import { cellFault, columnOf, headingKey, readTable } from '../containers/table';
import { optional } from './optional';

export const INFO_TABLE = 'cluster_info.tsv';
export const GROUP_TABLE = 'cluster_group.tsv';
/** What phy works out for its summary, and so is out of date after any edit. */
export const DERIVED_COLUMNS = ['amp', 'ch', 'depth', 'fr', 'n_spikes', 'sh'];
const ID_KEYS = ['clusterid', 'id'];

export interface UnitTable {
  path: string;
  columns: UnitColumns;
}

export const isNamed = (path: string, name: string): boolean =>
  basename(path).toLowerCase() === name.toLowerCase();

/** Later ones win: the summary is only a copy, and phy's own group file has the last word. */
export function tableFiles(folder: string): string[] {
  const rank = (path: string): number =>
    Number(isNamed(path, GROUP_TABLE)) - Number(isNamed(path, INFO_TABLE));
  return listFolder(folder)
    .filter(({ name, isFolder }) => !isFolder && /^cluster_.*\.[ct]sv$|^[^.]*\.tsv$/i.test(name))
    .map(({ path }) => path)
    .sort((a, b) => rank(a) - rank(b));
}

function standardGroup(text: string): string {
  return UNIT_GROUPS.find((group) => group === text.toLowerCase()) ?? text;
}

/** Undefined for a table that is not about units. */
export function readUnitTable(path: string): UnitTable | undefined {
  const isAboutUnits = /^cluster_/i.test(basename(path));
  const table = readTable(path, isAboutUnits ? ID_KEYS : ID_KEYS.slice(0, 1));
  const idColumn = columnOf(table, ID_KEYS);
  if (idColumn < 0) {
    if (!isAboutUnits || table.rows.length === 0) return undefined;
    throw new InputError(`${path}: no column is headed cluster_id. Add the heading.`);
  }
  const ids = new Set<number>();
  for (const row of table.rows) {
    const id = parseDecimal(row.cells[idColumn] ?? '');
    if (!Number.isInteger(id)) throw cellFault(table, row, idColumn, 'is not a whole number');
    if (ids.has(id)) throw cellFault(table, row, idColumn, `repeats ${id}`);
    ids.add(id);
  }
  const columns: UnitColumns = new Map();
  table.headings.forEach((heading, column) => {
    if (column === idColumn || heading === '') return;
    const isGroup = headingKey(heading) === GROUP_COLUMN;
    const cells = [...ids].map((id, at): [number, string] => {
      const text = table.rows[at].cells[column] ?? '';
      return [id, isGroup ? standardGroup(text) : text];
    });
    columns.set(isGroup ? GROUP_COLUMN : heading, new Map(cells.filter(([, text]) => text !== '')));
  });
  return { path, columns };
}

/** The labels are a person's work, so a damaged group file stops the opening. */
export function readUnitTables(folder: string, warnings: string[]): UnitTable[] {
  return tableFiles(folder).flatMap((path) => {
    const read = (): UnitTable | undefined => readUnitTable(path);
    return (isNamed(path, GROUP_TABLE) ? read() : optional(warnings, read)()) ?? [];
  });
}

/** A cell with a comma, if all the cells could be numbers. */
function commaNumberIn(cells: string[]): string | undefined {
  const couldBeNumber = (text: string): boolean =>
    /^[+-]?(nan|inf|[\d.,\s]+(e[+-]?\d+)?)$/i.test(text);
  return cells.every(couldBeNumber) ? cells.find((text) => /\d,\d/.test(text)) : undefined;
}

export function readUnitColumns(folder: string, warnings: string[]): UnitColumns {
  const all: UnitColumns = new Map();
  for (const { path, columns } of readUnitTables(folder, warnings)) {
    for (const [name, values] of columns) {
      if (isNamed(path, INFO_TABLE) && DERIVED_COLUMNS.includes(name)) continue;
      all.set(name, values);
      const example = commaNumberIn([...values.values()]);
      if (example === undefined) continue;
      warnings.push(
        `${path}: ${name} has cells like ${example}, which could be lists, and so count as text. ` +
          'If they are numbers, save them with a decimal point and no commas.',
      );
    }
  }
  return all;
}

/** As Python's csv module reads it. A label that a spreadsheet would run is made inert. */
export function tableText(columns: UnitColumns, ids: number[], separator = '\t'): string {
  const cell = (text = ''): string => {
    const isNumber = /^[+-]?(inf|[\d.,]+(e[+-]?\d+)?)$/i.test(text) && !text.includes(separator);
    return isNumber ? text : csvText(text);
  };
  const rows = ids.map((id) => [id, ...[...columns.values()].map((each) => cell(each.get(id)))]);
  const heading = ['cluster_id', ...[...columns.keys()].map((name) => cell(name))];
  return [heading, ...rows].map((row) => `${row.join(separator)}\n`).join('');
}
