// The demo workspace: one small recording of each format, each labelled as simulated.
import { mkdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { writeNewFile } from '../formats/containers/atomicWrite';
import { DEMO_FILES } from '../model/demo';
import type { Cancellation } from '../model/errors';
import type { Work } from '../model/progress';
import { type AxionOptions, writeAxionRaw, writeAxionSpikes } from './axion';
import { writeIntan } from './intan';
import { writeCmos } from './mcs';
import { writeCmosResults } from './mcsResults';
import { writeSession } from './session';
import { neuralSource, type SampleSource, uniformAt } from './source';
import { apMicrovoltsPerStep, writeSpikeGlx } from './spikeglx';

interface Settings {
  seed: number;
  cancellation: Cancellation;
}

interface Demo {
  about: string;
  /** Returns the file to click. */
  write(folder: string, settings: Settings): string | Promise<string>;
}

const RATE_HZ = 30_000;
const AXION_RATE_HZ = 12_500;
const DEAD_CHANNEL = 40;
const NOISY_CHANNEL = 250;
const NOISE_STEPS = 120;

function intanDemo(folder: string, { seed, cancellation }: Settings): string {
  const path = join(folder, DEMO_FILES.intan);
  const signal = { channels: 16, sampleRate: RATE_HZ };
  const everySecond = { firstSample: 0.4 * RATE_HZ, periodSamples: RATE_HZ };
  writeIntan(path, {
    ...signal,
    samples: 10 * RATE_HZ,
    source: neuralSource({ ...signal, microvoltsPerStep: 0.195, seed, humMicrovolts: 15 }),
    stimulation: [{ ...everySecond, widthSamples: 6, channel: 3, steps: -20, ampSettle: true }],
    digitalIn: [{ ...everySecond, widthSamples: 0.1 * RATE_HZ, bit: 0 }],
    impedances: Array.from({ length: signal.channels }, (_, channel) => ({
      ohms: 400e3 + 25e3 * channel,
      phaseDegrees: -60,
    })),
    gaps: [{ beforeSample: 6 * RATE_HZ, missingSamples: RATE_HZ / 4 }],
    cancellation,
  });
  return path;
}

/** So that a check has something to find. */
function withBadChannels(source: SampleSource, channels: number, seed: number): SampleSource {
  return (start, count) => {
    const steps = source(start, count);
    for (let frame = 0; frame < count; frame++) {
      const noise = uniformAt(seed + 9, start + frame, NOISY_CHANNEL) - 0.5;
      steps[frame * channels + DEAD_CHANNEL] = 0;
      steps[frame * channels + NOISY_CHANNEL] += NOISE_STEPS * noise;
    }
    return steps;
  };
}

function spikeGlxDemo(folder: string, { seed, cancellation }: Settings): string {
  const signal = { channels: 384, sampleRate: RATE_HZ, microvoltsPerStep: apMicrovoltsPerStep() };
  const source = withBadChannels(neuralSource({ ...signal, seed }), signal.channels, seed);
  const samples = 1.5 * RATE_HZ;
  return writeSpikeGlx(folder, {
    samples,
    source,
    nidq: {},
    syncPeriodSeconds: 0.25,
    cancellation,
  });
}

const CHIP = { samples: 10_000, region: { columns: 16, rows: 16 } };

async function cmosDemo(folder: string, settings: Settings): Promise<string> {
  const path = join(folder, 'simulated_cmos.cmcr');
  const pulses = [0.1, 0.3].map((seconds) => ({ seconds, durationSeconds: 0.02 }));
  await writeCmos(path, { ...CHIP, ...settings, pulses });
  return path;
}

async function cmosResultsDemo(folder: string, settings: Settings): Promise<string> {
  const path = join(folder, 'simulated_cmos.cmtr');
  await writeCmosResults(path, { ...CHIP, ...settings, recording: 'simulated_cmos.cmcr' });
  return path;
}

const PLATE: Partial<AxionOptions> = {
  sampleRate: AXION_RATE_HZ,
  plateMap: {
    A1: { control: true, colour: '#4080ff', treatment: 'simulated vehicle' },
    A2: { colour: '#ff8040', treatment: 'simulated drug', micromolar: 10 },
  },
  annotations: [{ seconds: 0.5, text: 'simulated dose' }],
  stimulations: [{ seconds: 2, durationSeconds: 0.001, electrodes: ['A1_11'] }],
};

function axionRawDemo(folder: string, settings: Settings): string {
  const path = join(folder, 'simulated_axion.raw');
  writeAxionRaw(path, { ...PLATE, ...settings, wells: ['A1', 'A2'], samples: 5 * AXION_RATE_HZ });
  return path;
}

function axionSpikeDemo(folder: string, settings: Settings): string {
  const path = join(folder, 'simulated_axion.spk');
  writeAxionSpikes(path, { ...PLATE, ...settings, samples: 30 * AXION_RATE_HZ });
  return path;
}

function sessionDemo(folder: string, { seed }: Settings): string {
  const session = join(folder, 'simulated_mouse/2024-01-31/001');
  writeSession(session, { trials: 300, seed });
  return session;
}

const DEMOS: Demo[] = [
  {
    about: 'Intan: 16 channels with mains hum, stimulation, a digital line and a gap',
    write: intanDemo,
  },
  {
    about:
      'SpikeGLX: a Neuropixels 1.0 probe, AP and LF, with a sync wave, a dead channel and a noisy one',
    write: spikeGlxDemo,
  },
  { about: 'MCS CMOS-MEA: 16 x 16 sensors', write: cmosDemo },
  { about: 'MCS CMOS-MEA: its spikes, units and averages', write: cmosResultsDemo },
  { about: 'Axion: the voltage of two wells', write: axionRawDemo },
  { about: 'Axion: the spikes of a 24-well plate', write: axionSpikeDemo },
  {
    about: 'A behaviour session, to extract and check from the Headstage side bar',
    write: sessionDemo,
  },
];

/** Returns the files to click, relative to the folder. */
export async function writeDemoWorkspace(
  folder: string,
  seed: number,
  work: Work,
): Promise<string[]> {
  mkdirSync(folder, { recursive: true });
  const names: string[] = [];
  for (const [index, demo] of DEMOS.entries()) {
    work.report({ fraction: index / DEMOS.length, stage: demo.about });
    const path = await demo.write(folder, { seed, cancellation: work.cancellation });
    names.push(relative(folder, path).replaceAll('\\', '/'));
  }
  const readme = [
    '# Simulated recordings',
    '',
    `Headstage made up every signal here (\`headstage simulate --seed ${seed}\`). None was measured.`,
    'Click a file to open it, or run **Headstage: Get Started** for a tour.',
    '',
    ...names.map((name, index) => `- \`${name}\`. ${DEMOS[index].about}.`),
    '',
  ];
  writeNewFile(join(folder, DEMO_FILES.readme), (append) => append(readme.join('\n')));
  return names;
}
