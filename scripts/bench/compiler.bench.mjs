// Look-ups from outside, at a line deep in TypeScript's 9 MB compiler.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parse } from 'acorn';
import { attach } from '../../dist/agent/index.js';
import { startInspected } from '../../test/support/processes.mjs';
import { check, jobFile, row, timed } from './measure.mjs';

export default async function compiler() {
  const file = createRequire(import.meta.url).resolve('typescript');
  const text = readFileSync(file, 'utf8');
  const line = text.split('\n').findIndex((one) => one.includes('function checkSourceFileWorker(node)')) + 2;
  const program = await startInspected([jobFile('compiling.cjs')]);
  await program.ask('run');

  const target = await attach({ url: program.url });
  const lookUp = async () => {
    let ran;
    let report;
    const onProgress = () => {
      ran = program.ask('run');
    };
    const ms = await timed(async () => {
      report = await target.lookup({ expression: 'node' }, { at: `${file}:${line}`, onProgress });
    });
    await ran;
    check(report.results[0].bindings[0].functionName, 'checkSourceFileWorker');
    return { ms, pausedMs: report.pausedMs };
  };
  const [first, second] = [await lookUp(), await lookUp()];
  await target.close();
  const parseMs = await timed(() => parse(text, { ecmaVersion: 'latest' }));
  const beside = (what, ms) => row(what, ms, 'parsing the script with acorn', parseMs, 'ms');
  return [
    beside('the first look-up', first.ms),
    beside('its pause', first.pausedMs),
    beside('the second look-up', second.ms),
  ];
}
