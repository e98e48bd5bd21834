// Runs a job of the built product while its changes to the disk are watched.
// As a program, it is killed at the given change.
const fs = require('node:fs');
const { default: serve } = require('../../../dist/requests.js');

const FILLING = ['writeSync', 'writeFileSync', 'appendFileSync', 'copyFileSync'];
const OTHERS = ['renameSync', 'rmSync'];

/** `onChange` is told of each change, and whether it takes room. Returns `{ output }` or `{ failure }`. */
async function runWatched({ name, options, logins }, onChange = () => undefined) {
  const real = { ...fs };
  let isWithin = false;
  for (const call of [...FILLING, ...OTHERS]) {
    fs[call] = (...args) => {
      // A download comes in any number of blocks, so only its first counts.
      const isNextBlock =
        call === 'writeFileSync' && typeof args[0] === 'number' && fs.fstatSync(args[0]).size > 0;
      if (isWithin) return real[call](...args);
      isWithin = true;
      try {
        if (!isNextBlock) onChange({ call, args, fills: FILLING.includes(call) });
        return real[call](...args);
      } finally {
        isWithin = false;
      }
    };
  }
  try {
    const control = new Int32Array(new SharedArrayBuffer(8));
    return await serve({ name: 'job', input: { name, options }, control, threads: 1, logins });
  } finally {
    for (const call of [...FILLING, ...OTHERS]) fs[call] = real[call];
  }
}

module.exports = { runWatched };

if (require.main === module) {
  let left = Number(process.argv[3]);
  void runWatched(JSON.parse(process.argv[2]), () => {
    if (left-- === 0) process.kill(process.pid, 'SIGKILL');
  });
}
