// Pinpoint's probe folder: metadata.json, site_map.csv, model.obj and hardware/*.obj.
import { basename, dirname, join, parse } from 'node:path';
import { isObject } from '../../model/json';
import {
  type Layer,
  type Mesh,
  type Probe,
  type ProbeGroup,
  rangeOf,
  shankNumbers,
} from '../../model/probe';
import { moveProbe, outlineAround } from '../../model/probeGeometry';
import { csvText } from '../containers/csv';
import { fileFinder, listFolder, readText } from '../containers/files';
import { readJson } from '../containers/json';
import {
  cellFault,
  columnOf,
  headingKey,
  numberAt,
  readTable,
  type Table,
} from '../containers/table';
import { type Parts } from '../sidecar';
import { type Files, probeFault } from './checks';
import { onlyProbe, probesInColumns } from './columns';
import { objText, readObj, uprightMapping } from './obj';
import { textIn } from './probeinterface';
import { columnsInTable } from './tables';

export const SITE_MAP = 'site_map.csv';
const FIXED_COLUMNS = 7;
const SHANK_LAYER = /^shank(\d+)$/;

export function isSiteMap({ headings }: Table): boolean {
  return headings.slice(1, FIXED_COLUMNS).map(headingKey).join() === 'x,y,z,w,h,d';
}

function metadataIn(path?: string): Parts {
  if (!path) return {};
  // The format's own example lacks a comma at the end of a line, and copies of it do too.
  const stored = readJson(path, readText(path).replace(/(["\d])(\s*\n\s*")/g, '$1,$2'));
  if (!isObject(stored)) throw probeFault(path, 'it must hold an object');
  return stored;
}

function layersIn(table: Table): Layer[] {
  return [...table.headings.entries()]
    .slice(FIXED_COLUMNS)
    .filter(([, name]) => name)
    .map(([column, name]) => {
      const flags = table.rows.map((row) => {
        const flag = numberAt(table, row, column);
        if (flag !== 0 && flag !== 1) throw cellFault(table, row, column, 'must be 0 or 1');
        return flag;
      });
      return { name, contacts: [...flags.keys()].filter((index) => flags[index]) };
    });
}

function meshesIn(folder: string, modelFile?: string): Mesh[] {
  if (!modelFile) return [];
  const hardware = listFolder(join(folder, 'hardware')).filter(({ name }) => /\.obj$/i.test(name));
  const meshes = [modelFile, ...hardware.map(({ path }) => path)].map((path, at) => ({
    name: parse(path).name,
    isHardware: at > 0,
    ...readObj(path),
  }));
  const upright = uprightMapping(meshes[0].vertices);
  return meshes.map((mesh) => ({ ...mesh, vertices: upright(mesh.vertices) }));
}

/** The folder's other files count only for a table called site_map.csv. */
export function readPinpoint(path: string): ProbeGroup {
  const table = readTable(path, ['x']);
  if (!isSiteMap(table))
    throw probeFault(path, 'its columns must start with index, x, y, z, w, h, d');
  const folder = dirname(path);
  const isFolder = basename(path).toLowerCase() === SITE_MAP;
  const find = isFolder ? fileFinder(folder) : () => undefined;
  const metadata = metadataIn(find('metadata.json'));
  const columns = columnsInTable(table);
  const indexColumn = columnOf(table, [headingKey(table.headings[0])]);
  columns.set(
    'contact_ids',
    table.rows.map((row) => numberAt(table, row, indexColumn) ?? ''),
  );
  if (columns.get('z')?.every((z) => z === 0)) columns.delete('z');
  const name = textIn(metadata.name) ?? (isFolder ? basename(folder) : parse(path).name);
  const [probe] = probesInColumns(path, columns, name);
  const layers = layersIn(table);
  for (const layer of layers) {
    for (const index of layer.contacts)
      probe.contacts[index].shank ??= SHANK_LAYER.exec(layer.name)?.[1];
  }
  const depths = table.rows.map((row) => numberAt(table, row, FIXED_COLUMNS - 1) ?? 0);
  const stated = Number(metadata.sites ?? table.rows.length);
  const mismatch = `${path}: it lists ${table.rows.length} sites and metadata.json says ${stated}. Maps of probes with several shanks often describe only one.`;
  const whole: Probe = {
    ...probe,
    manufacturer: textIn(metadata.producer),
    annotations: metadata,
    contactAnnotations: { depth_um: depths },
    layers: layers.filter((layer) => !SHANK_LAYER.test(layer.name)),
    meshes: meshesIn(folder, find('model.obj')),
  };
  return { probes: [whole], warnings: stated === table.rows.length ? [] : [mismatch] };
}

/** Pinpoint counts from the tip of the first shank. A probe with a model already does. */
function fromTip(probe: Probe): Probe {
  if (probe.meshes?.length || probe.contactAnnotations?.depth_um) return probe;
  const outline = probe.outline ?? outlineAround(probe.contacts);
  const [lowest] = rangeOf(outline.map(([, y]) => y));
  const [tipX] = rangeOf(outline.filter(([, y]) => y === lowest).map(([x]) => x));
  return moveProbe({ ...probe, outline }, [-tipX, -lowest]);
}

function modelFiles({ meshes = [], outline, contacts }: Probe): Files {
  if (meshes.length === 0) {
    const corners = outline ?? outlineAround(contacts);
    return [
      [
        'model.obj',
        objText(
          corners.flatMap(([x, y]) => [x, y, 0]),
          [[...corners.keys()]],
        ),
      ],
    ];
  }
  return meshes.map(({ name, isHardware, vertices, triangles }) => [
    isHardware ? `hardware/${name}.obj` : 'model.obj',
    objText(
      vertices,
      triangles.flatMap((_, at) => (at % 3 ? [] : [triangles.slice(at, at + 3)])),
    ),
  ]);
}

export function pinpointFiles(group: ProbeGroup): Files {
  const probe = fromTip(onlyProbe(group, 'A Pinpoint folder'));
  const { contacts, annotations = {} } = probe;
  const shanks = shankNumbers(contacts);
  const shankList = [...new Set(shanks)];
  const all = [...contacts.keys()];
  const layers = new Map([
    ['default', new Set(all)],
    ...(probe.layers ?? []).map((layer) => [layer.name, new Set(layer.contacts)] as const),
    ...(shankList.length > 1 ? shankList : []).map(
      (shank) => [`shank${shank}`, new Set(all.filter((at) => shanks[at] === shank))] as const,
    ),
  ]);
  const rows = contacts.map(({ x, y, z = 0, width, height }, at) => {
    const depth = Number(probe.contactAnnotations?.depth_um?.[at] ?? 0);
    return [
      at,
      x,
      y,
      z,
      width,
      height,
      depth,
      ...[...layers.values()].map((members) => Number(members.has(at))),
    ];
  });
  const headings = ['index', 'x', 'y', 'z', 'w', 'h', 'd', ...layers.keys()].map(csvText);
  const metadata = {
    name: probe.name,
    type: textIn(annotations.type) ?? '0',
    producer: probe.manufacturer ?? '',
    sites: String(contacts.length),
    shanks: textIn(annotations.shanks) ?? String(shankList.length),
    references: textIn(annotations.references),
    spec: textIn(annotations.spec),
  };
  return [
    ['metadata.json', `${JSON.stringify(metadata, null, 2)}\n`],
    [SITE_MAP, [headings, ...rows].map((row) => `${row.join(',')}\n`).join('')],
    ...modelFiles(probe),
  ];
}
