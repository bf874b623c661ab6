import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { transformSync } from 'esbuild';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { differences, onDemand, questionsFor, wholeOutline } from '../../support/outline-facts.js';

const require = createRequire(import.meta.url);
const read = (name) => readFileSync(require.resolve(name), 'utf8');

describe.each(['acorn', 'express/lib/response.js', 'fastify'])(
  'the outline of %s, read on demand',
  (name) => {
    test.each(['as published', 'minified'])('is the same as a whole one, %s', (form) => {
      const text = form === 'minified' ? transformSync(read(name), { minify: true }).code : read(name);
      const whole = wholeOutline(text);
      const questions = questionsFor(whole);
      const some = fc.sample(fc.constantFrom(...questions.slice(0, 50_000)), { numRuns: 60, seed: 1 });
      expect(differences(whole, some, () => onDemand(text))).toEqual([]);
      const shared = onDemand(text);
      expect(differences(whole, questions, () => shared)).toEqual([]);
    });
  },
);
