import { join } from 'node:path';
import { expect } from 'vitest';
import type { Target } from '../../dist/agent/api.js';
import { attach } from '../../dist/agent/index.js';
import type { Resolution } from '../../dist/src/results.js';
import { fixture, project, run } from './processes.mjs';

export const program = (name: string): string => fixture(`snapshot/${name}`);

/** Runs a program that writes a snapshot to its first argument. The file lasts until the test ends. */
export async function writeSnapshot(file: string, ...args: string[]): Promise<string> {
  const snapshot = join(project(), 'test.heapsnapshot');
  expect(await run([file, snapshot, ...args])).toMatchObject({ code: 0, stderr: '' });
  return snapshot;
}

export async function snapshotOf(file: string, ...args: string[]): Promise<Target> {
  return openSnapshot(await writeSnapshot(file, ...args), {});
}

export async function onlyInstance(target: Target, className: string): Promise<Resolution> {
  const { results } = await target.lookup({ instancesOf: className });
  expect(results).toHaveLength(1);
  return results[0] as Resolution;
}

export async function onlyValue(target: Target, expression: string): Promise<Resolution> {
  const { results } = await target.lookup({ expression });
  expect(results).toHaveLength(1);
  return results[0] as Resolution;
}

export const warning = (code: string, text = ''): unknown => ({
  code,
  message: expect.stringContaining(text),
});

export const openSnapshot = (snapshot, options) => attach({ snapshot, ...options });
