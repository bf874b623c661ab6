import { expect, test } from 'vitest';
import { cgroupFreeBytes } from '../../../agent/live/heap-snapshot/cgroup.js';

const freeWith = (cgroup: string, mountinfo: string, files: Record<string, string | number>) => {
  const all = { '/proc/self/cgroup': cgroup, '/proc/self/mountinfo': mountinfo, ...files };
  return cgroupFreeBytes(async (paths) => paths.map((path) => (path in all ? `${all[path]}\n` : null)));
};
const V2 = '30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate';
const v1 = (root: string) =>
  `32 31 0:29 ${root} /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n35 31 0:32 ${root} /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory`;

test('version 2: the page cache counts as free, but shared memory does not', async () => {
  const files = {
    '/sys/fs/cgroup/memory.max': 1000,
    '/sys/fs/cgroup/memory.current': 900,
    '/sys/fs/cgroup/memory.stat': 'anon 500\nfile 400\nshmem 100\ninactive_file 200\nactive_file 100',
  };
  expect(await freeWith('0::/', V2, files)).toBe(400);
});

test('version 2: the tightest of the groups above the process counts', async () => {
  const files = {
    '/sys/fs/cgroup/pod/memory.max': 1000,
    '/sys/fs/cgroup/pod/memory.current': 950,
    '/sys/fs/cgroup/pod/app/memory.max': 'max',
    '/sys/fs/cgroup/pod/app/memory.current': 100,
  };
  expect(await freeWith('0::/pod/app', V2, files)).toBe(50);
});

test("version 1: a container has the host's path, and mounts only its own group", async () => {
  const files = {
    '/sys/fs/cgroup/memory/memory.limit_in_bytes': 1000,
    '/sys/fs/cgroup/memory/memory.usage_in_bytes': 800,
    '/sys/fs/cgroup/memory/memory.stat': 'inactive_file 1\ntotal_inactive_file 50\ntotal_active_file 25',
  };
  expect(await freeWith('5:cpu:/other\n4:memory:/docker/abc', v1('/docker/abc'), files)).toBe(275);
});

test('version 1: a group that is over its limit has nothing free', async () => {
  const files = {
    '/sys/fs/cgroup/memory/app/memory.limit_in_bytes': 1000,
    '/sys/fs/cgroup/memory/app/memory.usage_in_bytes': 1200,
  };
  expect(await freeWith('4:memory:/app\n0::/', `${v1('/')}\n${V2}`, files)).toBe(0);
});

test('there is no bound without a limit, or without cgroups', async () => {
  const files = { '/sys/fs/cgroup/memory/memory.limit_in_bytes': '9223372036854771712' };
  expect(await freeWith('4:memory:/', v1('/'), files)).toBe(Infinity);
  expect(await cgroupFreeBytes(async (paths) => paths.map(() => null))).toBe(Infinity);
});
