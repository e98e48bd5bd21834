// What is damaged: for each parser, how to make sound files in a folder and how a user reads them.
// `make` returns the path to read. Any file in the folder may be damaged, or those that `only` names.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { loadAtlas } from '../../../src/atlas/atlas';
import { flatMapOf } from '../../../src/atlas/flatMaps';
import { openVolume } from '../../../src/atlas/folders';
import { readAllenTable, readJsonTree, readPaxinosTable } from '../../../src/atlas/regionFiles';
import { readRegionValues } from '../../../src/atlas/regionValues';
import { readTrack } from '../../../src/atlas/trackFiles';
import { readAlfTrials, readTrialTable } from '../../../src/formats/alf/trials';
import { readLocationsFile } from '../../../src/formats/channelLocations';
import { npyBytes } from '../../../src/formats/containers/npy';
import { parquetBytes } from '../../../src/formats/containers/parquet';
import { forEachBlock } from '../../../src/formats/containers/storedVolume';
import { readZarrArrays } from '../../../src/formats/containers/zarr';
import { openRecording } from '../../../src/formats/registry';
import { readLog } from '../../../src/formats/stytra/logs';
import { jobNamed } from '../../../src/jobs';
import { readTokenFile } from '../../../src/rig/messages/tokens';
import { readReference } from '../../../src/session/camera/reference';
import { writeAxionRaw, writeAxionSpikes } from '../../../src/simulation/axion';
import { writeIntan } from '../../../src/simulation/intan';
import { writeCmos } from '../../../src/simulation/mcs';
import { writeCmosResults } from '../../../src/simulation/mcsResults';
import { writeSession } from '../../../src/simulation/session';
import { writeSpikeGlx } from '../../../src/simulation/spikeglx';
import { aedatBytes } from '../../support/aedat';
import { writeFrameData } from '../../support/cameras';
import { playSession, writeImaging, writeTimeline } from '../../support/daqSession';
import { idle, runJob, valuesOf } from '../../support/jobs';
import { writeOldFile } from '../../support/rig/songFiles';
import { sample } from '../../support/samples';
import { FACTS } from '../../support/sharing';
import { writeSortedRun } from '../../support/sortedRun';
import { nrrdBytes, TOY_TREE } from '../atlas/support';
import { EPHYS_FILES } from '../description/support';
import { copyTo, stored, writeFiles } from './support';

/** Runs a job and prints its result, as the command line does. */
export const job =
  (name, more = () => ({})) =>
  async (path) => {
    const { result, warnings } = await runJob(name, { path, ...more(path) });
    return { result, warnings, lines: [...jobNamed(name).lines(result)] };
  };

async function recording(path) {
  const opened = await openRecording(path);
  const ends = [];
  try {
    for (const stream of opened.streams.filter(({ samples }) => samples > 0)) {
      const count = Math.min(stream.samples, 5);
      ends.push(valuesOf(stream, 0, count), valuesOf(stream, stream.samples - count, count));
    }
    for (const series of opened.events) ends.push(series.read());
    for (const set of opened.spikes.filter(({ count }) => count > 0)) {
      ends.push(set.read(0, Math.min(set.count, 1000)), set.readWaveform?.(set.count - 1));
    }
    ends.push(opened.averages?.().length, opened.bursts?.(), opened.metrics?.());
  } finally {
    opened.close?.();
  }
  return { ...(await job('info')(path)), ends };
}

const volume = async (path) => forEachBlock(await openVolume(path), idle, () => undefined);
const log = (path) => readLog(path, idle.cancellation);
const [probe, units] = [job('probe'), job('units')];

const files = (contents) => (folder) => writeFiles(folder, contents);
const written = (name) => (folder) => copyTo(join(folder, name), join(__dirname, 'written', name));
const storedAt = (name) => (folder) => join(stored(folder), name);
const writtenBy = (write, name, options) => async (folder) => {
  await write(join(folder, name), options);
  return join(folder, name);
};

/** Real files, with the first as the path to read. These are left out without the samples. */
const real = (read, ...names) => ({
  isReal: true,
  read,
  make: (folder) =>
    names.map((name) => copyTo(join(folder, name.split('/').at(-1)), sample(name)))[0],
});

const converted = (to, name, path = 'NP1000', more = { select: '0-7', wiring: 'in-order' }) => ({
  read: probe,
  async make(folder) {
    await runJob('probe', { path, to, out: join(folder, name), ...more });
    return join(folder, name);
  },
});

const intan = (name, options) => ({
  read: recording,
  make: writtenBy(writeIntan, name, { samples: 256, channels: 2, adcChannels: 1, ...options }),
});

const session = (rigVersion, protocol) => ({
  read: job('qc', () => ({ details: true })),
  make: writtenBy(writeSession, 'm/2024-01-31/001', { trials: 4, rigVersion, protocol }),
});

const smallRun = (folder) =>
  writeSpikeGlx(folder, { samples: 120, savedChannels: [0, 1, 5], nidq: {} });
const CHIP = { samples: 2000, region: { columns: 3, rows: 3 } };
const EVENTS = Array.from({ length: 200 }, (_, at) => [at % 64, 100 * at]);
const TRIALS = 'start_time,stop_time,side\n0.001,0.0125,left\n0.02,0.0325,right\n0.04,0.045,left\n';
const BEHAVIOUR = Array.from({ length: 60 }, (_, at) => `${at};${Math.sin(at)};${at / 100}`);
const TOY_ATLAS = {
  'annotation_1000.nrrd': nrrdBytes(new Uint32Array(13 * 8 * 11).fill(1), [13, 8, 11]),
  'structure_graph_1.json': JSON.stringify(TOY_TREE),
};
const toyAtlas = (path) => loadAtlas({ folder: dirname(path), bregma: [5739, 5400, 332] }, idle);
const inAtlas = (name, contents, read) => ({
  make: files({ [name]: contents, ...TOY_ATLAS }),
  only: new RegExp(`^${name}$`),
  read: async (path) => read(path, await toyAtlas(path)),
});
const each = (names, subjectOf) => Object.fromEntries(names.map((name) => [name, subjectOf(name)]));

export const SUBJECTS = {
  'Intan RHD': intan('a.rhd'),
  'Intan RHS': intan('a.rhs'),
  'Intan by type': intan('a/info.rhd', { layout: 'per-type' }),
  'Intan by channel': intan('a/info.rhs', { layout: 'per-channel' }),
  'Intan RHA': {
    read: recording,
    make: (folder) => writeOldFile(join(folder, 'a.int'), 20, [5, 9]),
  },
  SpikeGLX: { read: recording, make: smallRun },
  mtscomp: {
    read: recording,
    only: /\.(cbin|ch)$/,
    make: async (folder) => (await runJob('compress', { path: smallRun(folder) })).outputs[0],
  },
  sidecar: { read: recording, make: storedAt('run.bin'), only: /^run\.bin\./ },
  'sidecar of a result': {
    read: job('source-sample', () => ({ sample: 700 })),
    make: storedAt('clean.bin'),
    only: /^clean\.bin\./,
  },
  'Axion raw': {
    read: recording,
    make: writtenBy(writeAxionRaw, 'a.raw', { wells: ['A1'], samples: 50 }),
  },
  'Axion spikes': {
    read: job('mea'),
    make: writtenBy(writeAxionSpikes, 'a.spk', { wells: ['A1'], samples: 5000 }),
  },
  'Axion list': real(job('mea'), 'axion/csv/small_spike_list.csv'),
  'Axion metrics': real(recording, 'axion/csv/day28_neuralMetrics.csv'),
  MCS: real(recording, 'mcs/w8-all-streams-500Hz.h5'),
  'MCS CMOS': { read: recording, make: writtenBy(writeCmos, 'a.cmcr', CHIP) },
  'MCS results': {
    read: async (path) => [await recording(path), await units(path)],
    make: writtenBy(writeCmosResults, 'a.cmtr', { ...CHIP, recording: 'a.cmcr' }),
  },
  'Open Ephys binary': real(recording, 'openephys/v0.4.4.1_with_spikes'),
  'Open Ephys Neuropixels': {
    ...real(
      (path) => recording(join(path, 'Record Node 101/experiment1/recording1')),
      'openephys/v0.6.x_neuropixels_multiexp_multistream',
    ),
    only: /settings\.xml|experiment1.recording1/,
  },
  'Open Ephys legacy': real(recording, 'openephys/OpenEphys_SampleData_1'),
  TDMS: { read: recording, make: written('lines.tdms') },
  NWB: {
    read: async (path) => [await recording(path), await units(path)],
    only: /\.nwb$/,
    async make(folder) {
      const { recording: path, folder: sorting } = writeSortedRun(folder, { seconds: 0.2 });
      const [out, trials] = [join(folder, 'a.nwb'), writeFiles(folder, { 'trials.csv': TRIALS })];
      await runJob('export', { path, to: 'nwb', out, sorting, trials, ...FACTS });
      return out;
    },
  },
  AEDAT: { read: job('aedat table'), make: files({ 'a.aedat': aedatBytes(EVENTS) }) },
  'AEDAT text': { read: job('aedat check'), make: files({ 'a.csv': EVENTS.join('\n') }) },
  NeuroScope: real(recording, 'klusters/test1/test1.dat', 'klusters/test1/test1.xml'),
  'NeuroScope events': {
    ...real(recording),
    only: /evt/,
    make: (folder) =>
      dirname(
        writeFiles(copyTo(join(folder, 'a'), sample('klusters/test1')), {
          'test1.rip.evt': '10.5\tstart\n22.25\tpeak\n1031.5\tstop\n',
        }),
      ),
  },
  Klusters: {
    ...real(units),
    make: (folder) =>
      writeFiles(folder, {
        'a.clu.1': '3\n2\n1\n2\n0\n',
        'a.res.1': '100\n2500\n31000\n1200000\n',
        'a.fet.1': '3\n1 2 100\n-3 4 2500\n5 6 31000\n7 8 1200000\n',
        'a.spk.1': Buffer.alloc(4 * 32 * 8 * 2, 3),
        'a.xml': readFileSync(sample('klusters/test1/test1.xml')),
      }),
  },
  phy: { read: units, make: storedAt('sorted'), only: /^sorted/ },
  Kilosort: real(units, 'phy/kilosort2.5-32ch'),
  ALF: real(units, 'phy/alf-from-kilosort2.5'),
  'ALF trials': {
    read: (path) => readAlfTrials(dirname(path)),
    make: files({
      '_ibl_trials.table.pqt': parquetBytes([
        { name: 'intervals_0', type: 'float64', values: [1, 2, NaN] },
        { name: 'choice', type: 'int64', values: [1, -1, 1] },
      ]),
      '_ibl_trials.goCue_times.npy': npyBytes({ type: 'float64', values: [1, 2, 3] }),
    }),
  },
  'Parquet of pandas': real(
    (path) => readAlfTrials(dirname(path)),
    'sessions/alf/_ibl_trials.table.pqt',
  ),
  'trial table': { read: readTrialTable, make: files({ 'trials.csv': TRIALS }) },

  probeinterface: converted('probeinterface', 'a.json'),
  'probe Zarr': converted('zarr', 'a.zarr'),
  'probe CSV': converted('csv', 'a.csv'),
  BIDS: converted('bids', 'bids'),
  Pinpoint: converted('pinpoint', 'pinpoint'),
  IMRO: converted('imro', 'a.imro', 'NP1000', { wiring: 'layer:bank0' }),
  prb: converted('prb', 'a.prb'),
  'prb with code': real(probe, 'probes/prb/imec.prb'),
  wiring: {
    read: job('probe', (wiring) => ({ path: 'NP1000', select: '0-2', wiring })),
    make: files({ 'wiring.csv': 'contact,channel\ne0,2\ne1,0\ne2,1\n' }),
  },
  ...each(['packed.mat', 'struct.mat'], (name) => ({ read: probe, make: written(name) })),
  'Zarr codecs': { read: readZarrArrays, make: written('arrays.zarr') },

  ...each(['lz4.feather', 'zstd.feather', 'first.feather', 'blosc.hdf5', 'zlib.hdf5'], (name) => ({
    read: log,
    make: written(name),
  })),
  'Stytra JSON': {
    read: log,
    make: files({ 'a.json': '{"t":{"0":0,"1":0.5},"x":{"0":1,"1":null}}' }),
  },
  Stytra: {
    read: async (path) => [await job('stytra info')(path), await job('bouts')(path)],
    make: files({
      'a_behavior_log.csv': [';tail_sum;t', ...BEHAVIOUR, ''].join('\n'),
      'a_metadata.json': JSON.stringify({
        general: { fish_id: 'f1', t_protocol_start: '2020-01-02T03:04:05.25' },
        stimulus: { protocol: { flash: {} }, log: [{ name: 'on', t_start: 0.1, t_stop: 0.25 }] },
      }),
    }),
  },

  'rig 4': session('4.1.3', 'training'),
  'rig 8': session('8.20.0', 'biased'),
  habituation: session('6.4.2', 'habituation'),
  Timeline: {
    read: job('extract', () => ({ overwrite: true })),
    only: /sync_data|imaging_data|description/,
    make(folder) {
      const played = playSession({ trials: 8 });
      writeTimeline(played, writeImaging(played));
      return copyTo(join(folder, 'm/2024-01-31/001'), played.path);
    },
  },
  description: {
    read: job('validate', (path) => ({ path: undefined, paths: [dirname(path)] })),
    make: files(EPHYS_FILES),
    only: /yaml|json/,
  },
  'frame data': {
    read: job('camera info'),
    make: (folder) =>
      writeFrameData(
        folder,
        [0, 1, 3, 4].map((count) => [count, count > 1]),
      ).replace('raw.mp4', 'frameData.bin'),
  },
  MP4: real(job('camera info'), 'sessions/video/test_vid.mp4'),
  'camera reference': {
    read: (path) => readReference(path, 'left'),
    make: (folder) => stored(folder, 'camera_references'),
  },
  token: {
    read: readTokenFile,
    make: files({ 'token.json': '["https://alyx.invalid", {"me": {"token": "t0ken"}}]' }),
  },

  ...each(['deflated.tiff', 'big.tiff', 'volume.npz'], (name) => ({
    read: volume,
    make: written(name),
  })),
  NRRD: {
    read: volume,
    make: files({
      'a.nhdr':
        'NRRD0004\ntype: uchar\nsizes: 2 3 4\nencoding: raw\nbyte skip: 1\ndata file: a.raw\n',
      'a.raw': Buffer.alloc(25),
    }),
  },
  atlas: { read: toyAtlas, make: files(TOY_ATLAS) },
  BrainGlobe: {
    read: toyAtlas,
    make: files({
      'metadata.json': '{"name": "toy", "orientation": "asr", "resolution": [100, 100, 100]}',
      'structures.json': JSON.stringify(
        [1, 2, 3].map((id) => ({
          id,
          acronym: `R${id}`,
          structure_id_path: [...new Set([1, id])],
        })),
      ),
      'annotation.tiff': readFileSync(join(__dirname, 'written/deflated.tiff')),
    }),
  },
  'Allen table': real(readAllenTable, 'atlas/allen_structure_tree.csv'),
  'Paxinos table': real(readPaxinosTable, 'atlas/franklin_paxinos_structure_tree.csv'),
  'Allen tree': { read: readJsonTree, make: files({ 'a.json': JSON.stringify(TOY_TREE) }) },
  track: inAtlas('track.csv', 'x,y,z\n-2200.5,-2000,-500\n-2100,-2050.25,-3500\n', readTrack),
  Lasagna: inAtlas('a_pts.csv', '300.5,140,30\n302,145.25,150\n', readTrack),
  picks: inAtlas('picks.json', '{"xyz_picks": [[0, 1.5, -500], [10, 20, -3500]]}', readTrack),
  'region values': inAtlas(
    'values.csv',
    'acronym,side,rate\nTOP,left,1.5\nMID,both,1200.25\n',
    (path, atlas) => readRegionValues(path, atlas.regions),
  ),
  'flat map': inAtlas(
    'swanson.svg',
    '<svg viewBox="0 0 9 9"><path class="region_2" d="M0 0L1 1"/></svg>',
    (_, atlas) => flatMapOf(atlas, {}, 'Swanson'),
  ),
  plan: inAtlas(
    'a.atlas.json',
    JSON.stringify({
      format: 'headstage-atlas-plan',
      version: 1,
      atlas: { folder: '.', bregma: [5739, 5400, 332] },
      probes: [{ label: 'left', x: -2200.5, y: -2000, theta: 15, depth: 4100, shanks: [{}] }],
    }),
    job('atlas plan'),
  ),
  'channel locations': {
    read: readLocationsFile,
    make: files({
      'channel_locations.json': JSON.stringify({
        channel_0: {
          x: 1,
          y: 2,
          z: 3,
          axial: 20,
          lateral: 0,
          brain_region_id: 1,
          brain_region: 'A',
        },
      }),
    }),
  },

  'QC report': {
    read: job('qc', (path) => ({ html: `${path}.html` })),
    make: (folder) => stored(folder, 'run.qc.json'),
  },
  'session report': {
    read: job('qc', (path) => ({ html: `${path}.html` })),
    only: /qc\.json$/,
    async make(folder) {
      const out = join(folder, 'a.qc.json');
      await runJob('qc', { path: await session('8.20.0').make(folder), out });
      return out;
    },
  },
  batch: { read: job('batch-status'), make: (folder) => stored(folder, 'batch'), only: /json$/ },
  bundle: { read: job('bundle verify'), make: (folder) => stored(folder, 'bundle') },
  "paper's log": {
    read: job('bundle preview', (project) => ({ path: undefined, project, paper: 'paper' })),
    make: stored,
    only: /^\.headstage|^clean\.bin\./,
  },
};
