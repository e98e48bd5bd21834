// Small files that would unpack, nest or repeat without end.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deflateSync, gzipSync } from 'node:zlib';
import { openVolume } from '../../../src/atlas/folders';
import { parquetBytes, readParquet } from '../../../src/formats/containers/parquet';
import { forEachBlock } from '../../../src/formats/containers/storedVolume';
import { readZarrArrays } from '../../../src/formats/containers/zarr';
import { unpackZstd } from '../../../src/formats/containers/zstd';
import { readDescriptionFile } from '../../../src/session/description/read';
import { parseJson, parsePythonJson } from '../../../src/model/json';
import { idle, runJob } from '../../support/jobs';
import { scratchFolder } from '../../support/scratch';
import { stored, writeFiles } from './support';

const fileWith = (files) => writeFiles(scratchFolder(), files);
const nested = (open, close, depth = 5000) => open.repeat(depth) + close.repeat(depth);
const refuses = (read, message) =>
  assert.rejects(async () => read(), { name: 'InputError', message });
const probeFrom = (files) => () => runJob('probe', { path: fileWith(files) });

/** Four bytes for each block of 128 KiB of zeros. */
function zstdZeros(blocks) {
  const block = (isLast) => Buffer.from([2 + Number(isLast), 0, 0x10, 0]);
  const head = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 0]);
  return Buffer.concat([head, ...Array(blocks - 1).fill(block(false)), block(true)]);
}

describe('limits', () => {
  it('count levels of JSON, and no bracket within a string', () => {
    assert.equal(parseJson(nested('[', ']', 100)).flat(Infinity).length, 0);
    assert.throws(() => parseJson(nested('[', ']', 101)), /limit of 100 levels/);
    const text = `"NaN${'['.repeat(200)}`;
    assert.deepEqual(parsePythonJson(`[${JSON.stringify(text)}, NaN]`), [text, null]);
  });

  it('refuse deep JSON, YAML, XML and Python', async () => {
    const deep = nested('[', ']');
    await refuses(probeFrom({ 'a.json': `{"probes": ${deep}}` }), /100 levels/);
    const folder = stored(scratchFolder());
    const sidecar = readFileSync(join(folder, 'run.bin.headstage.json'), 'utf8');
    writeFiles(folder, { 'run.bin.headstage.json': sidecar.replace('{', `{"a": ${deep},`) });
    await refuses(
      () => runJob('mark-channels', { path: join(folder, 'run.bin'), dead: '0' }),
      /100 levels/,
    );
    await refuses(() => readDescriptionFile(fileWith({ 'a.yaml': `a: ${deep}` })), /deep|levels/);
    const xml = `<parameters><acquisitionSystem/>${nested('<a>', '</a>')}</parameters>`;
    await refuses(
      () => runJob('info', { path: fileWith({ 'a.dat': 'abcd', 'a.xml': xml }) }),
      /nested/,
    );
    for (const value of [
      deep,
      nested('(', ')'),
      `${'-'.repeat(50_000)}1`,
      `1${'+1'.repeat(50_000)}`,
    ]) {
      await refuses(probeFrom({ 'a.prb': `channel_groups = ${value}` }), /a\.prb/);
    }
  });

  it('refuse what multiplies by reference', async () => {
    const levels = (line) => Array.from({ length: 40 }, (_, at) => line(at)).join('\n');
    const yaml = `a0: &a0 [1]\n${levels((at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}]`)}`;
    await refuses(() => readDescriptionFile(fileWith({ 'a.yaml': yaml })), /limit|deep/);
    for (const code of [
      `a = 'x'\n${levels(() => 'a = a + a')}`,
      `a = [1]\n${levels(() => 'a = [a, a]')}\nchannel_groups = {0: {'channels': [a], 'geometry': {}}}`,
      'a = [0] * 10**12',
      'a = list(range(10**12))',
    ]) {
      await refuses(probeFrom({ 'a.prb': code }), /a\.prb/);
    }
  });

  it('stop Zstandard at the size that was promised', () => {
    assert.ok(unpackZstd(zstdZeros(3), 3 * 2 ** 17).equals(Buffer.alloc(3 * 2 ** 17)));
    assert.throws(() => unpackZstd(zstdZeros(100_000), 2 ** 20), RangeError);
  });

  it('count all the chunks and values of a Zarr array', async () => {
    for (const [shape, chunks] of [
      [[2 ** 25], [2 ** 25]],
      [
        [1, 1000],
        [2 ** 25, 1],
      ],
    ]) {
      const path = fileWith({ 'a/.zarray': JSON.stringify({ shape, chunks, dtype: '|u1' }) });
      await refuses(() => readZarrArrays(dirname(dirname(path))), /past the limit/);
    }
  });

  it('count all the variables of a MAT file', async () => {
    const element = (type, data) =>
      Buffer.concat([Buffer.from(Uint32Array.of(type, data.length).buffer), data]);
    const packed = element(15, deflateSync(element(1, Buffer.alloc(2 ** 23)), { level: 1 }));
    const head = readFileSync(join(__dirname, 'written/packed.mat')).subarray(0, 128);
    await refuses(
      probeFrom({ 'a.mat': Buffer.concat([head, ...Array(100).fill(packed)]) }),
      /past the limit/,
    );
  });

  it('check the pages of a Parquet table before they are decoded', async () => {
    const whole = Buffer.from(
      parquetBytes([{ name: 'a', type: 'float64', values: Array(500).fill(NaN) }]),
    );
    // Run lengths of 2^31, and then headers that end early, in each place of the first page.
    for (const damage of [
      [0xfe, 0xff, 0xff, 0xff, 0x0f],
      [0, 0],
    ]) {
      for (let at = 4; at < 30; at++) {
        const path = fileWith({
          'a.pqt': Buffer.from(whole).fill(Buffer.from(damage), at, at + damage.length),
        });
        const answer = await readParquet(path).then(
          ({ rows }) => rows,
          ({ name }) => name,
        );
        assert.ok([500, 'InputError'].includes(answer), `${answer} at byte ${at}`);
      }
    }
  });

  it('stop a volume that goes on past its size', async () => {
    const head = Buffer.from('NRRD0004\ntype: uchar\nsizes: 2 2 2\nencoding: gzip\n\n');
    const path = fileWith({
      'a.nrrd': Buffer.concat([head, ...Array(5000).fill(gzipSync(Buffer.alloc(2 ** 20)))]),
    });
    await refuses(
      async () => forEachBlock(await openVolume(path), idle, () => undefined),
      /more than the 8 voxels/,
    );
  });
});
