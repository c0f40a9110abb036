import { nearestName } from '../../shared/files/nearest-name.ts';

/** A sentence that names the known word nearest to a mistyped one. It is empty where none is near. */
export function suggestion(typed: string, known: readonly string[]): string {
  const nearest = nearestName(typed, known);
  return nearest === undefined ? '' : ` Did you mean ${nearest}?`;
}
