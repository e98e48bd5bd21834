// Run as a program: reads damaged files, from a given case on, and prints a line before and after each.
import { mkdirSync, readFileSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { isFileFault } from '../../../src/formats/containers/files';
import { damaged } from './mutations';
import { SUBJECTS } from './subjects';
import { filesIn, randomFor } from './support';

const MAX_MEMORY_BYTES = 1.5 * 2 ** 30;
const { root, names, first, cases } = JSON.parse(process.argv[2]);
const say = (message) => writeSync(3, `${JSON.stringify(message)}\n`);

async function outcomeOf(read) {
  try {
    await read();
    return { outcome: 'read' };
  } catch (error) {
    return isFileFault(error) ? { outcome: 'refused' } : { fault: error.stack ?? String(error) };
  }
}

async function main() {
  for (const name of names) {
    const { make, read, only = /./ } = SUBJECTS[name];
    const folder = join(root, `${process.pid} ${name}`);
    say({ started: { name, seed: cases, what: 'sound files' } });
    mkdirSync(folder);
    const path = await make(folder);
    const files = filesIn(folder).filter((file) => only.test(file));
    await read(path);
    for (let seed = name === names[0] ? first : 0; seed < cases; seed++) {
      const random = randomFor(name, seed);
      const file = random.pick(files);
      const whole = readFileSync(join(folder, file));
      const { how, bytes } = damaged(whole, random);
      if (bytes) writeFileSync(join(folder, file), bytes);
      else rmSync(join(folder, file));
      say({ started: { name, seed, what: `${file}, ${how}` } });
      const ended = await outcomeOf(() => read(path));
      const peakBytes = 1024 * process.resourceUsage().maxRSS;
      if (Math.max(peakBytes, process.memoryUsage().arrayBuffers) > MAX_MEMORY_BYTES) {
        throw new Error('It took too much memory.');
      }
      say({ ended });
      writeFileSync(join(folder, file), whole);
    }
  }
}

void main();
