// Probes as tables: one CSV file, or the probes and contacts files of BIDS.
import { basename, dirname } from 'node:path';
import { isObject } from '../../model/json';
import type { Probe, ProbeGroup } from '../../model/probe';
import { parseDecimal } from '../../model/text';
import { csvText } from '../containers/csv';
import { fileFinder } from '../containers/files';
import { readJson } from '../containers/json';
import { cellFault, columnOf, numberAt, readTable, type Table, textAt } from '../containers/table';
import type { ZarrValue } from '../containers/zarr';
import { type Files, micrometresPer, probeFault } from './checks';
import { type Columns, columnsOf, probesInColumns } from './columns';
import { pointsIn, textIn } from './probeinterface';

export const X_HEADINGS = ['x', 'xum', 'xcoords', 'xc', 'xpos'];
export const CHANNEL_HEADINGS = ['devicechannelindices', 'channel', 'channelindex', 'chanmap0ind'];
export const ID_HEADINGS = [
  'contactids',
  'contactid',
  'contact',
  'id',
  'site',
  'electrode',
  'name',
];
export const BIDS_FILE = /(contacts|electrodes|probes)\.tsv$/i;

const LENGTHS: Record<string, string[]> = {
  x: X_HEADINGS,
  y: ['y', 'yum', 'ycoords', 'yc', 'ypos'],
  z: ['z', 'zum', 'zcoords', 'zc', 'zpos'],
  radius: ['radius'],
  width: ['width', 'w'],
  height: ['height', 'h'],
};
const NUMBERS: Record<string, string[]> = {
  device_channel_indices: CHANNEL_HEADINGS,
  ...Object.fromEntries(
    ['x0', 'x1', 'y0', 'y1', 'z0', 'z1'].map((end) => [
      `plane_axis_${end[0]}_${end[1]}`,
      [`planeaxis${end}`],
    ]),
  ),
};
const TEXTS: Record<string, string[]> = {
  contact_shapes: ['contactshapes', 'contactshape', 'shape'],
  contact_ids: ID_HEADINGS,
  contact_sides: ['contactsides', 'side'],
  shank_ids: ['shankids', 'shankid', 'shank', 'kcoords'],
  si_units: ['siunits', 'xyzunits', 'units', 'unit'],
  probe_index: ['probeindex', 'probeid', 'probeids', 'probename', 'probe'],
};
const BIDS_HEADINGS: Record<string, string | undefined> = {
  probe_index: 'probe_id',
  contact_ids: 'contact_id',
  contact_shapes: 'contact_shape',
  shank_ids: 'shank_id',
  si_units: 'xyz_units',
};

/** Two or three bare columns of numbers are positions, a row for each channel. */
function withHeadings(table: Table): Table {
  if (table.headings.length > 0) return table;
  const cells = table.rows[0]?.cells ?? [];
  if (![2, 3].includes(cells.length) || cells.map(parseDecimal).some(Number.isNaN)) {
    throw probeFault(table.path, 'it has no row of headings with x and y');
  }
  return { ...table, headings: ['x', 'y', 'z'].slice(0, cells.length) };
}

export function columnsInTable(table: Table): Columns {
  const { path, headings, rows } = table;
  const wide = rows.find(({ cells }) => cells.slice(headings.length).some((cell) => cell !== ''));
  if (wide) throw probeFault(path, `line ${wide.line} has more cells than there are headings`);
  const short = rows.find(({ cells }) => cells.length < headings.findLastIndex(Boolean) + 1);
  if (short) throw probeFault(path, `line ${short.line} has fewer cells than there are headings`);
  const columns: Columns = new Map();
  const hasUnits = columnOf(table, TEXTS.si_units) >= 0;
  for (const [name, keys] of Object.entries({ ...LENGTHS, ...NUMBERS, ...TEXTS })) {
    const column = columnOf(table, keys);
    if (column < 0) continue;
    const unit =
      name in LENGTHS && !hasUnits ? /[([](.*)[)\]]/.exec(headings[column])?.[1] : undefined;
    const values = rows.map((row): ZarrValue => {
      if (name in TEXTS) return textAt(row, column) ?? '';
      const value = numberAt(table, row, column);
      if (value === undefined && (name === 'x' || name === 'y'))
        throw cellFault(table, row, column, 'is empty');
      return value === undefined ? '' : value * micrometresPer(path, unit);
    });
    if (values.some((value) => value !== '')) columns.set(name, values);
  }
  return columns;
}

export function readProbeTable(path: string, name: string): ProbeGroup {
  const columns = columnsInTable(withHeadings(readTable(path, X_HEADINGS)));
  return { probes: probesInColumns(path, columns, name), warnings: [] };
}

/** `path` is any one of the tables. */
export function readBids(path: string, name: string): ProbeGroup {
  const find = fileFinder(dirname(path));
  const sibling = (ending: string): string | undefined =>
    find(basename(path).replace(BIDS_FILE, ending));
  const contactsFile = /probes\.tsv$/i.test(path)
    ? (sibling('contacts.tsv') ?? sibling('electrodes.tsv'))
    : path;
  if (!contactsFile) throw probeFault(path, 'there is no contacts.tsv or electrodes.tsv beside it');
  const [probesFile, detailsFile] = [sibling('probes.tsv'), sibling('probes.json')];
  const table = probesFile ? readTable(probesFile, TEXTS.probe_index) : undefined;
  const details = detailsFile && readJson(detailsFile);
  const byId = isObject(details) && isObject(details.ProbeId) ? details.ProbeId : {};
  const probes = readProbeTable(contactsFile, name).probes.map((probe): Probe => {
    const row = table?.rows.find(
      (each) => textAt(each, columnOf(table, TEXTS.probe_index)) === probe.name,
    );
    const cell = (...keys: string[]): string | undefined =>
      table && row && textAt(row, columnOf(table, keys));
    const own = byId[probe.name];
    const { contour, units } = isObject(own) ? own : { contour: undefined, units: undefined };
    const scale = micrometresPer(path, textIn(units));
    return {
      ...probe,
      name: cell('modelname', 'model', 'name') ?? probe.name,
      manufacturer: cell('manufacturer'),
      outline: contour ? pointsIn(path, 'contour', contour, probe.dimensions, scale) : undefined,
    };
  });
  return { probes, warnings: [] };
}

function tableText(rows: ZarrValue[][], separator: string): string {
  const cell = (value: ZarrValue): string =>
    typeof value === 'number' ? String(value) : csvText(value);
  return rows.map((row) => `${row.map(cell).join(separator)}\n`).join('');
}

function rowsOf({ probes }: ProbeGroup, missingText: string): ZarrValue[][] {
  const all = probes.map(columnsOf);
  const names = [...new Set(all.flatMap((columns) => [...columns.keys()]))];
  const rows = probes.flatMap(({ contacts }, probe) =>
    contacts.map((_, at) => [
      probe,
      ...names.map((name) => all[probe].get(name)?.[at] ?? (name in TEXTS ? missingText : 0)),
    ]),
  );
  return [['probe_index', ...names], ...rows];
}

export function probeCsvText(group: ProbeGroup): string {
  const rows = rowsOf(group, '');
  return tableText(group.probes.length > 1 ? rows : rows.map((row) => row.slice(1)), ',');
}

export function bidsFiles(group: ProbeGroup): Files {
  const [names, ...rows] = rowsOf(group, 'n/a');
  const headings = names.map((name) => BIDS_HEADINGS[name] ?? name);
  const probes = group.probes.map(({ name, manufacturer, annotations }, index) => [
    index,
    textIn(annotations?.type) ?? 'n/a',
    name,
    manufacturer ?? 'n/a',
  ]);
  const details = group.probes.map(
    ({ outline }, index) => [index, { contour: outline, units: 'um' }] as const,
  );
  return [
    [
      'probes.tsv',
      tableText([['probe_id', 'type', 'model_name', 'manufacturer'], ...probes], '\t'),
    ],
    ['probes.json', JSON.stringify({ ProbeId: Object.fromEntries(details) }, null, 2)],
    ['contacts.tsv', tableText([headings, ...rows], '\t')],
  ];
}
