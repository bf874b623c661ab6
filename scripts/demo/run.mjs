// Starts the demo server as any other, and asks the command about it.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const cwd = fileURLToPath(new URL('.', import.meta.url));
const line = readFileSync(`${cwd}/server.js`, 'utf8').split('\n').indexOf('  return conn.query();') + 1;

// The flag opens nothing. It only keeps the demo off port 9229, which some other program may have.
const server = spawn(process.execPath, ['--inspect-port=0', 'server.js'], {
  cwd,
  stdio: ['ignore', 'pipe', 'ignore'],
});
try {
  const [greeting] = await once(server.stdout, 'data', { signal: AbortSignal.timeout(30_000) });
  console.log(`$ node server.js &\n${greeting}`);
  for (const question of [
    'name --instances Pool',
    `name conn --at server.js:${line} --all`,
    'top --for 3 --limit 2',
    'name --instances Session --deep --limit 1',
  ]) {
    const args = [...question.split(' '), '--pid', `${server.pid}`];
    console.log(`$ autoname ${args.join(' ')}`);
    const { status } = spawnSync(process.execPath, ['../../dist/agent/cli/main.js', ...args], {
      cwd,
      stdio: 'inherit',
    });
    if (status !== 0) process.exitCode = 1;
    console.log();
  }
} finally {
  server.kill();
}
