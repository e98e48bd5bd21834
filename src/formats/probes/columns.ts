// A probe as one column for each property, as probeinterface lays it out in Zarr and in tables.
import { isObject } from '../../model/json';
import { axesOf, type Contact, indicesBy, type Probe, type ProbeGroup } from '../../model/probe';
import { InputError } from '../../model/errors';
import { join } from 'node:path';
import {
  readZarrArrays,
  zarrArrayFiles,
  zarrAttributes,
  zarrGroupFiles,
  type ZarrValue,
} from '../containers/zarr';
import {
  channelOrNone,
  type Files,
  micrometresPer,
  probeFault,
  sizeFields,
  sizeOf,
} from './checks';
import {
  annotationsOf,
  contactAnnotationsOf,
  namesIn,
  pointsIn,
  splitAnnotations,
  textIn,
} from './probeinterface';

export type Columns = Map<string, ZarrValue[]>;

const AXES = ['x', 'y', 'z'];
const OWN_COLUMN =
  /^([xyz]|contact_(shapes|ids|sides)|shank_ids|radius|width|height|device_channel_indices|si_units|plane_axis_[xyz]_[01]|probe_(index|id))$/;
const OUTLINE = 'probe_planar_contour';

export function columnsOf(probe: Probe): Columns {
  const { contacts, dimensions } = probe;
  const columns: Columns = new Map();
  const add = (
    name: string,
    pick: (contact: Contact) => ZarrValue | undefined,
    missing: ZarrValue = '',
  ): void => {
    const values = contacts.map(pick);
    if (values.some((value) => value !== undefined))
      columns.set(
        name,
        values.map((value) => value ?? missing),
      );
  };
  add('x', (contact) => contact.x);
  add('y', (contact) => contact.y);
  if (dimensions === 3) add('z', (contact) => contact.z ?? 0);
  add('contact_shapes', (contact) => contact.shape);
  for (const key of ['radius', 'width', 'height'] as const)
    add(key, (contact) => sizeFields(contact)[key], 0);
  add('shank_ids', (contact) => contact.shank);
  columns.set(
    'contact_ids',
    contacts.map((contact, index) => contact.id ?? String(index)),
  );
  add('contact_sides', (contact) => contact.side, 'front');
  add('device_channel_indices', (contact) => contact.channel ?? -1);
  add('si_units', () => 'um');
  AXES.slice(0, dimensions).forEach((axis, part) => {
    for (const which of [0, 1])
      add(`plane_axis_${axis}_${which}`, (contact) => axesOf(contact, dimensions)[which][part]);
  });
  return columns;
}

/** Columns with a probe_index hold several probes. */
export function probesInColumns(path: string, columns: Columns, name: string): Probe[] {
  const xs = columns.get('x');
  if (!xs || !columns.has('y')) throw probeFault(path, 'it has no x and y');
  const uneven = [...columns].find(([, values]) => values.length !== xs.length);
  if (uneven)
    throw probeFault(path, `${uneven[0]} has ${uneven[1].length} values for ${xs.length} contacts`);
  const dimensions = columns.has('z') ? 3 : 2;
  const contacts = xs.map((_, at): Contact => {
    const text = (key: string): string | undefined => textIn(columns.get(key)?.[at]);
    const number = (key: string): number | undefined =>
      text(key) === undefined ? undefined : Number(text(key));
    const scale = micrometresPer(path, text('si_units'));
    const [x, y, z] = AXES.slice(0, dimensions).map((axis) => scale * (number(axis) ?? NaN));
    const size = { radius: number('radius'), width: number('width'), height: number('height') };
    const axes = [0, 1].map((which) =>
      AXES.slice(0, dimensions).map((axis) => number(`plane_axis_${axis}_${which}`) ?? NaN),
    );
    return {
      x,
      y,
      z,
      ...sizeOf(path, text('contact_shapes'), size, scale),
      axes: axes.flat().some(Number.isNaN) ? undefined : axes,
      id: text('contact_ids'),
      shank: text('shank_ids'),
      side: text('contact_sides'),
      channel: channelOrNone(number('device_channel_indices')),
    };
  });
  const owners = columns.get('probe_index') ?? xs.map(() => '');
  const others = [...columns].filter(([key]) => !OWN_COLUMN.test(key));
  return [...indicesBy(owners, String)].map(([owner, members]) => ({
    name: owner || name,
    dimensions,
    contacts: members.map((index) => contacts[index]),
    ...splitAnnotations(
      others.map(([key, values]) => [key, members.map((index) => values[index])]),
    ),
  }));
}

export function readZarrProbe(folder: string, name: string): ProbeGroup {
  const arrays = readZarrArrays(folder);
  const contour = arrays.get(OUTLINE);
  arrays.delete(OUTLINE);
  const columns: Columns = new Map([...arrays].map(([key, { values }]) => [key, values]));
  const annotations = zarrAttributes(join(folder, 'annotations'));
  const scale = micrometresPer(folder, textIn(columns.get('si_units')?.[0]));
  const probes = probesInColumns(folder, columns, name).map((probe): Probe => {
    const width = probe.dimensions;
    const points = contour?.values.flatMap((_, at, all) =>
      at % width ? [] : [all.slice(at, at + width)],
    );
    const outline = points && pointsIn(folder, OUTLINE, points, width, scale);
    return { ...probe, ...namesIn(isObject(annotations) ? annotations : {}, name), outline };
  });
  return { probes, warnings: [] };
}

export function onlyProbe({ probes }: ProbeGroup, format: string): Probe {
  if (probes.length === 1) return probes[0];
  throw new InputError(
    `${format} holds one probe, and this is a group of ${probes.length}. Choose probeinterface, csv or bids.`,
  );
}

export function zarrProbeFiles(group: ProbeGroup): Files {
  const probe = onlyProbe(group, 'Zarr');
  const columns = columnsOf(probe);
  for (const [key, values] of Object.entries(contactAnnotationsOf(probe))) {
    // A name from a file becomes a folder's.
    if (!/^\w[\w -]*$/.test(key) || OWN_COLUMN.test(key) || [OUTLINE, 'annotations'].includes(key))
      continue;
    columns.set(
      key,
      values.map((value) =>
        typeof value === 'number' || typeof value === 'string' ? value : JSON.stringify(value),
      ),
    );
  }
  const { outline, dimensions } = probe;
  return [
    ...zarrGroupFiles('', {}),
    ...zarrGroupFiles('annotations/', annotationsOf(probe)),
    ...[...columns].flatMap(([key, values]) =>
      zarrArrayFiles(key, { shape: [values.length], values }, key === 'device_channel_indices'),
    ),
    ...(outline?.length
      ? zarrArrayFiles(OUTLINE, { shape: [outline.length, dimensions], values: outline.flat() })
      : []),
  ];
}
