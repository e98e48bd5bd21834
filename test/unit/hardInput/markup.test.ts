// Names from files stay text in all that is written for a browser or a spreadsheet.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableText } from '../../../src/formats/phy/tables';
import { methodsOf } from '../../../src/jobs/bundle/methods';
import { writeAxionSpikes } from '../../../src/simulation/axion';
import { runJob } from '../../support/jobs';
import { scratchFolder } from '../../support/scratch';
import { job } from './subjects';
import { filesIn, stored, writeFiles } from './support';

const NAME = '=1+1;@A1,"\t-2+<img src=x onerror=1></svg>\n+3';

/** Whichever sign a spreadsheet splits at, no cell may start a formula. */
function assertInert(text, label) {
  assert.match(text, /<img/, label);
  const unquoted = text.replace(/"(?:[^"]|"")*"/g, (cell) => `${cell[1]}.`);
  assert.doesNotMatch(unquoted, /(^|[,;\t]) *([=@+]|-\d*\+)/m, label);
}

/** A recording whose first channel, and a sorting whose label and column, have that name. */
async function namedFiles() {
  const folder = stored(scratchFolder());
  const at = (name) => join(folder, name);
  const sidecar = JSON.parse(readFileSync(at('run.bin.headstage.json'), 'utf8'));
  const [{ name, channels }] = (await runJob('info', { path: at('run.bin') })).result.streams;
  sidecar.streams[name].names = Object.fromEntries(
    channels.map((channel, index) => [channel.name, NAME + index]),
  );
  const quoted = `"${NAME.replaceAll('"', '""')}"`;
  writeFiles(folder, {
    'run.bin.headstage.json': JSON.stringify(sidecar),
    'sorted/cluster_note.tsv': `cluster_id\t${quoted}\n2\t${quoted}\n3\tplain\n`,
    'trials.csv': `time,side\n0.01,${quoted}\n0.02,plain\n`,
    'probe.csv': `x,y,contact_ids,shank_ids\n0,0,${quoted},${quoted}\n0,20,b,b\n`,
  });
  return at;
}

describe('markup and formulas in a name', () => {
  it('stay text in every table', async () => {
    const at = await namedFiles();
    const [path, plate] = [at('sorted'), at('plate.spk')];
    const annotations = [{ seconds: 0.01, text: NAME }];
    writeAxionSpikes(plate, {
      samples: 5000,
      wells: ['A1'],
      annotations,
      plateMap: { A1: { treatment: NAME } },
    });
    const { events } = (await runJob('info', { path: plate })).result;
    const printed = {
      read: { path: at('run.bin'), count: 1 },
      units: { path },
      peth: {
        path,
        table: at('trials.csv'),
        events: 'time',
        clock: 'sorting',
        splitBy: 'side',
        before: 0,
        after: 0.01,
        bin: 0.005,
      },
      events: { path: plate, series: events[0].name },
      mea: { path: plate },
    };
    for (const [name, options] of Object.entries(printed)) {
      const { lines } = await job(name, () => options)();
      assertInert(lines.join('\n'), name);
    }
    await runJob('export', { path: at('run.bin'), to: 'csv', out: at('out/a.csv') });
    await runJob('probe', { path: at('probe.csv'), out: at('out/b.csv') });
    await runJob('probe', { path: at('probe.csv'), to: 'bids', out: at('out') });
    await runJob('curate', { path, labels: 'good:2' });
    const saved = filesIn(at('out')).filter((name) => /csv$|contacts/.test(name));
    assert.equal(saved.length, 3);
    for (const name of [...saved.map((each) => `out/${each}`), 'sorted/cluster_info.tsv']) {
      assertInert(readFileSync(at(name), 'utf8'), name);
    }
  });

  it("stay text in phy's tables after a space or another separator, and numbers stay numbers", () => {
    const columns = new Map([
      [
        'note',
        new Map([
          [1, ' =1'],
          [2, 'a;=1'],
          [3, '-1.5'],
        ]),
      ],
    ]);
    assert.equal(tableText(columns, [1, 2, 3]), `cluster_id\tnote\n1\t' =1\n2\t"a;=1"\n3\t-1.5\n`);
  });

  it('stay text in the report of a recording and of a sorting, wherever they stand', async () => {
    const at = await namedFiles();
    const fixed = ['format', 'kind', 'outcome', 'fault'];
    const marked = (key, value) =>
      typeof value === 'string' && !fixed.includes(key) && value !== 'standard'
        ? value + NAME
        : value;
    for (const subject of ['run.bin', 'sorted']) {
      const { result } = await runJob('qc', { path: at(subject), details: true });
      const path = writeFiles(at('.'), { 'a.qc.json': JSON.stringify(result, marked) });
      await runJob('qc', { path, html: at('a.html') });
      const html = readFileSync(at('a.html'), 'utf8');
      assert.match(html, /&#60;img/);
      assert.doesNotMatch(html, /<img/);
      assert.equal(html.split('</svg>').length, html.split('<svg').length);
    }
  });

  it("stay within a block of code in a bundle's methods", () => {
    const text = methodsOf({
      paper: NAME,
      product: '1.0.0',
      created: '2025-01-01',
      uses: [{ analysis: NAME, path: NAME, stream: NAME }],
      steps: [{ job: 'curate', options: { labels: NAME }, paths: { path: [NAME] }, refusal: NAME }],
      files: [{ path: NAME, bytes: 1, role: 'source' }],
    });
    const lines = text.split('\n').filter((line) => /<img|\+3/.test(line));
    assert.deepEqual(
      lines.map((line) => line.slice(0, 4)),
      Array(4).fill('    '),
    );
  });
});
