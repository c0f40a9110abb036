/** An acknowledged write is in every view of its places, a failed one in none, and any other in all or none. */
export function checkWrites({ writes }, { views }) {
  const unread = views.filter(({ names }) => !names);
  if (unread.length > 0) return [{ text: `There is no answer for ${listed(unread)}.` }];

  return writes.flatMap((write) => {
    const own = views.filter(({ place }) => write.places.includes(place));
    const having = own.filter(({ names }) => names.includes(write.name));
    const lacking = own.filter((view) => !having.includes(view));
    const fault = faultOf(write, having, lacking);
    return fault ? [{ at: write.answered, text: `Write ${write.name} ${fault}.` }] : [];
  });
}

/** The writes, with `committed` set on those that the master's files or a host's have. */
export function withFates(writes, { views }) {
  const isSaved = ({ name }) =>
    views.some(({ source, names }) => source.endsWith('.xml') && names.includes(name));
  return writes.map((write) => ({ ...write, committed: write.committed || isSaved(write) }));
}

function faultOf({ outcome, doomed, committed }, having, lacking) {
  if (outcome === 'unanswered') return 'was never answered, though its controller lived';
  if (doomed && (outcome === 'acknowledged' || having.length > 0)) return 'had to fail, and did not';
  if (outcome === 'failed')
    return having.length > 0 && `was answered as failed, but shows in ${listed(having)}`;
  if (lacking.length === 0) return undefined;
  if (outcome === 'acknowledged') return `was acknowledged, but is not in ${listed(lacking)}`;
  if (having.length > 0) return `is half done: it is in ${listed(having)}, but not in ${listed(lacking)}`;
  return committed && 'was there once, and is lost';
}

function listed(views) {
  return views.map(({ place, source }) => `${place || '/'} by ${source}`).join(', ');
}
