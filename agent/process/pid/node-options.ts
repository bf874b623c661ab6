import { readFileSync, statSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { parseEnv } from 'node:util';
import { traceIgnored } from '../../../src/trace.js';
import { isRecord } from '../../protocol/session.js';
import type { ProcessFacts } from '../system/system.js';
import { splitCommand, splitNodeOptions, valuesOf } from './command-line.js';

/** What Node takes its options from. */
export type OptionSources = Pick<ProcessFacts, 'startArgs' | 'nodeOptions' | 'folders'>;

/** Reads the first of the files that `path` may mean. A pipe is not opened, since that could block. */
function readOptionFile<T>(
  path: string,
  folders: readonly string[],
  parse: (text: string) => T,
): T | undefined {
  // Not `join`, which would cancel a leading `..` against a folder that is a link.
  for (const file of isAbsolute(path) ? [path] : folders.map((folder) => `${folder}/${path}`)) {
    try {
      if (statSync(file).isFile()) return parse(readFileSync(file, 'utf8'));
    } catch (error) {
      traceIgnored("reading a file of Node's options", error);
    }
  }
  return undefined;
}

/** The text of NODE_OPTIONS in the last `--env-file` that sets it. */
function fromEnvFiles(options: readonly string[], folders: readonly string[]): string {
  const texts = valuesOf(options, /^--env-file(-if-exists)?$/).map((path) =>
    readOptionFile(path, folders, (text) => (parseEnv(text) as NodeJS.Dict<string>).NODE_OPTIONS),
  );
  return texts.findLast((text) => text !== undefined) ?? '';
}

/** Each section of a configuration file maps options to values. A `permission` section implies its flag. */
function parseConfig(text: string): string[] {
  const config: Record<string, unknown> = JSON.parse(text);
  const settings = Object.values(config).filter(isRecord).flatMap(Object.entries);
  return [
    ...('permission' in config ? ['--permission'] : []),
    ...settings.map(([name, value]) =>
      typeof value === 'boolean' ? `--${value ? '' : 'no-'}${name}` : `--${name}=${value}`,
    ),
  ];
}

function fromConfigFile(options: readonly string[], folders: readonly string[]): string[] {
  const usesDefault = options.includes('--experimental-default-config-file');
  const path = valuesOf(options, /^--(experimental-)?config-file$/).at(-1);
  if (path === undefined && !usesDefault) return [];
  return readOptionFile(path ?? 'node.config.json', folders, parseConfig) ?? [];
}

/** The options that Node was started with, from every place that can set them. A later one overrides. */
export function optionsOf({ startArgs, nodeOptions, folders }: OptionSources): string[] {
  const { options } = splitCommand(startArgs ?? []);
  return [
    ...fromConfigFile(options, folders),
    ...splitNodeOptions(nodeOptions || fromEnvFiles(options, folders)),
    ...options,
  ];
}
