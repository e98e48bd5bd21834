// settings.xml: the signal chain, and where the sites of each Neuropixels probe are.
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { messageOf } from '../../model/errors';
import { isObject } from '../../model/json';
import type { HeaderFields } from '../../model/recording';
import type { Channel } from '../../model/stream';
import { parseDecimal } from '../../model/text';
import { fileFinder, readText } from '../containers/files';
import { type Parts } from '../sidecar';
import { turnsOf } from '../spikeglx/converters';
import { Meta } from '../spikeglx/meta';
import { probeOf } from '../spikeglx/probes';
import { damaged, orWarning } from './parts';

const SHANK_PITCH = 250;
const BAND_ENDING = /-(AP|LFP)$/i;

export interface Settings {
  path: string;
  version: string;
  processors: Parts[];
  header: Record<string, HeaderFields>;
}

/** What tells one stream of a processor from the others. */
export interface StreamSource {
  processorId?: string;
  streamName?: string;
  /** Before version 0.6, streams were numbered instead of named. */
  subIndex?: number;
  sampleRate: number;
}

/** Elements are in upper case and attributes in lower, since the files vary in both. */
function childrenOf(element: Parts | undefined, tag: string): Parts[] {
  return [element?.[tag]].flat().filter(isObject);
}

function descendantsOf(element: Parts, tag: string): Parts[] {
  return Object.keys(element).flatMap((key) =>
    childrenOf(element, key).flatMap((child) =>
      key === tag ? [child] : descendantsOf(child, tag),
    ),
  );
}

function textOf(element: Parts | undefined, key: string): string {
  return typeof element?.[key] === 'string' ? element[key] : '';
}

function textsOf(element: Parts | undefined): HeaderFields {
  const texts = Object.entries(element ?? {}).filter(([, value]) => typeof value === 'string');
  return Object.fromEntries(texts) as HeaderFields;
}

function parseSettings(path: string): Settings {
  const text = readText(path).trimStart();
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) throw damaged(path, `it is not whole XML (line ${verdict.err.line})`);
  let document: Parts;
  try {
    document = new XMLParser({
      ignoreAttributes: false,
      attributeNamePrefix: '',
      parseTagValue: false,
      transformTagName: (name) => name.toUpperCase(),
      transformAttributeName: (name) => name.toLowerCase(),
    }).parse(text) as Parts;
  } catch (error) {
    throw damaged(path, `it cannot be read as XML (${messageOf(error)})`);
  }
  const [root] = childrenOf(document, 'SETTINGS');
  const [info] = childrenOf(root, 'INFO');
  const processors = childrenOf(root, 'SIGNALCHAIN').flatMap((it) =>
    descendantsOf(it, 'PROCESSOR'),
  );
  const chain = processors.map((it): [string, string] => [
    textOf(it, 'nodeid'),
    textOf(it, 'name'),
  ]);
  const probes = processors
    .flatMap((processor) => descendantsOf(processor, 'NP_PROBE'))
    .map((probe, at): [string, HeaderFields] => [`probe ${at + 1}`, textsOf(probe)]);
  const header = {
    settings: textsOf(info),
    'signal chain': Object.fromEntries(chain),
    ...Object.fromEntries(probes),
  };
  return { path, version: textOf(info, 'VERSION'), processors, header };
}

export function settingsOf(
  folder: string,
  experiment: number,
  warnings: string[],
): Settings | undefined {
  const path = fileFinder(folder)(experiment > 1 ? `settings_${experiment}.xml` : 'settings.xml');
  return path === undefined ? undefined : orWarning(warnings, () => [parseSettings(path)]).at(0);
}

function hardwareOf(settings: Settings, probe: Parts): Meta {
  return new Meta(settings.path, `imDatPrb_pn=${textOf(probe, 'probe_part_number')}`);
}

function probeFor(
  settings: Settings,
  processor: Parts,
  probes: Parts[],
  { streamName, subIndex }: StreamSource,
): Parts | undefined {
  if (probes.length === 1) return probes[0];
  if (streamName === undefined) {
    const bands = probes.flatMap((probe) => {
      const isWideBand = probeOf(hardwareOf(settings, probe)).electronics?.fixedGain !== undefined;
      return isWideBand ? [probe] : [probe, probe];
    });
    return bands[subIndex ?? NaN];
  }
  const name = streamName.replace(BAND_ENDING, '');
  const named = probes.filter((probe) =>
    ['custom_probe_name', 'probe_serial_number'].some((key) => textOf(probe, key) === name),
  );
  if (named.length === 1) return named[0];
  const listed = childrenOf(processor, 'STREAM').map((stream) => textOf(stream, 'name'));
  const names = [...new Set(listed.map((each) => each.replace(BAND_ENDING, '')))].filter(
    (each) => !/ADC/.test(each),
  );
  return names.length === probes.length ? probes[names.indexOf(name)] : undefined;
}

/** The probe's number for each channel, from 0. Names say it, since channels may be reordered. */
function probeChannelsOf(
  names: string[],
  siteCount: number,
  version: string,
): number[] | undefined {
  const numbers = names.map((name) => Number(/^(?:CH|AP|LFP)(\d+)$/i.exec(name)?.[1]));
  if (numbers.some(Number.isNaN)) return undefined;
  if (numbers.includes(0)) return numbers;
  const countsFromOne = numbers.includes(siteCount) || version.startsWith('0.');
  return countsFromOne ? numbers.map((number) => number - 1) : undefined;
}

/** Undefined for a stream from no Neuropixels probe; empty if its sites cannot be told. */
export function sitesFor(
  settings: Settings,
  source: StreamSource,
  names: string[],
): Partial<Channel>[] | undefined {
  const processor = settings.processors.find((it) => textOf(it, 'nodeid') === source.processorId);
  const probes = descendantsOf(processor ?? {}, 'NP_PROBE').filter((it) => it.isenabled !== '0');
  if (!processor || probes.length === 0) return undefined;
  const probe = probeFor(settings, processor, probes, source);
  const [banks, xs, ys] = ['CHANNELS', 'ELECTRODE_XPOS', 'ELECTRODE_YPOS'].map((tag) =>
    childrenOf(probe, tag).at(0),
  );
  const channels = probeChannelsOf(names, Object.keys(xs ?? {}).length, settings.version);
  if (!probe || !channels) return [];

  const meta = hardwareOf(settings, probe);
  const hardware = probeOf(meta);
  const columns = channels.map((channel, index) => {
    return { index, channel, name: names[index], group: 'AP' as const };
  });
  const turns = turnsOf(meta, hardware, columns, source.sampleRate);
  const sites = channels.map((channel, at) => {
    const [x, y] = [xs, ys].map((table) => parseDecimal(textOf(table, `ch${channel}`)));
    const shank = Number(textOf(banks, `ch${channel}`).split(':')[1] ?? 0);
    const offset = shank * SHANK_PITCH;
    // Before version 0.6 the plugin added the shank's offset to y.
    const isMisplaced = /^0\.[0-5]\b/.test(settings.version);
    return {
      x: x < offset ? x + offset : x,
      y: isMisplaced ? y - offset : y,
      shank,
      used: !hardware.referenceChannels.includes(channel),
      ...turns?.[at],
    };
  });
  return sites.every(({ x, y, shank }) => Number.isFinite(x + y + shank)) ? sites : [];
}
