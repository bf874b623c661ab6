import { asWritten, type Declaration } from '../source/maps/declarations.js';
import type { StandIn } from '../source/maps/stand-ins.js';
import type { Scope } from '../source/outline/model.js';
import type { Script } from '../source/script.js';
import type { SourceFile } from '../source/source-file.js';
import { type Steps, wait } from '../steps.js';
import type { Access } from './probe.js';
import type { Frame, FrameScope, Site, Stack } from './stack.js';

/** One frame's view of a variable that holds a subject. Several frames may see the same variable. */
export interface VariableMatch {
  subject: number;
  frame: Frame;
  name: string;
  /** `null` for `this`, and where no source declares the name. */
  declaration: Declaration | null;
  /** `null` for `this`, and for what only the source shows. */
  scope: FrameScope | null;
  evidence: 'live' | 'source';
}

/**
 * The author's variable behind a name in one of V8's scopes: `undefined` if no source declares it, `null` if
 * it is not the author's.
 */
export function declarationIn(
  script: Script,
  source: Scope | null,
  name: string,
): Declaration | null | undefined {
  const variable = source?.variables?.get(name);
  if (variable) return script.declarationOf(variable);
  // An ES module that was compiled to CommonJS has `exports` and the like, which its author never saw.
  const isCompiledModule =
    source?.kind === 'top' && script.map?.sources.some(({ file }) => file?.outline?.isEsModule);
  return isCompiledModule ? null : undefined;
}

/** Everything in the frames that holds a subject, inner to outer. */
export function* variableMatchesOf(stack: Stack): Steps<VariableMatch[]> {
  const matches: VariableMatch[] = [];
  const indirect: { frame: Frame; scope: FrameScope; declaration: Declaration; access: Access }[] = [];

  for (const frame of stack.frames) {
    for (const [, subject] of stack.scans[frame.thisSlot ?? -1]?.hits ?? []) {
      matches.push({ subject, frame, name: 'this', declaration: null, scope: null, evidence: 'live' });
    }
    for (const scope of frame.scopes) {
      if (scope.type === 'global') continue;
      for (const [name, subject] of stack.scans[scope.slot]?.hits ?? []) {
        for (const declaration of declarationsSeen(frame.site, scope, name)) {
          matches.push({
            subject,
            frame,
            name: declaration?.name ?? name,
            declaration,
            scope,
            evidence: 'live',
          });
        }
      }
    }
    const { site } = frame;
    if (!site?.script.map) continue;
    for (const { standIn, declaration } of standInsAt(site)) {
      const scope = standIn.path.length === 2 ? scopeHolding(frame, standIn) : undefined;
      if (scope)
        indirect.push({ frame, scope, declaration, access: { slots: [scope.slot], path: standIn.path } });
    }
  }
  if (indirect.length === 0) return matches;

  const peeks = yield* wait(stack.evidence.probe.peek(indirect.map(({ access }) => access)));
  indirect.forEach(({ frame, scope, declaration }, index) => {
    const subject = peeks[index]?.subject ?? -1;
    if (subject >= 0)
      matches.push({ subject, frame, name: declaration.name, declaration, scope, evidence: 'live' });
  });
  return matches.sort((a, b) => a.frame.index - b.frame.index);
}

function standInsAt({ script, files }: Site): { standIn: StandIn; declaration: Declaration }[] {
  return files.flatMap((file) =>
    script.standInsOf(file).map((standIn) => ({ standIn, declaration: asWritten(file, standIn.authored) })),
  );
}

function scopeHolding({ scopes }: Frame, { holder }: StandIn): FrameScope | undefined {
  return scopes.find(({ source }) => (holder ? source === holder.scope : source?.kind === 'top'));
}

/** The author's variables that a frame sees in one generated variable. `null` stands for an undeclared one. */
function declarationsSeen(site: Site | null, scope: FrameScope, name: string): (Declaration | null)[] {
  if (!site) return [null];
  const { script, files } = site;
  // All classic scripts of a context share one scope for their top-level `let` and `const`.
  const source = scope.type === 'script' ? (script.generated.outline?.top ?? null) : scope.source;
  const declaration = declarationIn(script, source, name);
  if (declaration === undefined) return [null];
  if (!script.map) return declaration ? [declaration] : [];

  const holder = source?.variables?.get(name);
  const imports = standInsAt(site)
    .filter(({ standIn }) => standIn.path.length === 1 && standIn.holder === holder)
    .map((found) => found.declaration);
  const isVisible = declaration && files.some((file) => isVisibleFrom(file, script, declaration));
  return isVisible ? [declaration, ...imports] : imports;
}

/** A bundle puts the top levels of many modules in one scope, but a module still sees only its own. */
function isVisibleFrom(file: SourceFile, script: Script, declaration: Declaration): boolean {
  if (declaration.file === file || declaration.variable.scope.kind !== 'top') return true;
  if (declaration.file === script.generated || file === script.generated) return true;
  return file.outline?.freeUses(declaration.name).length !== 0;
}
