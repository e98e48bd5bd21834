// A plan: the JSON document behind the atlas view. media/atlas.schema.json describes each key.
import type { Vector } from './atlasGeometry';
import { type Scaling, SCALING_NAMES } from './atlasSpace';
import type { Stretch } from './atlasWarp';
import { InputError, messageOf } from './errors';
import { isObject, parseJson } from './json';

export const PLAN_FORMAT = 'headstage-atlas-plan';
export const PLAN_VERSION = 1;
export const PLAN_ENDING = '.atlas.json';
export const PLAN_VIEW_TYPE = 'headstage.atlas';
export const COLOUR_MAP_NAMES = [
  'viridis',
  'heat',
  'blue-red',
  'greens',
  'reds',
  'blues',
  'greys',
] as const;
export type ColourMapName = (typeof COLOUR_MAP_NAMES)[number];

export const DEFAULT_PROBE = 'NP1000';
export const DEFAULT_DEPTH_UM = 4000;
export const DEFAULT_CLEARANCE_UM = 100;
/** Encloses a Neuropixels probe's base, on a rod. */
export const DEFAULT_HOLDER = { diameter: 8000, length: 40_000 };
const MAX_PROBES = 64;
const MAX_RESERVED = 64;
const MAX_LISTED = 100_000;
const MAX_LENGTH_UM = 1e6;
const MAX_RATE_HZ = 1e7;

export interface PlannedShank extends Stretch {
  /** A file of traced points, which takes the place of the typed insertion. */
  track?: string;
}

export const POSITION_KEYS = ['x', 'y', 'z', 'keepZ', 'theta', 'phi', 'beta', 'depth'] as const;

/** The entry, the angles, and how far the tip is past the entry. */
export interface ProbePosition {
  x?: number;
  y?: number;
  /** Gives way to the brain's surface, unless `keepZ`. */
  z?: number;
  keepZ?: boolean;
  theta?: number;
  phi?: number;
  beta?: number;
  depth?: number;
}

export interface PlannedProbe extends ProbePosition {
  label?: string;
  probe?: string;
  tipLength?: number;
  shankLength?: number;
  holder?: { diameter?: number; length?: number };
  recording?: string;
  stream?: string;
  sorting?: string;
  /** Of a sorting that does not state its own. */
  sampleRate?: number;
  out?: string;
  shanks?: PlannedShank[];
}

export interface ReservedColour {
  value: number;
  /** #rrggbb, or `transparent`. */
  colour: string;
}

export interface PlannedVolume {
  file: string;
  axes?: string;
  colourMap?: ColourMapName;
  reserved?: ReservedColour[];
}

export interface Plan {
  atlas?: { folder?: string; resolution?: number; scaling?: Scaling; bregma?: Vector };
  tilt?: number;
  clearance?: number;
  probes?: PlannedProbe[];
  values?: { file: string; colourMap?: ColourMapName };
  volume?: PlannedVolume;
  points?: Vector[];
}

/** Sets what is at a path. Without a value it removes it, from a list too. */
export interface PlanEdit {
  path: (string | number)[];
  value?: unknown;
}

/** Throws what is wrong with a value, which `where` names. */
type Check = (value: unknown, where: string) => void;

function wanting(wanted: string, holds: (value: unknown) => boolean): Check {
  return (value, where) => {
    if (!holds(value)) throw new InputError(`${where} must be ${wanted}`);
  };
}

function between(least: number, most: number): Check {
  const holds = (value: unknown): boolean =>
    typeof value === 'number' && value >= least && value <= most;
  return wanting(`a number from ${least} to ${most}`, holds);
}

function oneOf(names: readonly string[]): Check {
  return wanting(names.join(' or '), (value) => names.includes(value as string));
}

function listOf(check: Check, most: number, least = 0): Check {
  const size = least === most ? most : `up to ${most}`;
  const isList = (value: unknown): boolean =>
    Array.isArray(value) && value.length >= least && value.length <= most;
  return (value, where) => {
    wanting(`a list of ${size}`, isList)(value, where);
    (value as unknown[]).forEach((item, at) => check(item, `${where}[${at}]`));
  };
}

/** A misspelt key is an error, since its default would put the probe somewhere else. */
function objectOf(fields: Record<string, Check>, required: string[] = []): Check {
  return (value, where) => {
    if (!isObject(value)) throw new InputError(`${where} must be an object`);
    for (const key of new Set([...required, ...Object.keys(value)])) {
      const named = where === '' ? key : `${where}.${key}`;
      if (!Object.hasOwn(fields, key)) throw new InputError(`${named} is not a key of a plan`);
      fields[key](value[key], named);
    }
  };
}

const text = wanting('text', (value) => typeof value === 'string');
const flag = wanting('true or false', (value) => typeof value === 'boolean');
const position = between(-MAX_LENGTH_UM, MAX_LENGTH_UM);
const length = between(0, MAX_LENGTH_UM);
const point = listOf(position, 3, 3);
const turn = between(-360, 360);
const colourMap = oneOf(COLOUR_MAP_NAMES);
const colour = wanting(
  'like #ff8800, or transparent',
  (value) => typeof value === 'string' && /^(#[\da-f]{6}|transparent)$/i.test(value),
);
const reference = objectOf({ feature: position, track: position }, ['feature', 'track']);
const reserved = objectOf({ value: wanting('a number', Number.isFinite), colour }, [
  'value',
  'colour',
]);

const checkProbe = objectOf({
  label: text,
  probe: text,
  x: position,
  y: position,
  z: position,
  keepZ: flag,
  theta: between(-180, 180),
  phi: turn,
  beta: turn,
  depth: length,
  tipLength: length,
  shankLength: length,
  holder: objectOf({ diameter: length, length }),
  recording: text,
  stream: text,
  sorting: text,
  sampleRate: between(1, MAX_RATE_HZ),
  out: text,
  shanks: listOf(
    objectOf({ track: text, references: listOf(reference, MAX_LISTED), shiftEnds: flag }),
    MAX_LISTED,
  ),
});

const checkPlan = objectOf(
  {
    $schema: text,
    format: oneOf([PLAN_FORMAT]),
    version: between(PLAN_VERSION, PLAN_VERSION),
    notes: text,
    atlas: objectOf({
      folder: text,
      resolution: length,
      scaling: oneOf(SCALING_NAMES),
      bregma: point,
    }),
    tilt: between(-90, 90),
    clearance: length,
    probes: listOf(checkProbe, MAX_PROBES),
    values: objectOf({ file: text, colourMap }, ['file']),
    volume: objectOf(
      { file: text, axes: text, colourMap, reserved: listOf(reserved, MAX_RESERVED) },
      ['file'],
    ),
    points: listOf(point, MAX_LISTED),
  },
  ['format', 'version'],
);

function checked(path: string, whole: unknown): Plan {
  if (isObject(whole) && Number(whole.version) > PLAN_VERSION) {
    throw new InputError(`${path}: its version is past ${PLAN_VERSION}. Update Headstage.`);
  }
  try {
    checkPlan(isObject(whole) ? whole : {}, '');
    return whole as Plan;
  } catch (error) {
    throw new InputError(`${path}: ${messageOf(error)}. Correct it.`);
  }
}

/** An empty file is an empty plan. */
export function parsePlan(path: string, planText: string): Plan {
  let whole: unknown = { format: PLAN_FORMAT, version: PLAN_VERSION };
  try {
    if (planText.trim() !== '') whole = parseJson(planText);
  } catch (error) {
    throw new InputError(`${path}: it is not JSON (${messageOf(error)}). Correct it.`);
  }
  return checked(path, whole);
}

function withEdit(holder: unknown, [key, ...rest]: PlanEdit['path'], value: unknown): unknown {
  if (key === undefined) return value;
  if (typeof key === 'string') {
    const fields = isObject(holder) ? holder : {};
    const edited = Object.entries({ ...fields, [key]: withEdit(fields[key], rest, value) });
    return Object.fromEntries(edited.filter(([, field]) => field !== undefined));
  }
  const items: unknown[] = Array.isArray(holder) ? holder : [];
  // -1 is past the end, and a later shank may be set before an earlier one.
  const at = key < 0 ? items.length : key;
  const filled: unknown[] = Array.from(
    { length: Math.max(items.length, at + 1) },
    (_, index) => items[index] ?? {},
  );
  return filled.with(at, withEdit(items[at], rest, value)).filter((item) => item !== undefined);
}

export function editedPlan(path: string, plan: Plan, edits: PlanEdit[]): Plan {
  const edited = edits.reduce<unknown>(
    (whole, edit) => withEdit(whole, edit.path, edit.value),
    plan,
  );
  return checked(path, JSON.parse(JSON.stringify(edited)));
}

/** With each point on one line. */
export function planText(plan: Plan): string {
  const triple = /\[\n\s+([-\d.e+]+),\n\s+([-\d.e+]+),\n\s+([-\d.e+]+)\n\s+\]/g;
  return `${JSON.stringify(plan, null, 2).replace(triple, '[$1, $2, $3]')}\n`;
}

/** Sets what the position gives, and keeps the rest. */
export function positionEdits(probe: number, position: ProbePosition): PlanEdit[] {
  return POSITION_KEYS.filter((key) => position[key] !== undefined).map((key) => ({
    path: ['probes', probe, key],
    value: position[key],
  }));
}

export function labelOf(probe: PlannedProbe, index: number): string {
  return probe.label ?? `Probe ${index + 1}`;
}
