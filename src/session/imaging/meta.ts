// _ibl_rawImagingData.meta.json: the fields of view of one imaging bout.
import { readText } from '../../formats/containers/files';
import { InputError, messageOf } from '../../model/errors';
import { isObject, parsePythonJson } from '../../model/json';
import { type JsonObject } from '../raw/json';

const CORNERS = ['topLeft', 'topRight', 'bottomLeft', 'bottomRight'];

export interface FieldOfView {
  /** Its place among the depths that are scanned in turn. */
  slice: number;
  /** From the start of its frame to its first line. */
  offsetSeconds: number;
  /** From its first line to each. */
  lineShiftsSeconds: number[];
}

export interface ImagingMeta {
  fields: FieldOfView[];
  /** Absent where the file is already in the current form. */
  upgraded?: JsonObject;
}

const at = (value: unknown, ...keys: string[]): unknown =>
  keys.reduce((inner, key) => (isObject(inner) ? inner[key] : undefined), value);
const numbersOf = (value: unknown): number[] => [value ?? NaN].flat().map(Number);

/** MATLAB saves a list of one as the thing itself. */
function fieldsIn(meta: JsonObject): JsonObject[] {
  return [meta.FOV].flat().filter(isObject);
}

/** Before 0.1.5 the map from degrees to millimetres could be stored wrongly. */
function mendCoordinates(meta: JsonObject): void {
  const [[a, b], [c, d]] = ['positiveML', 'positiveAP'].map((key) =>
    numbersOf(at(meta, 'imageOrientation', key)),
  );
  const scale = Number(at(meta, 'scanImageParams', 'objectiveResolution')) / 1000 / (a * d - b * c);
  const centre = ['ML', 'AP'].map((key) => Number(at(meta, 'centerMM', key)));
  const map = [[d * scale, -b * scale], [-c * scale, a * scale], centre].map((row) =>
    row.map((value) => Math.round(1000 * value) / 1000 + 0),
  );
  const stored = [meta.coordsTF].flat(2).map(Number);
  const values = map.flat();
  if (
    !values.every(Number.isFinite) ||
    values.every((value, index) => Math.abs(value - stored[index]) < 1e-6)
  )
    return;
  meta.coordsTF = map;
  const [x0, y0] = ['x', 'y'].map((key) => Number(at(meta, 'centerDeg', key)));
  for (const field of fieldsIn(meta)) {
    const corners = Object.entries(isObject(field.Deg) ? field.Deg : {}).map(([name, degrees]) => {
      const [x, y] = numbersOf(degrees);
      return [
        name,
        [0, 1].map((axis) => (x - x0) * map[0][axis] + (y - y0) * map[1][axis] + map[2][axis]),
      ];
    });
    field.MM = Object.fromEntries(corners);
  }
}

function upgrade(meta: JsonObject): void {
  const [major, minor = 0, patch = 0] = (typeof meta.version === 'string' ? meta.version : '')
    .split('.')
    .map(Number);
  const version = 1e6 * major + 1e3 * minor + patch;
  if (version === 0)
    meta.channelSaved ??= fieldsIn(meta).find((field) => 'channelIdx' in field)?.channelIdx ?? [];
  for (const field of fieldsIn(meta)) {
    for (const unit of version === 0 ? ['Deg', 'MM'].filter((each) => !(each in field)) : []) {
      field[unit] = Object.fromEntries(
        CORNERS.map((corner) => [corner, field[corner + unit] ?? null]),
      );
      for (const corner of CORNERS) Reflect.deleteProperty(field, corner + unit);
    }
    if (version !== 1000 || !('roiUuid' in field)) continue;
    field.roiUUID = field.roiUuid;
    delete field.roiUuid;
  }
  if (version < 1005 && 'imageOrientation' in meta) mendCoordinates(meta);
}

export function readImagingMeta(path: string): ImagingMeta {
  const refuse = (cause: string): never => {
    throw new InputError(`${path}: ${cause}. Extract it from the images again.`);
  };
  const text = readText(path);
  let meta: unknown;
  try {
    meta = parsePythonJson(text);
  } catch (error) {
    refuse(`not JSON (${messageOf(error)})`);
  }
  if (!isObject(meta) || !('nFrames' in meta)) return refuse('it has no nFrames, so it is too old');
  const before = JSON.stringify(meta);
  upgrade(meta);
  const linePeriod = Number(at(meta, 'scanImageParams', 'hRoiManager', 'linePeriod'));
  const fields = fieldsIn(meta).map((field, index): FieldOfView => {
    const [lines, slice] = [numbersOf(field.lineIdx), Number(field.slice_id)];
    if (lines.length !== numbersOf(field.nXnYnZ)[1] || !lines.every((line) => line >= 1))
      refuse(`field ${index} lacks a lineIdx for each line`);
    if (!(Number.isInteger(slice) && slice >= 0)) refuse(`field ${index} has no slice_id`);
    return {
      slice,
      offsetSeconds: (lines[0] - 1) * linePeriod,
      lineShiftsSeconds: lines.map((line) => (line - lines[0]) * linePeriod),
    };
  });
  if (fields.length === 0 || !(linePeriod > 0)) refuse('it has no FOV or no linePeriod');
  return { fields, upgraded: JSON.stringify(meta) === before ? undefined : meta };
}
