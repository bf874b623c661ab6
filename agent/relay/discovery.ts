import type { IncomingMessage } from 'node:http';
import { pathToFileURL } from 'node:url';
import type { Protocol } from 'devtools-protocol';
import { LIMITS } from '../../src/limits.js';
import { traceIgnored } from '../../src/trace.js';
import { AUTONAME_SOURCE_URL } from '../debugger/injected-calls.js';
import type { LiveTarget } from '../live/live-target.js';
import { addressOf, fetchText } from '../protocol/discovery.js';

/** What the relay's discovery pages say about the target. */
export interface TargetDescription {
  version: string;
  /** The program's main file, or '' while it waits for a debugger. */
  script: string;
  /** The inspector's description of its protocol, which chrome-remote-interface asks for. */
  protocol: unknown;
}

export async function describeTarget(target: LiveTarget, inspectorUrl: string): Promise<TargetDescription> {
  const { result } = await target.send<Protocol.Runtime.EvaluateResponse>('Runtime.evaluate', {
    expression: `process.version + ' ' + (process.argv?.[1] ?? '')${AUTONAME_SOURCE_URL}`,
    disableBreaks: true,
    silent: true,
  });
  const [, version = '', script = ''] = /^(v\S+) (.*)$/s.exec(String(result.value)) ?? [];
  return { version, script, protocol: await protocolOf(inspectorUrl) };
}

/** Gives `undefined` if only the WebSocket is within reach, as behind some proxies. */
async function protocolOf(inspectorUrl: string): Promise<unknown> {
  try {
    return JSON.parse(
      await fetchText(addressOf(inspectorUrl), '/json/protocol', AbortSignal.timeout(LIMITS.discoveryMs)),
    );
  } catch (error) {
    traceIgnored("fetching the protocol's description", error);
    return undefined;
  }
}

/** What Node's inspector answers at these paths, with the relay's address; `undefined` for any other path. */
export function discoveryAnswer(
  { url = '', headers }: IncomingMessage,
  id: string,
  description: TargetDescription,
): unknown {
  const path = url.replace(/\/?(\?.*)?$/, '');
  if (path === '/json/version')
    return { Browser: `node.js/${description.version}`, 'Protocol-Version': '1.1' };
  if (path === '/json/protocol') return description.protocol;
  if (path !== '/json' && path !== '/json/list') return undefined;
  // The debugger's own name for us, which behind a forwarded port is not the one that we listen on.
  const address = `${headers.host}/${id}`;
  const query = `v8only=true&ws=${address}`;
  return [
    {
      description: 'node.js instance',
      devtoolsFrontendUrl: `devtools://devtools/bundled/js_app.html?${query}`,
      devtoolsFrontendUrlCompat: `devtools://devtools/bundled/inspector.html?${query}`,
      id,
      title: `${description.script || 'node'} (autoname)`,
      type: 'node',
      url: description.script ? pathToFileURL(description.script).href : 'file://',
      webSocketDebuggerUrl: `ws://${address}`,
    },
  ];
}
