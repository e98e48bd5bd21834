// _iblrig_taskSettings.raw.json, of every rig version.
import { readText } from '../../formats/containers/files';
import { InputError, messageOf } from '../../model/errors';
import { isObject, parsePythonJson } from '../../model/json';
import { parseDecimal } from '../../model/text';
import { fieldsOf, type JsonObject, quoted } from './json';

export interface TaskSettings {
  /** Like 8.12.3. Empty, like the protocol, where the file does not say. */
  rigVersion: string;
  protocol: string;
  /** In lower case, like harp or xonar. */
  soundCard: string;
  gainDegreesPerMm?: number;
  /** The shortest quiescent period, for the session or for each trial. */
  quiescentSeconds?: number | number[];
  /** The index of the first trial after the subject stopped working. */
  disengagedFrom?: number;
  /** Names the pre-drawn trials of the ephys protocol. */
  template?: string;
  rigName?: string;
  /** How long the subject waited before the first trial. */
  delaySeconds?: number;
  /** Of a passive session. */
  skipsReplay?: boolean;
  replayedCount?: number;
}

export const NO_SETTINGS: TaskSettings = { rigVersion: '', protocol: '', soundCard: 'unknown' };

const SOUND_CARD_BY_RATE = new Map([
  [192_000, 'xonar'],
  [96_000, 'harp'],
  [44_100, 'sysdefault'],
]);
const TEMPLATE_KEYS = ['PRELOADED_SESSION_NUM', 'PREGENERATED_SESSION_NUM', 'SESSION_TEMPLATE_ID'];

export function isRigAtLeast(version: string, major: number, minor = 0): boolean {
  const [ownMajor, ownMinor] = version.split('.').map(Number);
  return ownMajor > major || (ownMajor === major && ownMinor >= minor);
}

function parse(path: string): JsonObject {
  const text = readText(path);
  try {
    const value = parsePythonJson(text);
    if (isObject(value)) return value;
    throw new Error('it holds no keys');
  } catch (error) {
    throw new InputError(
      `${path}: not a JSON file of settings (${messageOf(error)}). Mend it, or copy it from the rig again.`,
    );
  }
}

export function readSettings(path: string): TaskSettings {
  const field = fieldsOf(parse(path));
  const refuse = (key: string, wanted: string, value: unknown): never => {
    throw new InputError(`${path}: ${key} must be ${wanted}, not ${quoted(value)}. Correct it.`);
  };
  const toNumber = (key: string, value: unknown): number => {
    // 192,000 is not a decimal.
    const isDecimal = typeof value === 'string' && !/[1-9]\d*,\d{3}\s*$/.test(value);
    const parsed = isDecimal ? parseDecimal(value) : value;
    return typeof parsed === 'number' && !Number.isNaN(parsed)
      ? parsed
      : refuse(key, 'a number', value);
  };
  const number = (key: string): number | undefined =>
    field(key) === undefined ? undefined : toNumber(key, field(key));
  const text = (value: unknown): string =>
    typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';

  const soundCard = (): string => {
    const device = field('device_sound');
    const named = isObject(device) && text(fieldsOf(device)('OUTPUT'));
    if (named) return named.toLowerCase();
    if (/sounddevice/i.test(text(field('SD')))) return 'xonar';
    return SOUND_CARD_BY_RATE.get(number('SOUND_SAMPLE_FREQ') ?? 0) ?? 'unknown';
  };
  const disengagedFrom = (): number | undefined => {
    const key = 'SUBJECT_DISENGAGED_TRIALNUM';
    const triggered = field('SUBJECT_DISENGAGED_TRIGGERED');
    if (!triggered || /^false$/i.test(text(triggered))) return undefined;
    return (number(key) ?? refuse(key, 'a trial number', null)) - 1;
  };

  const version = text(field('IBLRIG_VERSION')) || text(field('IBLRIG_VERSION_TAG'));
  const quiescence = field('QUIESCENT_PERIOD');
  const loadedName = text(field('SESSION_LOADED_FILE_PATH')).split(/[\\/]/).at(-1);
  const templates = [
    ...TEMPLATE_KEYS.map((key) => text(field(key))),
    loadedName?.replace(/\D/g, ''),
  ];
  return {
    rigVersion: /^v?(\d+\.\d+(\.\d+)?)/i.exec(version)?.[1] ?? '',
    protocol: text(field('PYBPOD_PROTOCOL')),
    soundCard: soundCard(),
    gainDegreesPerMm: number('STIM_GAIN'),
    quiescentSeconds: Array.isArray(quiescence)
      ? quiescence.map((value) => toNumber('QUIESCENT_PERIOD', value))
      : number('QUIESCENT_PERIOD'),
    disengagedFrom: disengagedFrom(),
    template: templates.find(Boolean),
    rigName: text(field('RIG_NAME')) || text(field('PYBPOD_BOARD')),
    delaySeconds: number('SESSION_DELAY_START') ?? number('SESSION_START_DELAY_SEC'),
    skipsReplay: /^true$/i.test(
      String(field('SKIP_EVENT_REPLAY') === true || text(field('SKIP_EVENT_REPLAY'))),
    ),
    replayedCount: number('NUM_STIM_PRESENTATIONS'),
  };
}
