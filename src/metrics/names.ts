/** Stands for whatever has no label of its own. */
export const OTHER = 'other';

const MAX_NAME_LENGTH = 200;

/**
 * Bounds a label whose values users choose: each of `own` and `stored` keeps its name, and so do
 * new ones until there are `max` besides `own`.
 */
export function boundedNames(
  max: number,
  stored: string[],
  own: string[] = [],
): (name: string) => string {
  const fixed = new Set([...own, OTHER]);
  const admitted = new Set(stored.filter((name) => !fixed.has(name)));
  return (name) => {
    if (fixed.has(name) || admitted.has(name)) return name;
    if (admitted.size >= max || name === '' || name.length > MAX_NAME_LENGTH) return OTHER;
    admitted.add(name);
    return name;
  };
}
