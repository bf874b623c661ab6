import { afterEach } from 'vitest';
import { cleanUp } from './processes.mjs';

afterEach(cleanUp);
