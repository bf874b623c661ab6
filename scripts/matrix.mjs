// Runs the tests that are tagged `runtime` on each supported version of Node, or on those named:
// `npm run test:matrix -- 24 26`.
import { spawnSync } from 'node:child_process';
import { delimiter, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MAJORS, nodeOf } from './node-versions.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const chosen = process.argv.length > 2 ? process.argv.slice(2).map(Number) : MAJORS;
if (!chosen.every((major) => MAJORS.includes(major))) {
  console.error(`Choose from the versions ${MAJORS.join(', ')}.`);
  process.exit(2);
}

const failed = chosen.filter((major) => {
  const node = nodeOf(major);
  console.log(`\nNode ${major}`);
  const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH };
  return (
    spawnSync(node, ['node_modules/vitest/vitest.mjs', 'run', '--tags-filter=runtime'], {
      cwd: root,
      env,
      stdio: 'inherit',
    }).status !== 0
  );
});
console.log(
  failed.length > 0 ? `\nFailed on Node ${failed.join(', ')}.` : `\nPassed on Node ${chosen.join(', ')}.`,
);
process.exitCode = failed.length > 0 ? 1 : 0;
