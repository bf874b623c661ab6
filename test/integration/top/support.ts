import { join } from 'node:path';
import { expect } from 'vitest';
import { attach } from '../../../dist/agent/index.js';
import { fixture, project, run } from '../../support/processes.mjs';

export const textOf = ({ holders }) => holders.map(({ text }) => text).join(' and ');
export const sumOf = (rows, field) => rows.reduce((sum, row) => sum + row[field], 0);

/** Runs the first of `files` until it prints `ready`, and gives its snapshot. */
export async function snapshotWhenReady(files: Record<string, string>): Promise<string> {
  const cwd = project(files);
  const file = join(cwd, 'test.heapsnapshot');
  const args = ['-r', fixture('top/snapshot-when-ready.cjs'), Object.keys(files)[0]];
  expect(await run(args, { cwd, env: { SNAPSHOT_FILE: file } })).toMatchObject({ code: 0 });
  return file;
}

export async function topOf(snapshot: string, options = {}) {
  return (await attach({ snapshot })).top(options);
}
