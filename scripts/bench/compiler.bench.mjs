// The whole command, at a line deep in TypeScript's 9 MB compiler.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { command, start, startInspected } from '../../test/support/processes.mjs';
import { check, interleaved, jobFile, row, succeed, timed } from './measure.mjs';

export default async function compiler() {
  const file = createRequire(import.meta.url).resolve('typescript');
  const text = readFileSync(file, 'utf8');
  const line = text.split('\n').findIndex((one) => one.includes('function checkSourceFileWorker(node)')) + 2;
  const program = await startInspected([jobFile('compiling.cjs')]);
  await program.ask('run');

  const lookUp = () =>
    timed(async () => {
      const naming = start([
        command,
        'name',
        'node',
        '--at',
        `${file}:${line}`,
        '--url',
        program.url,
        '--json',
      ]);
      await naming.waitFor(/Waiting for/, 'stderr');
      await program.ask('run');
      const { results } = JSON.parse((await naming.finished).stdout);
      check(results[0].bindings[0].functionName, 'checkSourceFileWorker');
    });
  const load = () => timed(() => succeed(['-e', "require('typescript')"]));
  const ms = await interleaved(3, { lookUp, load });
  return [row('the first name at a line', ms.lookUp, `node -e "require('typescript')"`, ms.load, 'ms', 3)];
}
