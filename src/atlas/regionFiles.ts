// Reads a tree of regions: Allen's table or JSON, Franklin and Paxinos's table, or BrainGlobe's JSON.
import { dirname } from 'node:path';
import { fileFinder } from '../formats/containers/files';
import { readJson } from '../formats/containers/json';
import { openNpy, readNpyNumbers } from '../formats/containers/npy';
import {
  cellFault,
  columnOf,
  numberAt,
  readTable,
  type Row,
  textAt,
} from '../formats/containers/table';
import { LEFT_FLAG, type Mappings, mappingTo, type Region, VOID } from '../model/atlasRegions';
import { InputError } from '../model/errors';
import { isObject } from '../model/json';
import { BERYL_IDS, COSMOS_IDS, SWANSON_IDS } from './regionLists';

const ROOT_ID = 997;
const GREY = 0xaaaaaa;
const MAX_TREE_DEPTH = 100;
/** A list applies to a tree that has nearly all of its ids. */
const LEAST_LISTED_FRACTION = 0.95;

const LISTS = [
  ['beryl', 'beryl.npy', BERYL_IDS],
  ['cosmos', 'cosmos.npy', COSMOS_IDS],
  ['swanson', 'swanson_regions.npy', SWANSON_IDS],
] as const;

type Entry = Omit<Region, 'parentRow'> & { parentId?: number };

function treeFault(path: string, cause: string): InputError {
  return new InputError(`${path}: ${cause}. Copy or download it again.`);
}

function treeOf(path: string, listed: Entry[]): Region[] {
  const entries: Entry[] = [VOID, ...listed.filter((entry) => entry.id !== VOID.id)];
  if (entries.length === 1) throw treeFault(path, 'it lists no regions');
  if (entries.length >= LEFT_FLAG) throw treeFault(path, `it lists more than ${LEFT_FLAG} regions`);
  const rows = new Map(entries.map((entry, row) => [entry.id, row]));
  const regions = entries.map(({ id, acronym, name, colour, parentId }, row): Region => {
    if (rows.get(id) !== row) throw treeFault(path, `it lists the id ${id} twice`);
    const parentRow = parentId ? rows.get(parentId) : -1;
    if (parentRow === undefined) throw treeFault(path, `the parent of ${acronym} is not listed`);
    return { id, acronym, name, colour, parentRow };
  });
  for (const region of regions) {
    for (let row = region.parentRow, depth = 0; row >= 0; row = regions[row].parentRow) {
      if (++depth > MAX_TREE_DEPTH) throw treeFault(path, `${region.acronym} is its own ancestor`);
    }
  }
  return regions;
}

/** Parsed as a number, so a leading zero that a spreadsheet dropped does no harm. */
function hexColour(text: unknown): number {
  return typeof text === 'string' && /^[\da-f]{1,6}$/i.test(text) ? parseInt(text, 16) : GREY;
}

function rgbColour(parts: unknown[]): number {
  return parts.length === 3
    ? parts.reduce<number>((sum, part) => 256 * sum + (Number(part) & 255), 0)
    : GREY;
}

interface Cells {
  text(key: string): string | undefined;
  number(key: string): number | undefined;
}

/** The rows that have an id, which is the first of `keys`. */
function rowsOf(path: string, keys: string[]): Cells[] {
  const table = readTable(path, keys.slice(0, 1));
  const columns = new Map(keys.map((key) => [key, columnOf(table, [key])]));
  const column = (key: string): number => columns.get(key) ?? -1;
  const missing = keys.find((key) => column(key) < 0);
  if (missing) throw treeFault(path, `it has no column for ${missing}`);
  const cellsOf = (row: Row): Cells => {
    if (!Number.isInteger(numberAt(table, row, column(keys[0])))) {
      throw cellFault(table, row, column(keys[0]), 'is not a whole number');
    }
    return {
      // NA is an acronym here, and not a missing value.
      text: (key) => row.cells[column(key)] || undefined,
      number: (key) => numberAt(table, row, column(key)),
    };
  };
  return table.rows.filter((row) => textAt(row, column(keys[0])) !== undefined).map(cellsOf);
}

export function readAllenTable(path: string): Region[] {
  const rows = rowsOf(path, ['id', 'acronym', 'name', 'parentstructureid', 'colorhextriplet']);
  const entries = rows.map((cells) => ({
    id: cells.number('id') ?? 0,
    acronym: cells.text('acronym') ?? '',
    name: cells.text('name') ?? '',
    parentId: cells.number('parentstructureid'),
    colour: hexColour(cells.text('colorhextriplet')),
  }));
  return treeOf(path, entries);
}

/** Allen's names are used where there are any, as in iblatlas. */
export function readPaxinosTable(path: string): Region[] {
  const names = ['allen', 'franklinpaxinos'].flatMap((own) => [
    `${own}abbreviation`,
    `${own}fullname`,
  ]);
  const rows = rowsOf(path, ['structuralid', 'parentid', 'red', 'green', 'blue', ...names]);
  const entries = rows.map((cells): Entry => {
    const source = cells.text('allenabbreviation') ? 'allen' : 'franklinpaxinos';
    return {
      id: cells.number('structuralid') ?? 0,
      acronym: cells.text(`${source}abbreviation`) ?? '',
      name: cells.text(`${source}fullname`) ?? '',
      parentId: cells.number('parentid'),
      colour: rgbColour(['red', 'green', 'blue'].map((key) => cells.number(key))),
    };
  });
  const root = { id: ROOT_ID, acronym: 'root', name: 'root', colour: 0xffffff };
  return treeOf(path, entries.some(({ id }) => id === ROOT_ID) ? entries : [root, ...entries]);
}

function entryOf(path: string, node: unknown, parentId?: number): Entry {
  if (!isObject(node) || !Number.isInteger(node.id) || typeof node.acronym !== 'string') {
    throw treeFault(path, 'a region in it lacks an id or an acronym');
  }
  const lineage: unknown[] = Array.isArray(node.structure_id_path) ? node.structure_id_path : [];
  return {
    id: Number(node.id),
    // IBL's files spell `CUL4, 5` without the comma.
    acronym: node.acronym.replaceAll(',', ''),
    name: typeof node.name === 'string' ? node.name : node.acronym,
    parentId: parentId ?? (lineage.length > 1 ? Number(lineage.at(-2)) : undefined),
    colour: Array.isArray(node.rgb_triplet)
      ? rgbColour(node.rgb_triplet)
      : hexColour(node.color_hex_triplet),
  };
}

/** Allen's regions are nested under `msg`; BrainGlobe's are a list, each with its path of ids. */
export function readJsonTree(path: string): Region[] {
  const whole = readJson(path);
  const entriesUnder = (nodes: unknown, depth: number, parentId?: number): Entry[] =>
    (Array.isArray(nodes) && depth <= MAX_TREE_DEPTH ? nodes : []).flatMap((node) => {
      const entry = entryOf(path, node, parentId);
      return [entry, ...entriesUnder(isObject(node) && node.children, depth + 1, entry.id)];
    });
  return treeOf(path, entriesUnder(isObject(whole) ? whole.msg : whole, 0));
}

/** A list in the tree's folder takes the place of the built-in one. */
export function mappingsOf(regions: Region[], treePath: string): Mappings {
  const mappings: Mappings = { allen: Uint16Array.from(regions.keys()) };
  const known = new Set(regions.map((region) => region.id));
  const isAllen = regions.some(({ id, acronym }) => id === ROOT_ID && acronym === 'root');
  for (const [name, fileName, builtIn] of LISTS) {
    const file = fileFinder(dirname(treePath))(fileName);
    const ids = file ? [...readNpyNumbers(openNpy(file))] : builtIn;
    const fits = ids.filter((id) => known.has(id)).length >= LEAST_LISTED_FRACTION * ids.length;
    if (fits && (file || isAllen)) mappings[name] = mappingTo(regions, new Set(ids));
  }
  return mappings;
}
