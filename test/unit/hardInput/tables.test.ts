// Tables as people save them, where a slip would give another number.
import assert from 'node:assert/strict';
import { readPoints } from '../../../src/atlas/trackFiles';
import { readTrialTable } from '../../../src/formats/alf/trials';
import { readEventFile } from '../../../src/formats/klusters/events';
import { readUnitColumns } from '../../../src/formats/phy/tables';
import { scratchFolder } from '../../support/scratch';
import { writeFiles } from './support';

const fileWith = (text) => writeFiles(scratchFolder(), { 'a.csv': text });
const timesIn = (text, name) => [...readTrialTable(fileWith(text)).times.get(name)];

describe('typed tables', () => {
  it('take commas in a single column as decimal marks', () => {
    assert.deepEqual(timesIn('time\n0,5\n1,25\n12,75\n', 'time'), [0.5, 1.25, 12.75]);
  });

  it("keep columns under their headings behind R's row numbers", () => {
    assert.deepEqual(timesIn('"go"\t"stop"\n"1"\t0.5\t0.75\n"2"\t4.5\t6\n', 'go'), [0.5, 4.5]);
  });

  it('are refused when a row has more cells than headings', () => {
    assert.throws(() => timesIn('go,stop\n0.5,1\n2,5,3,5\n', 'go'), /line 3 has more cells/);
    assert.throws(() => readPoints(fileWith('x,y,z\n-2200,5,-2000,-500\n')), /line 2 has more/);
  });

  it('have no column after a last separator, and none twice', () => {
    const { values } = readTrialTable(fileWith('go,side,\n1,left,\n2,right,\n'));
    assert.deepEqual([...values.keys()], ['go', 'side']);
    assert.throws(() => timesIn('go,go\n1,2\n', 'go'), /two columns are called go/);
  });

  it("say when a unit's numbers count as text for their commas", () => {
    const [folder, warnings] = [scratchFolder(), []];
    writeFiles(folder, { 'cluster_a.tsv': 'cluster_id\tSize\tNote\n0\t7\t1,2\n1\t4,25\todd\n' });
    readUnitColumns(folder, warnings);
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /Size has cells like 4,25/);
  });

  it('pass over a title of a million brackets', () => {
    assert.deepEqual(readPoints(fileWith(`${'('.repeat(1e6)}\nx,y,z\n1,2,3\n`)), [[1, 2, 3]]);
  });

  it("never cut an event's time at a space between thousands", () => {
    assert.throws(() => readEventFile(fileWith('1\u00a0031,5\tstop\n')), /not a time/);
  });
});
