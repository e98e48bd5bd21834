// Each setting comes from the caller, the sidecar or the file's name, and else is guessed from its events.
import { basename } from 'node:path';
import {
  type CochleaSettings,
  EARS,
  HIGH_BITS,
  LOCALISATION_BIT,
  MAX_EAR_CHANNELS,
  POLARITIES,
  type SettingName,
} from '../../model/cochlea';
import { InputError } from '../../model/errors';
import { isObject } from '../../model/json';
import type { OpenOptions } from '../../model/recording';
import { readSidecar, updateSidecar } from '../sidecar';
import { readBinary } from './stored';

export type SomeSettings = Partial<CochleaSettings>;

const SIDECAR_KEY = 'cochlea';
const SAMPLED_EVENTS = 5000;
const LEAST_GUESSED_CHANNELS = 32;
/** The usual sensor has 64 channels an ear, so more addresses than that are taken for a second ear. */
const USUAL_CHANNELS = 64;
/** Some boards leave a flag in this bit and the one above it. */
const FLAG_BIT = 0x4000;
/** A few stray addresses must not double the guess. */
const STRAY_SHARE = 1e-4;

const among = (values: readonly unknown[]): [(value: unknown) => boolean, string] => [
  (value) => values.includes(value),
  values.join(' or '),
];

const RULES: Record<SettingName, [isValid: (value: unknown) => boolean, wanted: string]> = {
  earChannels: [
    (value) => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= MAX_EAR_CHANNELS,
    `from 1 to ${MAX_EAR_CHANNELS}`,
  ],
  ears: among(EARS),
  polarity: among(POLARITIES),
  addressBytes: among([2, 4]),
  tickMicroseconds: [
    (value) => typeof value === 'number' && value >= 1e-6 && value <= 1e6,
    'from 0.000001 to 1000000',
  ],
  highBits: among(HIGH_BITS),
};

export const SETTING_NAMES = Object.keys(RULES) as SettingName[];

/** Those that are there. `source` starts an error. */
export function checkedSettings(
  values: Partial<Record<SettingName, unknown>>,
  source: string,
): SomeSettings {
  const names = SETTING_NAMES.filter((name) => values[name] !== undefined);
  const wrong = names.find((name) => !RULES[name][0](values[name]));
  if (wrong) throw new InputError(`${source}: ${wrong} must be ${RULES[wrong][1]}. Correct it.`);
  return Object.fromEntries(names.map((name) => [name, values[name]]));
}

/** As in sound_mono_32ch_ONOFF_addr2b_ts02, where 02 is 0.2. */
function settingsInName(path: string): SomeSettings {
  const word = (pattern: string): string | undefined =>
    new RegExp(`(?:^|[_ -])${pattern}(?=[_ .-]|$)`).exec(basename(path).toLowerCase())?.[1];
  const numberIn = (text?: string): number | undefined => (text ? Number(text) : undefined);
  const named = {
    earChannels: numberIn(word('(\\d+)ch')),
    ears: word('(mono|stereo)'),
    polarity: word('(onoff)') && 'on-off',
    addressBytes: numberIn(word('addr([24])b')),
    tickMicroseconds: numberIn(word('ts(\\d+(?:\\.\\d+)?)')?.replace(/^0(?=\d)/, '0.')),
  };
  return Object.fromEntries(
    Object.entries(named).filter(([name, value]) => RULES[name as SettingName][0](value)),
  );
}

export function statedSettings(
  path: string,
  given: SomeSettings,
  options: OpenOptions,
): SomeSettings {
  const sidecar = readSidecar(path, options);
  const saved = sidecar?.parts[SIDECAR_KEY];
  return {
    ...settingsInName(path),
    ...(sidecar && isObject(saved) && checkedSettings(saved, sidecar.path)),
    ...checkedSettings(given, path),
  };
}

/** Returns the sidecar. Settings that are not given stay as they were. */
export function noteSettings(path: string, settings: SomeSettings, options: OpenOptions): string {
  return updateSidecar(path, options, ({ [SIDECAR_KEY]: before }) => ({
    [SIDECAR_KEY]: { ...(isObject(before) && before), ...checkedSettings(settings, path) },
  }));
}

/** The length can fit both. Read rightly, addresses are small and times creep forward. */
export function guessAddressBytes(path: string): number {
  const [short, long] = [2, 4].map((bytes) => {
    const { addresses, ticks } = readBinary(path, bytes, SAMPLED_EVENTS);
    const isSound = (address: number, at: number): boolean =>
      address < 2 ** 16 && Math.abs(ticks[at] - (ticks[at - 1] ?? ticks[at])) < 2 ** 20;
    return addresses.filter(isSound).length / addresses.length || 0;
  });
  if (Math.max(short, long) >= 0.6) return long > short ? 4 : 2;
  throw new InputError(
    `${path}: it does not read as a cochlea's events, with addresses of 2 bytes or of 4. ` +
      'Check the file, or give --address-bytes.',
  );
}

export function guessOthers(
  addresses: Uint32Array,
  stated: SomeSettings & { addressBytes: number },
): CochleaSettings {
  const hasLocalisation = addresses.some(
    (address) => address >>> 16 === 0 && address & LOCALISATION_BIT,
  );
  const { polarity = 'on-off', highBits = hasLocalisation ? 'localisation' : 'invalid' } = stated;
  const perChannel = polarity === 'on-off' ? 2 : 1;
  const plain = addresses.filter((address) => address < FLAG_BIT);
  const holdsAll = (channels: number): boolean =>
    plain.reduce((count, address) => count + Number(address >= channels * perChannel), 0) <=
    STRAY_SHARE * plain.length;
  let channels = LEAST_GUESSED_CHANNELS;
  while (channels < MAX_EAR_CHANNELS && !holdsAll(channels)) channels *= 2;
  const isStereo = stated.earChannels ? !holdsAll(stated.earChannels) : channels > USUAL_CHANNELS;
  const { ears = isStereo ? 'stereo' : 'mono' } = stated;
  const earChannels = ears === 'stereo' ? channels / 2 : channels;
  return { earChannels, ears, polarity, tickMicroseconds: 1, highBits, ...stated };
}
