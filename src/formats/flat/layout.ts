// The layout of a flat file, from the sidecar's `layout` and from what the user typed.
import { InputError } from '../../model/errors';
import { FLAT_TYPES, type FlatSettings } from '../../model/flat';
import { isObject } from '../../model/json';
import { isSampleRate, MAX_CHANNELS, MAX_SAMPLE_RATE_HZ } from '../../model/limits';
import type { Channel, Segment } from '../../model/stream';
import { type Parts, type Sidecar, sidecarFault } from '../sidecar';

export interface Layout extends FlatSettings {
  name?: string;
  kind?: 'neural' | 'analog';
  unit?: string;
  fullScaleSteps?: number;
  segments?: Segment[];
  /** One for each column that is not a sync word. */
  channels?: Partial<Channel>[];
  syncNames?: string[];
}

type Rule = [isValid: (value: unknown) => boolean, wanted: string];

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) >= 0;
const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';
const NUMBER: Rule = [Number.isFinite, 'a number'];
const COUNT: Rule = [isCount, 'a whole number from 0'];
const TEXT: Rule = [isText, 'text'];
const GAIN: Rule = [(value) => Number.isFinite(value) && value !== 0, 'a number other than 0'];

const CHANNEL_RULES: Partial<Record<keyof Channel, Rule>> = {
  name: TEXT,
  gain: GAIN,
  x: NUMBER,
  y: NUMBER,
  shank: COUNT,
  well: TEXT,
  column: COUNT,
  row: COUNT,
  used: [(value) => typeof value === 'boolean', 'true or false'],
  nativeName: TEXT,
  impedanceOhms: NUMBER,
  impedancePhaseDegrees: NUMBER,
  adc: COUNT,
  adcSlot: COUNT,
  delaySamples: [(value) => typeof value === 'number' && value >= 0 && value <= 1, 'from 0 to 1'],
};

function areSegments(value: unknown): boolean {
  if (!Array.isArray(value) || value.length === 0 || !value.every(isObject)) return false;
  return (value as unknown as Segment[]).every(({ startSample, startSeconds }, at, all) => {
    if (!isCount(startSample) || !Number.isFinite(startSeconds)) return false;
    if (at === 0) return startSample === 0;
    return startSample > all[at - 1].startSample && startSeconds > all[at - 1].startSeconds;
  });
}

const RULES: Record<keyof Layout, Rule> = {
  sampleRate: [
    (value) => typeof value === 'number' && isSampleRate(value),
    `a rate in Hz, above 0 and up to ${MAX_SAMPLE_RATE_HZ}`,
  ],
  channelCount: [
    (value) => isCount(value) && Number(value) >= 1 && Number(value) <= MAX_CHANNELS,
    `a count from 1 to ${MAX_CHANNELS}`,
  ],
  dtype: [(value) => FLAT_TYPES.some((type) => type === value), FLAT_TYPES.join(' or ')],
  gain: GAIN,
  headerBytes: COUNT,
  zeroOffset: NUMBER,
  syncColumns: COUNT,
  name: TEXT,
  kind: [(value) => value === 'neural' || value === 'analog', 'neural or analog'],
  unit: TEXT,
  fullScaleSteps: GAIN,
  segments: [areSegments, 'a list of startSample and startSeconds that rises from sample 0'],
  channels: [(value) => Array.isArray(value) && value.every(isObject), 'a list of channels'],
  syncNames: [(value) => Array.isArray(value) && value.every(isText), 'a list of names'],
};

export function definedOf<T extends object>(fields: T): Partial<T> {
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as Partial<T>;
}

/** A misspelt key is a fault too: passing over `Gain` would give wrong numbers. */
function faultAmong(fields: Parts, rules: Partial<Record<string, Rule>>): string | undefined {
  for (const [key, value] of Object.entries(fields)) {
    const rule = Object.hasOwn(rules, key) ? rules[key] : undefined;
    if (!rule) return `"${key}" is not one of ${Object.keys(rules).join(', ')}`;
    if (!rule[0](value)) return `${key} must be ${rule[1]}`;
  }
  return undefined;
}

function faultBetween(layout: Layout): string | undefined {
  const { channelCount, syncColumns, channels, syncNames, dtype } = layout;
  if (syncColumns >= channelCount) return 'syncColumns must be fewer than channelCount';
  if (syncColumns > 0 && !dtype.endsWith('int16')) return 'sync words must be int16 or uint16';
  if (channels && channels.length !== channelCount - syncColumns) {
    return `channels must list the ${channelCount - syncColumns} columns that are not sync words`;
  }
  if (syncNames && syncNames.length !== syncColumns) return 'syncNames must name each sync column';
  return channels?.map((channel) => faultAmong(channel, CHANNEL_RULES)).find(Boolean);
}

export function savedLayout(sidecar: Sidecar | undefined): Partial<Layout> | undefined {
  const saved = sidecar?.parts.layout;
  if (!sidecar || saved === undefined) return undefined;
  if (!isObject(saved)) throw sidecarFault(sidecar.path, '"layout" must hold settings by name');
  const fault = faultAmong(saved, RULES);
  if (fault) throw sidecarFault(sidecar.path, `in "layout", ${fault}`);
  return saved;
}

/** What was typed wins, even an undefined gain, and voids what depended on the old value. */
export function overridden(saved: Partial<Layout>, typed: Partial<FlatSettings>): Partial<Layout> {
  const layout = { ...saved, ...typed };
  const changed = (key: keyof FlatSettings): boolean => (layout[key] ?? 0) !== (saved[key] ?? 0);
  if (changed('channelCount') || changed('syncColumns')) {
    layout.channels = layout.syncNames = undefined;
  }
  if (changed('channelCount') || changed('sampleRate')) layout.segments = undefined;
  if (changed('gain')) {
    layout.unit = undefined;
    layout.channels = layout.channels?.map((channel) => definedOf({ ...channel, gain: undefined }));
  }
  return definedOf(layout);
}

export function checkedLayout(path: string, given: Partial<Layout>): Layout {
  const { sampleRate, channelCount } = given;
  if (sampleRate === undefined || channelCount === undefined) {
    throw new InputError(
      `${path}: to read it as flat binary, give both --sample-rate and --channel-count.`,
    );
  }
  const defaults = { dtype: 'int16', headerBytes: 0, zeroOffset: 0, syncColumns: 0 } as const;
  const layout = { ...defaults, ...given, sampleRate, channelCount };
  const fault = faultAmong(layout, RULES) ?? faultBetween(layout);
  if (fault) throw new InputError(`${path}: in its layout, ${fault}.`);
  return layout;
}

/** A channel as a layout keeps it. Marks are notes on the stream instead. */
export function layoutChannel(channel: Channel): Partial<Channel> {
  const kept = Object.entries(channel).filter(
    ([key, value]) => CHANNEL_RULES[key as keyof Channel]?.[0](value) ?? false,
  );
  return Object.fromEntries(kept);
}
