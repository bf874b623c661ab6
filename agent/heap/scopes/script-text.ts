import { readFileSync, statSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { LIMITS } from '../../../src/limits.js';
import { type HeapGraph, NODE } from '../graph/heap-graph.js';
import type { Script } from '../graph/scripts.js';
import { asRecorded, RECORDED_CHARS } from '../graph/values.js';

const STRING_HEADER_BYTES = 16;
const ALIGNMENT_BYTES = 8;

/**
 * A script's whole text, if it can be had. A snapshot records only its start and its size in memory: the file
 * on disk must agree with both, and failing that the start must be all there is.
 */
export function scriptText(graph: HeapGraph, script: Script): string | undefined {
  const source = graph.field(script.node, 'source');
  if (graph.type(source) !== NODE.string) return undefined;
  const recorded = graph.name(source);
  const bytes = graph.bytes(source);
  const onDisk = readSource(script.file, bytes);
  const texts = onDisk === undefined ? [] : [onDisk, onDisk.replace(/^\ufeff/, '')];
  const matching = texts.find((text) => takes(text, bytes) && asRecorded(text) === recorded);
  return matching ?? (recorded.length < RECORDED_CHARS && takes(recorded, bytes) ? recorded : undefined);
}

/** V8 stores a string with one or two bytes a character. */
function takes(text: string, bytes: number): boolean {
  return [1, 2].some((width) => {
    const padding = bytes - STRING_HEADER_BYTES - text.length * width;
    return padding >= 0 && padding < ALIGNMENT_BYTES;
  });
}

/** The path is the snapshot's word, so only a plain local file of a plausible size is opened. */
function readSource(file: string | null, bytes: number): string | undefined {
  if (file === null || !isAbsolute(file) || /^[\\/]{2}/.test(file)) return undefined;
  try {
    const stats = statSync(file);
    const plausible = stats.size > 0 && stats.size <= Math.min(2 * bytes, LIMITS.fileBytes);
    return stats.isFile() && plausible ? readFileSync(file, 'utf8') : undefined;
  } catch {
    // Snapshots are often read on another machine than the one that wrote them.
    return undefined;
  }
}
