import { AutonameError } from '../../../src/errors.js';
import { linux } from './linux.js';
import { macos } from './macos.js';
import type { System } from './system.js';
import { windows } from './windows.js';

export function currentSystem(): System {
  if (process.platform === 'linux') return linux;
  if (process.platform === 'darwin') return macos;
  if (process.platform === 'win32') return windows;
  throw new AutonameError(
    'unsupported',
    `Processes can't be looked up by pid on ${process.platform}. Start the program with --inspect and give its port.`,
  );
}
