#!/usr/bin/env node
import { join } from 'node:path';
import { runWithCodeCache } from './code-cache.js';

const [subcommand = 'help'] = /^[a-z]+$/.exec(process.argv[2] ?? '') ?? [];
runWithCodeCache(join(__dirname, 'run.js'), subcommand);
