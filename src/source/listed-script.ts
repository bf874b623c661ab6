import type { Protocol } from 'devtools-protocol';
import type { ScriptInfo } from './script.js';

export interface ListedScript extends ScriptInfo {
  scriptId: string;
  contextId: number;
  hasMap: boolean;
  lineCount: number;
  /** Of its text, in characters. */
  length: number;
  /** For the cache: the same code under the same name reads the same, whatever its id. */
  key: string;
}

/** Leaves out the event's inline source map, which can be many megabytes. */
export function listedScript(event: Protocol.Debugger.ScriptParsedEvent): ListedScript {
  const { scriptId, url, hash } = event;
  return {
    scriptId,
    url,
    hash,
    origin: { line: event.startLine, column: event.startColumn },
    contextId: event.executionContextId,
    hasMap: Boolean(event.sourceMapURL),
    lineCount: event.endLine + (event.endColumn > 0 ? 1 : 0),
    length: event.length ?? 0,
    key: `${hash} ${event.startLine} ${event.startColumn} ${url}`,
  };
}
