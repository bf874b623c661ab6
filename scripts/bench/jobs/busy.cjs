// Spins `<frames>` deep, and reports the longest time for which it did not get to run.
const frames = Number(process.argv[2]);
const subject = {};
let last = performance.now();
let longest = 0;

function spin(given) {
  for (const end = last + 50; last < end; ) {
    const now = performance.now(); // @spin
    longest = Math.max(longest, now - last);
    last = now;
  }
  return given;
}

function down(left, given) {
  return left > 1 ? down(left - 1, given) : spin(given);
}

function turn() {
  down(frames - 2, subject);
  setImmediate(turn);
}
turn();

require('../../../test/fixtures/serve.cjs')({
  /** Collects the last look-up's scripts, which would make the next `Debugger.enable` slower. */
  reset() {
    gc();
    [longest, last] = [0, performance.now()];
  },
  stall: () => longest,
});
