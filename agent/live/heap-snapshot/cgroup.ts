import { posix } from 'node:path';

/** Reads files as the target sees them. One that can't be read gives `null`. */
export type ReadFiles = (paths: string[]) => Promise<(string | null)[]>;

/** What each version of cgroups calls its files, and the page cache in `memory.stat`. */
const VERSIONS = {
  cgroup: {
    limit: 'memory.limit_in_bytes',
    usage: 'memory.usage_in_bytes',
    cache: /^total_(?:in)?active_file (\d+)$/gm,
  },
  cgroup2: { limit: 'memory.max', usage: 'memory.current', cache: /^(?:in)?active_file (\d+)$/gm },
} as const;

type Version = keyof typeof VERSIONS;

/**
 * How much more memory the target's cgroup and those above it allow, or `Infinity` if none has a limit.
 * The page cache counts as free, since Linux drops it before it kills a process.
 */
export async function cgroupFreeBytes(read: ReadFiles): Promise<number> {
  const [memberships, mounts] = await read(['/proc/self/cgroup', '/proc/self/mountinfo']);
  const groups = (Object.keys(VERSIONS) as Version[]).flatMap((version) =>
    foldersOf(version, memberships ?? '', mounts ?? '').map((folder) => ({ folder, ...VERSIONS[version] })),
  );
  const texts = await read(
    groups.flatMap(({ folder, limit, usage }) =>
      [limit, usage, 'memory.stat'].map((name) => posix.join(folder, name)),
    ),
  );
  const free = groups.map(({ cache }, index) => {
    const [limit, usage, statistics] = texts.slice(3 * index);
    // With no limit, version 2 writes 'max' and version 1 a number near 2 ** 63.
    const limitBytes = Number.parseInt(limit ?? '', 10);
    if (!Number.isSafeInteger(limitBytes)) return Number.POSITIVE_INFINITY;
    const cacheBytes = [...(statistics ?? '').matchAll(cache)].reduce(
      (sum, [, bytes]) => sum + Number(bytes),
      0,
    );
    return Math.max(0, limitBytes - Math.max(0, Number(usage) - cacheBytes));
  });
  return Math.min(...free);
}

/** The folders of the target's cgroup and of each one above it that the target can see. */
function foldersOf(version: Version, memberships: string, mounts: string): string[] {
  const membership = version === 'cgroup' ? /^\d+:(?:[^:]*,)?memory(?:,[^:]*)?:(.*)$/m : /^0::(.*)$/m;
  const path = membership.exec(memberships)?.[1];
  if (path === undefined) return [];
  return mounts.split('\n').flatMap((line) => {
    const [mount = '', fileSystem = ''] = line.split(' - ');
    const [type, , options = ''] = fileSystem.split(' ');
    if (type !== version || (version === 'cgroup' && !options.split(',').includes('memory'))) return [];
    const [root = '', mountPoint = ''] = mount.split(' ').slice(3).map(unescaped);
    // A container mounts only its own part of the tree, while the path may be the host's.
    const below = posix.relative(root, path);
    const names = below === '' || below.startsWith('..') ? [] : below.split('/');
    return [mountPoint, ...names.map((_, index) => posix.join(mountPoint, ...names.slice(0, index + 1)))];
  });
}

/** The list of mounts writes a space as `\040`. */
function unescaped(field: string): string {
  return field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(Number.parseInt(octal, 8)));
}
