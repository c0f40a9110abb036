import type { ProcessGroup } from '../system/group.ts';
import type { Listener } from '../system/listeners.ts';
import { socketsOf } from '../system/processes.ts';

/** Tells a group's listening sockets from those of others. It searches only when it meets a new one. */
export class Ownership {
  private verdicts = new Map<string, boolean>();
  /** Whether some process of the group keeps its sockets from view. */
  hidden = false;

  constructor(private readonly group: ProcessGroup) {}

  own(all: readonly Listener[]): Listener[] {
    if (all.some(({ inode }) => !this.verdicts.has(inode))) {
      const held = this.group.members().map(({ pid }) => socketsOf(pid));
      const inodes = new Set(held.flat());
      this.hidden = held.includes('hidden');
      this.verdicts = new Map(all.map(({ inode }) => [inode, inodes.has(inode)]));
    }
    return all.filter(({ inode }) => this.verdicts.get(inode));
  }

  forget(): void {
    this.verdicts.clear();
  }
}
