// A server's settings. A limit that is mistyped is refused, never replaced by its default.
import { InputError } from '../../model/errors';
import { isObject } from '../../model/json';
import { type Address, type Fields, isFiniteNumber, parseAddress } from '../values';
import { AXES, type Axis } from './dialect';
import { TARGET_UNITS, type TargetUnit } from './early';

export const PROTOCOLS = ['2', 'early'] as const;
export const DEFAULT_LIMITS = { maxSpeed: 1, maxBrainSpeed: 0.01 };
const DEFAULT_TIMEOUT_SECONDS = 5;
const KEYS = 'name url protocol unit depthUnit range maxSpeed maxBrainSpeed timeout axes';

export interface Limits {
  rangeMm: Partial<Record<Axis, [lowest: number, highest: number]>>;
  maxSpeedMmPerSecond: number;
  maxBrainSpeedMmPerSecond: number;
}

export interface LinkSettings extends Limits {
  address: Address;
  isEarly: boolean;
  units: { position?: TargetUnit; depth?: TargetUnit };
  timeoutSeconds: number;
}

function refuse(key: string, wanted: string): never {
  throw new InputError(`The manipulators' "${key}" takes ${wanted}. Correct it.`);
}

function readRange(given: unknown): Limits['rangeMm'] {
  const isSpan = ([axis, span]: [string, unknown]): boolean =>
    AXES.includes(axis as Axis) &&
    Array.isArray(span) &&
    span.length === 2 &&
    span.every(isFiniteNumber) &&
    span[0] <= span[1];
  if (isObject(given) && Object.entries(given).every(isSpan)) return given;
  return refuse('range', 'millimetres by axis, like {"w": [0, 7.5]}');
}

function readPositive(given: Fields, key: string, usual: number): number {
  const value = given[key] ?? usual;
  return isFiniteNumber(value) && value > 0 ? value : refuse(key, 'a number above 0');
}

function readChoice<T>(given: Fields, key: string, choices: readonly T[]): T | undefined {
  if (given[key] === undefined) return undefined;
  return choices.find((each) => each === given[key]) ?? refuse(key, `"${choices.join('" or "')}"`);
}

/** The address and the events alone, so that a mistyped limit never keeps a stop from going out. */
export function readStopSettings({ url, protocol }: Fields): LinkSettings {
  return readLinkSettings({ url, protocol: protocol === 'early' ? protocol : '2' });
}

export function readLinkSettings(given: Fields): LinkSettings {
  const stray = Object.keys(given).find((key) => !KEYS.split(' ').includes(key));
  if (stray) throw new InputError(`Manipulators have no setting "${stray}". Use: ${KEYS}.`);
  if (typeof given.url !== 'string') refuse('url', 'an address');
  const isEarly = readChoice(given, 'protocol', PROTOCOLS) === 'early';
  const position = readChoice(given, 'unit', TARGET_UNITS);
  return {
    address: parseAddress(given.url, ['http', 'ws'], isEarly ? 8080 : 3000),
    isEarly,
    units: { position, depth: readChoice(given, 'depthUnit', TARGET_UNITS) ?? position },
    rangeMm: readRange(given.range ?? {}),
    maxSpeedMmPerSecond: readPositive(given, 'maxSpeed', DEFAULT_LIMITS.maxSpeed),
    maxBrainSpeedMmPerSecond: readPositive(given, 'maxBrainSpeed', DEFAULT_LIMITS.maxBrainSpeed),
    timeoutSeconds: readPositive(given, 'timeout', DEFAULT_TIMEOUT_SECONDS),
  };
}
