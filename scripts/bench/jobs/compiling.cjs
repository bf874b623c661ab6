// Has TypeScript's compiler check a file for each line of input.
const ts = require('typescript');

const options = { noLib: true, types: [] };
const host = {
  ...ts.createCompilerHost(options),
  getSourceFile: (name) => ts.createSourceFile(name, 'let a = 1;', ts.ScriptTarget.Latest),
};

require('../../../test/fixtures/serve.cjs')({
  run: () => ts.createProgram(['input.ts'], options, host).getSemanticDiagnostics().length,
});
