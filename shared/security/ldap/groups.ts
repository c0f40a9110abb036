import { chiefName, valueInDn } from './names.ts';
import type { Entry, Session } from './session.ts';
import type { GroupRule } from './settings.ts';

const MOST_GROUPS = 2000;

export interface Member {
  readonly name: string;
  readonly dn: string;
}

/** Throws rather than return a part, since a missing group may be one that a role excludes. */
export async function groupsBy(rule: GroupRule, user: Member, session: Session): Promise<string[]> {
  const found = new Map<string, Entry>();
  let members = [user];
  for (let level = 0; level <= rule.depth && members.length > 0; level++) {
    const next: Member[] = [];
    for (const member of members) {
      for (const group of await groupsAround(member, rule, session)) {
        if (found.has(group.dn)) continue;
        found.set(group.dn, group);
        next.push(asMember(group, rule));
      }
      if (found.size > MOST_GROUPS) throw new Error(`${user.dn} is in more than ${MOST_GROUPS} groups`);
    }
    members = next;
  }
  return [...found.values()].flatMap((group) => namesOf(group, rule));
}

async function groupsAround(member: Member, rule: GroupRule, session: Session): Promise<Entry[]> {
  const { membership } = rule;
  const attributes = [rule.from, rule.nameAttribute, rule.dnAttribute];
  if (membership.type === 'search') return session.search(membership, member, attributes);
  const own = await session.read(member.dn, membership.type === 'own' ? attributes : [membership.attribute]);
  if (!own) throw new Error(`${member.dn} cannot be read`);
  if (membership.type === 'own') return [own];
  const groups: Entry[] = [];
  for (const dn of own.values(membership.attribute)) {
    const group = await session.read(dn, attributes);
    if (group) groups.push(group);
    else if (!membership.skipsMissing) throw new Error(`${member.dn} is in ${dn}, which cannot be read`);
  }
  return groups;
}

function asMember(group: Entry, { nameAttribute, dnAttribute }: GroupRule): Member {
  return {
    name: chiefName(group.dn, nameAttribute, group.values(nameAttribute)) ?? group.dn,
    dn: group.values(dnAttribute)[0] ?? group.dn,
  };
}

function namesOf(group: Entry, { from, rdn, membership }: GroupRule): string[] {
  const values = group.values(from);
  if (values.length === 0 && membership.type !== 'own') {
    throw new Error(`the group ${group.dn} has no ${from} to name it by`);
  }
  return rdn === undefined ? values : values.flatMap((dn) => valueInDn(dn, rdn) ?? []);
}
