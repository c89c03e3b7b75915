/**
 * Lower case, for comparing identifiers. A sign that only shares its lower case with a letter, as the Kelvin
 * sign does with K, stays as it is: else two accounts at a school could become one person.
 */
export const withoutCase = (text: string): string =>
  text.replace(/\p{Lu}/gu, (letter) =>
    letter.toLowerCase().toUpperCase() === letter ? letter.toLowerCase() : letter,
  );

/** For comparing groups, whose å may come as one character or two. Never for identifiers, since `sub` is made from them. */
export const groupKey = (name: string): string => withoutCase(name.normalize());
