import { type Scope, scopeAt } from '../source/outline/model.js';
import type { Script } from '../source/script.js';
import type { Position, SourceFile } from '../source/source-file.js';
import { type Steps, wait } from '../steps.js';
import { alignScopes } from './alignment.js';
import type { Evidence } from './evidence.js';
import type { CapturedFrame, Layout, ScopeType } from './layout.js';
import type { SlotScan } from './probe.js';

/** A place in a script. Sites are kept with their script, so that a repeated look-up works nothing out anew. */
export interface Site {
  script: Script;
  offset: number;
  /** In the code that runs; `null` if that could not be parsed. */
  running: Scope | null;
  /** In the author's source. */
  written: Position & { scope: Scope | null };
  /** The file that is written here, and that of the function into which a minifier has inlined it. */
  files: readonly SourceFile[];
  alignment?: ReturnType<typeof alignScopes>;
}

export interface FrameScope {
  type: ScopeType;
  slot: number;
  /** The scope of the running code that it is a copy of. */
  source: Scope | null;
}

/** A frame of the program, on the stack or suspended at an `await`. */
export interface Frame {
  index: number;
  /** `null` if the target no longer has the script. */
  site: Site | null;
  /** As V8 has it. */
  functionName: string;
  scopes: FrameScope[];
  thisSlot: number | null;
  isSuspended: boolean;
  /** It called the frame listed before it, with no frame in between. */
  isAdjacent: boolean;
}

export interface Stack {
  frames: Frame[];
  layout: Layout;
  scans: SlotScan[];
  evidence: Evidence;
}

const sitesByScript = new WeakMap<Script, Map<number, Site | null>>();

/** `null` in autoname's own code and in a compiler's helpers, whose frames are not listed. */
export function siteOf(script: Script, offset: number): Site | null {
  const sites = sitesByScript.get(script) ?? new Map<number, Site | null>();
  sitesByScript.set(script, sites);
  let site = sites.get(offset);
  if (site === undefined) {
    const position = script.isAutonameCode(offset) ? null : script.positionOf(offset);
    const scopeIn = ({ file, offset: at }: Position): Scope | null =>
      file.outline && scopeAt(file.outline, at);
    site = position && {
      script,
      offset,
      running: scopeIn({ file: script.generated, offset }),
      written: { ...position, scope: scopeIn(position) },
      files: script.filesAt(offset),
    };
    sites.set(offset, site);
  }
  return site;
}

/** Joins what the probe saw to the source, and adds the callers that wait at an `await`. */
export function* readStack(layout: Layout, evidence: Evidence): Steps<Stack> {
  const scans = yield* wait(evidence.probe.scan());
  const scripts = new Map<string, Script | null>();
  const frames: Frame[] = [];
  let isAdjacent = true;

  for (const captured of layout.frames) {
    let script = scripts.get(captured.scriptId);
    if (script === undefined) {
      script = yield* wait(evidence.script(captured.scriptId));
      scripts.set(captured.scriptId, script);
    }
    const offset = script?.offsetOf(captured.place);
    const site = script && offset !== undefined ? siteOf(script, offset) : undefined;
    if (site !== null) {
      frames.push({
        index: frames.length,
        site: site ?? null,
        functionName: captured.functionName,
        scopes: scopesOf(captured, site, scans),
        thisSlot: captured.thisSlot,
        isSuspended: false,
        isAdjacent: isAdjacent && captured.isAdjacent,
      });
    }
    isAdjacent = site !== null;
  }

  // Only an async function can have been resumed with its callers gone.
  if (frames.some(({ site }) => site?.running?.owner.isAsync)) {
    for (const { scriptId, offset } of yield* wait(evidence.awaiters())) {
      const script = scriptId === null ? null : yield* wait(evidence.script(scriptId));
      const site = script && siteOf(script, offset);
      if (site) {
        frames.push({
          index: frames.length,
          site,
          functionName: '',
          scopes: [],
          thisSlot: null,
          isSuspended: true,
          isAdjacent,
        });
      }
      isAdjacent = site !== null;
    }
  }
  return { frames, layout, scans, evidence };
}

function scopesOf({ scopes }: CapturedFrame, site: Site | undefined, scans: SlotScan[]): FrameScope[] {
  if (site?.running && site.alignment?.length !== scopes.length) {
    const seen = scopes.map(({ type, slot }) => ({ type, sample: scans[slot]?.sample ?? [] }));
    site.alignment = alignScopes(site.running, seen, true);
  }
  const aligned: FrameScope[] = [];
  scopes.forEach(({ type, slot }, index) => {
    const source = site?.alignment?.[index] ?? null;
    if (source !== 'stale') aligned.push({ type, slot, source });
  });
  return aligned;
}
