import { dirname } from 'node:path';
import { checkWiring, describeWiring } from '../analysis/wiring';
import { namesNoProbe, NO_PROBE, noteFor, sharesSites } from '../formats/probes/attach';
import { loadProbe } from '../formats/registry';
import { updateStreamNotes } from '../formats/streamNotes';
import { SAMPLED_FILES } from '../model/inventory';
import { defineJob } from './job';
import {
  openOptionsOf,
  RECORDING_OPTIONS,
  streamNamed,
  warningsFor,
  withRecording,
} from './selection';

const STREAM_OPTION = {
  type: 'text',
  placeholder: 'NAME',
  help: 'The stream that the probe recorded. The main one by default.',
} as const;

export const attachProbe = defineJob({
  name: 'attach-probe',
  title: 'Attach Probe',
  takes: ['recording'],
  summary: "Keep a probe and its wiring in a recording's sidecar, for every later job and view.",
  writes: true,
  options: {
    ...RECORDING_OPTIONS,
    probe: {
      ...RECORDING_OPTIONS.probe,
      required: true,
      help: 'A probe file or name, or none to detach the probe.',
    },
    stream: STREAM_OPTION,
  },
  run: (options) =>
    withRecording({ ...options, probe: NO_PROBE, wiring: undefined }, async (recording) => {
      const [file] = recording.files;
      const chosen = streamNamed(recording, options.stream);
      const folders = [dirname(file), '.'];
      const isDetaching = namesNoProbe(options.probe);
      const group = isDetaching ? undefined : await loadProbe(options.probe, folders, options);
      const streams = recording.streams.filter((stream) => sharesSites(chosen, stream));
      // Every note is made before any is written, so that a refusal changes nothing.
      const notes = streams.map(
        (stream) => group && noteFor({ group, wiring: options.wiring, folders }, file, stream),
      );
      const sidecars = streams.map((stream, at) =>
        updateStreamNotes(recording, stream, openOptionsOf(options), () => ({
          probe: notes[at]?.note,
        })),
      );
      const { note, warnings = [] } = notes[streams.indexOf(chosen)] ?? {};
      const result = {
        probe: note?.name ?? null,
        wiring: note?.wiring ?? null,
        streams: streams.map((stream) => stream.name),
        channels: chosen.channels.length,
        sites: Object.keys(note?.sites ?? {}).length,
        sidecars: [...new Set(sidecars)],
      };
      return { result, warnings, outputs: result.sidecars };
    }),
  lines: ({ probe, wiring, streams, channels, sites }) => [
    probe === null
      ? `Detached the probe from ${streams.join(', ')}.`
      : `Attached ${probe} (wiring: ${wiring}) to ${streams.join(', ')}: ${sites} of ${channels} channels have a site.`,
  ],
});

export const checkWiringJob = defineJob({
  name: 'check-wiring',
  title: 'Check Probe Wiring',
  takes: ['recording'],
  onlyFiles: SAMPLED_FILES,
  summary: 'Test whether channels that are neighbours on the probe are alike in the data.',
  options: { ...RECORDING_OPTIONS, stream: STREAM_OPTION },
  run: (options, work) =>
    withRecording(options, (recording) => {
      const stream = streamNamed(recording, options.stream);
      const result = checkWiring(recording.files[0], stream, work);
      return {
        result,
        warnings: warningsFor(recording, [stream]),
        checkFailed: result.outcome === 'fail',
      };
    }),
  lines: (result) => [describeWiring(result)],
});
