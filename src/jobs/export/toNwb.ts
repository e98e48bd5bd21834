// Gathers what goes into an NWB file, and writes it.
import { statSync } from 'node:fs';
import { trialFilesIn } from '../../formats/alf/trials';
import { locationsOfStream } from '../../formats/channelLocations';
import { uuidOf, writeNwbFile } from '../../formats/nwb/writer';
import { InputError } from '../../model/errors';
import type { Work } from '../../model/progress';
import type { Recording } from '../../model/recording';
import { indicesOf, type Stream } from '../../model/stream';
import { listSome } from '../../model/text';
import { extentOf, samplesIn, type TimeRange } from '../../model/timeline';
import type { OptionsOf } from '../job';
import { fingerprintOf } from '../provenance';
import { withSorting } from '../sortingOptions';
import { type Excerpt, withNarrowestTypes } from './excerpt';
import { type FACT_OPTIONS, factsOf } from './facts';
import { type NwbContents, VOLTS_PER_UNIT, writeNwb } from './nwb';
import { trialRowsOf, unitRowsOf } from './nwbTables';

type Options = OptionsOf<typeof FACT_OPTIONS> & { out: string } & Partial<
    Record<'sorting' | 'trials' | 'stream' | 'steps' | 'sidecarFolder', string>
  >;

/** A TimeSeries has one conversion for all its channels. */
function withOneGain(excerpt: Excerpt): Excerpt {
  const { gains, stream } = excerpt;
  const isFit = stream.kind === 'neural' || gains.every((gain) => gain === gains[0]);
  return isFit ? excerpt : { ...excerpt, gains: gains.map(() => 1) };
}

function companionsOf(recording: Recording, main: Stream, range: TimeRange): Excerpt[] {
  return recording.streams
    .filter(
      ({ kind, clock, name }) => kind !== 'neural' && clock === main.clock && name !== main.name,
    )
    .map((stream) => ({
      stream,
      ...samplesIn(stream, range),
      channels: indicesOf(stream.channels),
      gains: stream.channels.map(({ gain }) => gain || 1),
    }))
    .filter(({ start, end }) => end > start);
}

/** Returns the files that it read besides the recording's. */
export async function exportNwb(
  source: { recording: Recording; excerpt: Excerpt; range: TimeRange; warnings: string[] },
  options: Options,
  temporary: string,
  work: Work,
): Promise<string[]> {
  const { recording, excerpt, range, warnings } = source;
  const { stream, channels, start, end } = excerpt;
  const { sorting, trials, sidecarFolder, steps = '' } = options;
  if (stream.kind === 'neural' && !VOLTS_PER_UNIT[stream.unit]) {
    throw new InputError(
      `${recording.files[0]}: NWB holds volts, and ${stream.name} is in ${stream.unit}. Give --gain, or leave out steps that change the unit.`,
    );
  }
  const facts = factsOf(recording, stream, options, warnings);
  const located = locationsOfStream(recording, stream, { sidecarFolder });
  const stated = recording.format === 'nwb' ? recording.header.locations : {};
  const inputs = [...located.files];
  const others = options.stream === undefined ? companionsOf(recording, stream, range) : [];
  const contents: Omit<NwbContents, 'identifier'> = {
    facts,
    steps,
    excerpts: [excerpt, ...others].map(withOneGain),
    regions: channels.map(
      (at) =>
        located.channels[at]?.acronym ?? (stated[stream.channels[at].name] as string | undefined),
    ),
    device: stream.attachedProbe?.name ?? `The probe of a ${recording.format} recording.`,
  };
  if (sorting) {
    await withSorting({ path: sorting, sidecarFolder }, (opened) => {
      contents.units = unitRowsOf(opened, recording, excerpt);
      const regions = opened.link?.stream?.name === stream.name ? opened.regions() : [];
      contents.regions = channels.map(
        (channel, at) =>
          contents.regions[at] ?? regions[opened.link?.columns?.indexOf(channel) ?? -1],
      );
      inputs.push(...opened.sorting.files);
      warnings.push(...opened.sorting.warnings);
    });
  }
  if (trials) {
    contents.trials = await trialRowsOf(trials, recording, excerpt);
    const { startSeconds, endSeconds } = extentOf(stream);
    const starts = contents.trials.columns[0].values as Float64Array;
    const outside = starts.filter((seconds) => seconds < startSeconds || seconds >= endSeconds);
    if (outside.length > 0) {
      warnings.push(
        `${outside.length} of ${starts.length} trials start outside ${stream.name}, which runs from ${startSeconds} to ${endSeconds} s. Check their clock.`,
      );
    }
    inputs.push(...(statSync(trials).isDirectory() ? trialFilesIn(trials) : [trials]));
  }
  const written = contents.excerpts.map((each) => each.stream.name);
  const all = [...recording.streams, ...recording.events, ...recording.spikes];
  const left = all.map(({ name }) => name).filter((name) => !written.includes(name));
  if (left.length > 0 && options.stream === undefined)
    warnings.push(`Not exported: ${listSome(left)}.`);
  warnings.push(...located.warnings);

  const { fingerprint } = fingerprintOf(recording.files[0]);
  const identifier = uuidOf(
    JSON.stringify([
      fingerprint,
      facts,
      written,
      channels,
      start,
      end,
      steps,
      contents.units?.ids,
      contents.trials?.ids,
    ]),
  );
  await withNarrowestTypes((typeOf) =>
    writeNwbFile({ path: temporary, shownPath: options.out }, identifier, (writer) =>
      writeNwb(writer, { ...contents, identifier }, typeOf, work),
    ),
  );
  return inputs;
}
