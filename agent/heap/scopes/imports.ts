import type { Binding } from '../../../src/results.js';
import { importedDeclaration } from '../../../src/source/imports.js';
import type { ListedScript } from '../../../src/source/listed-script.js';
import type { Declaration } from '../../../src/source/maps/declarations.js';
import { runSync } from '../../../src/steps.js';
import type { Script, Scripts } from '../graph/scripts.js';
import type { Sources } from './sources.js';

/** The declaration that an import of `importer` stands for, if the sources prove one. */
export function importedFrom(
  declaration: Declaration,
  importer: Script,
  scripts: Scripts,
  sources: Sources,
): Binding['importedFrom'] {
  const source = sources.of(importer);
  if (!source) return undefined;
  const { all } = scripts;
  const found = runSync(
    importedDeclaration(source, declaration, {
      listed: () =>
        all.map(
          ({ url, hasSourceMap }, at) =>
            ({ scriptId: String(at), url, hasMap: hasSourceMap }) as ListedScript,
        ),
      script: (scriptId) => sources.of(all[Number(scriptId)]) ?? null,
    }),
  );
  return found?.path ? { file: found.path, line: found.line } : undefined;
}
