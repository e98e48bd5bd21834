// The .xml file of a Klusters or NeuroScope set: https://neurosuite.sourceforge.net/formats.html
import { basename, dirname } from 'node:path';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { InputError, messageOf } from '../../model/errors';
import { isObject } from '../../model/json';
import { isSampleRate, MAX_CHANNELS } from '../../model/limits';
import { parseDecimal } from '../../model/text';
import { decodeText, fileFinder, filesUnder, readHead, readText } from '../containers/files';

const SNIFFED_BYTES = 65_536;

export interface SpikeGroup {
  channels: number[];
  samples?: number;
  peakSample?: number;
  components?: number;
}

export interface Parameters {
  path: string;
  bits: number;
  channelCount: number;
  sampleRate: number;
  lfpSampleRate?: number;
  /** Undefined where the range or the amplification is missing. */
  microvoltsPerStep?: number;
  offset: number;
  anatomicalGroups: number[][];
  skipped: Set<number>;
  spikeGroups: SpikeGroup[];
  /** What was noted of each unit, with its group and cluster. */
  units: Record<string, string>[];
}

export function isParameterFile(path: string): boolean {
  if (!/\.xml$/i.test(path)) return false;
  return /<parameters[\s>][^]*<acquisitionSystem/.test(decodeText(readHead(path, SNIFFED_BYTES)));
}

/** The one named `base`, or with `isLenient` the folder's only one. */
export function parameterFileFor(
  file: string,
  base: string,
  isLenient: boolean,
): string | undefined {
  const named = fileFinder(dirname(file))(`${basename(base)}.xml`);
  if (named && isParameterFile(named)) return named;
  if (!isLenient) return undefined;
  const all = filesUnder({ path: dirname(file), kind: 'folder' }, /\.xml$/i).filter(
    isParameterFile,
  );
  return all.length === 1 ? all[0] : undefined;
}

/** Every element at the end of a path of names. */
function elementsAt(node: unknown, ...names: string[]): unknown[] {
  return names.reduce<unknown[]>(
    (nodes, name) => nodes.flatMap((each) => (isObject(each) ? [each[name] ?? []].flat() : [])),
    [node],
  );
}

function textIn(node: unknown): string {
  const text = isObject(node) ? node['#text'] : node;
  return typeof text === 'string' ? text : '';
}

export function readParameters(path: string): Parameters {
  const refuse = (cause: string): never => {
    throw new InputError(`${path}: ${cause}. Correct the file.`);
  };
  const text = readText(path).trimStart();
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) refuse(`line ${verdict.err.line} is not XML (${verdict.err.msg})`);
  const parser = new XMLParser({
    ignoreAttributes: false,
    parseTagValue: false,
    processEntities: !text.includes('<!ENTITY'),
  });
  let document: unknown;
  try {
    document = parser.parse(text);
  } catch (error) {
    refuse(`it cannot be read as XML (${messageOf(error)})`);
  }
  const [root] = elementsAt(document, 'parameters');
  const numberAt = (node: unknown, ...names: string[]): number | undefined => {
    const typed = textIn(elementsAt(node, ...names)[0]);
    if (typed === '') return undefined;
    const value = /,\d{3}$/.test(typed) ? NaN : parseDecimal(typed);
    return Number.isFinite(value) ? value : refuse(`${names.at(-1)} is "${typed.slice(0, 40)}"`);
  };
  const acquired = (name: string): number | undefined => numberAt(root, 'acquisitionSystem', name);
  const [bits, channelCount] = [acquired('nBits') ?? 16, acquired('nChannels') ?? 0];
  const sampleRate = acquired('samplingRate') ?? 0;
  if (!isSampleRate(sampleRate)) refuse('samplingRate is missing or is no rate');
  if (!Number.isInteger(channelCount) || channelCount < 1 || channelCount > MAX_CHANNELS) {
    refuse(`nChannels is not a count from 1 to ${MAX_CHANNELS}`);
  }
  if (![12, 14, 16, 32].includes(bits)) refuse(`nBits is ${bits}, not 12, 14, 16 or 32`);
  const indexIn = (node: unknown): number => {
    const index = parseDecimal(textIn(node));
    const isChannel = Number.isInteger(index) && index >= 0 && index < channelCount;
    return isChannel ? index : refuse(`a group lists channel "${textIn(node)}" of ${channelCount}`);
  };
  const anatomical = elementsAt(root, 'anatomicalDescription', 'channelGroups', 'group').map(
    (group) => elementsAt(group, 'channel'),
  );
  const gain =
    (Number(acquired('voltageRange')) * 1e6) / 2 ** bits / Number(acquired('amplification'));
  return {
    path,
    bits,
    channelCount,
    sampleRate,
    lfpSampleRate: numberAt(root, 'fieldPotentials', 'lfpSamplingRate'),
    microvoltsPerStep: Number.isFinite(gain) && gain > 0 ? gain : undefined,
    offset: acquired('offset') ?? 0,
    anatomicalGroups: anatomical.map((channels) => channels.map(indexIn)),
    skipped: new Set(
      anatomical
        .flat()
        .flatMap((node) => (isObject(node) && node['@_skip'] === '1' ? indexIn(node) : [])),
    ),
    spikeGroups: elementsAt(root, 'spikeDetection', 'channelGroups', 'group').map((group) => ({
      channels: elementsAt(group, 'channels', 'channel').map(indexIn),
      samples: numberAt(group, 'nSamples'),
      peakSample: numberAt(group, 'peakSampleIndex'),
      components: numberAt(group, 'nFeatures'),
    })),
    units: elementsAt(root, 'units', 'unit')
      .filter(isObject)
      .map((unit) =>
        Object.fromEntries(Object.entries(unit).map(([name, node]) => [name, textIn(node)])),
      ),
  };
}
