import { listNodeProcesses } from '../process/processes.js';
import { table } from '../render/table.js';
import { note, print, printJson } from './terminal.js';

export async function ps(json: boolean): Promise<void> {
  const processes = await listNodeProcesses();
  if (json) return printJson(processes);
  if (processes.length === 0)
    return note('No other Node process is running, or none that this user may inspect.');
  const lines = table(
    processes,
    [
      { title: 'PID', text: ({ pid }) => String(pid), alignsRight: true },
      { title: 'NODE', text: ({ version }) => version ?? '?' },
      { title: 'INSPECTOR', text: ({ inspectorPort }) => String(inspectorPort ?? '-') },
      {
        title: 'COMMAND',
        text: ({ command, launcher }) => (launcher ? `(launcher) ${command}` : command),
        shrinks: true,
      },
    ],
    { width: process.stdout.columns },
  );
  print(lines);
}
