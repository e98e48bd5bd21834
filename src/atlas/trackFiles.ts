// Points traced along a probe's track in histology.
import { basename } from 'node:path';
import { readJson } from '../formats/containers/json';
import { cellFault, columnOf, numberAt, readTable, type Table } from '../formats/containers/table';
import { byAxis, type Vector } from '../model/atlasGeometry';
import { type Space, xyzOfCcf } from '../model/atlasSpace';
import { InputError } from '../model/errors';
import { isObject } from '../model/json';

const COLUMNS = [
  ['x', 'ml', 'xum', 'mlum'],
  ['y', 'ap', 'yum', 'apum'],
  ['z', 'dv', 'zum', 'dvum'],
];
/** Lasagna's points are voxels of the 25 µm atlas, with AP counted from the back. */
const LASAGNA_NAME = /_pts(_transformed)?\.\w+$/i;
const LASAGNA_VOXEL_UM = 25;
const LASAGNA_LAST_AP = 527;
/** A longer track has been mistaken for another kind of file, and a shorter is in other units. */
const MAX_POINTS = 100_000;
const LEAST_SPAN_UM = 20;

export interface Track {
  path: string;
  /** From bregma. */
  points: Vector[];
}

function triplesIn(table: Table, columns: number[]): Vector[] {
  return table.rows.map((row) =>
    byAxis((at) => {
      const value = numberAt(table, row, columns[at]);
      if (value === undefined) throw cellFault(table, row, columns[at], 'is empty');
      return value;
    }),
  );
}

/** In micrometres from bregma, whatever unit a heading names. */
export function readPoints(path: string, space: Space): Vector[] {
  const table = readTable(path, COLUMNS.flat());
  if (table.headings.length === 0 && LASAGNA_NAME.test(basename(path))) {
    const stray = table.rows.find(({ cells }) => cells.filter(Boolean).length > 3);
    if (stray) throw cellFault(table, stray, 3, 'is one too many for a point');
    return triplesIn(table, [0, 1, 2]).map(([fromBack, ml, dv]) => {
      const voxel = [ml, LASAGNA_LAST_AP - fromBack, dv];
      return xyzOfCcf(
        space,
        byAxis((axis) => voxel[axis] * LASAGNA_VOXEL_UM),
      );
    });
  }
  const columns = COLUMNS.map((keys) => columnOf(table, keys));
  if (columns.includes(-1)) {
    throw new InputError(
      `${path}: it needs columns headed x, y and z, in micrometres from bregma. ` +
        "A file of Lasagna's voxels needs no heading, and a name that ends in _pts.csv.",
    );
  }
  const unitsUm = columns.map((column) =>
    /[([]\s*mm\s*[)\]]/i.test(table.headings[column]) ? 1000 : 1,
  );
  return triplesIn(table, columns).map((point) => byAxis((axis) => point[axis] * unitsUm[axis]));
}

/** IBL's picks are in the unscaled atlas. */
function readPicks(path: string, { scale }: Space): Vector[] {
  const whole = readJson(path);
  const picks = isObject(whole) ? whole.xyz_picks : undefined;
  const isPoint = (pick: unknown): pick is Vector =>
    Array.isArray(pick) && pick.length === 3 && pick.every(Number.isFinite);
  if (!Array.isArray(picks) || !picks.every(isPoint)) {
    throw new InputError(
      `${path}: it needs "xyz_picks", a list of [x, y, z] in micrometres from bregma.`,
    );
  }
  return picks.map((pick) => byAxis((axis) => pick[axis] * scale[axis]));
}

export function readTrack(path: string, space: Space): Track {
  const points = /\.json$/i.test(path) ? readPicks(path, space) : readPoints(path, space);
  if (points.length < 2 || points.length > MAX_POINTS) {
    throw new InputError(
      `${path}: it has ${points.length} points. A track needs from 2 to ${MAX_POINTS}.`,
    );
  }
  if (
    points.every((point) =>
      point.every((um, axis) => Math.abs(um - points[0][axis]) < LEAST_SPAN_UM),
    )
  ) {
    throw new InputError(
      `${path}: its points lie within ${LEAST_SPAN_UM} µm. Give them in micrometres.`,
    );
  }
  return { path, points };
}
