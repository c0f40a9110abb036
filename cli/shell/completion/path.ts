import { parsePath, type Path } from '../syntax/path.ts';
import { Scanner } from '../syntax/scanner.ts';
import { type Candidate, choose, type Completion, named, SPECIAL } from './candidates.ts';
import type { Context } from './context.ts';
import { cut, pieces } from './pieces.ts';

/** Completes the last type or name of a path. */
export async function completePath(context: Context, text: string): Promise<Completion> {
  const { last } = pieces(text, /\//);
  if (last === '..' || last === '.') return { addition: '/', choices: [] };
  const path = pathOf(context, text.slice(0, text.length - last.length));
  const [type, name] = cut(last, /=/);
  if (name === undefined) return choose(last, await nextSteps(context, path), SPECIAL.inPath);

  const names = await context.model.children(path.address, pathOf(context, `/${type}`).type ?? '');
  const completion = choose(name, named(names), SPECIAL.inPath);
  const isWhole = completion.choices.length === 0 && completion.addition === '';
  const exists = name === '*' || choose(name, named(names, '/'), SPECIAL.inPath).addition === '/';
  return isWhole && exists ? { addition: '', choices: ['/', ':'] } : completion;
}

/** The types of a resource's children, or at a type their names. */
export async function nextSteps({ model }: Context, { address, type }: Path): Promise<Candidate[]> {
  return type === undefined
    ? named(await model.types(address), '=')
    : named(await model.children(address, type));
}

export function pathOf({ shell }: Context, text: string): Path {
  return parsePath(new Scanner(text), shell.path);
}
